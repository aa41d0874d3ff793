"""Accessibility and comparisons, as asked for and as shown in JSON."""

from typing import Literal

from pydantic import Field

from app.models.shared import Answer, WholeListQuery
from app.models.timetables import ReachableStationsQuery
from solver.matrix.table_export import TableFormat
from solver.schema import Notice


class TableQuery(WholeListQuery):
    format: TableFormat = Field("json", description="All but json are flat, with a column for each value.")


class ComparisonQuery(TableQuery):
    base: str = Field(description="The job to compare with. A change is this job's value minus that one's.")


class ReachableListQuery(ReachableStationsQuery):
    format: Literal["json", "geojson"] = Field("json", description="geojson makes each station a point for a map.")


class SourcePlace(Answer):
    id: str = Field(examples=["DUN"])
    lat: float | None = Field(description="Null where the source has no coordinates.", examples=[47.01])
    lon: float | None = Field(examples=[7.49])


class SourceValues(SourcePlace):
    values: dict[str, int | float] = Field(description="By column and cutoff.", examples=[{"jobs_1800": 122478}])


class AccessibilityTable(Answer):
    items: list[SourceValues]
    total: int


class PairChanges(Answer):
    faster: int = Field(description="Pairs that are reachable in both, and now sooner.", examples=[0])
    slower: int = Field(examples=[12])
    same: int = Field(description="Pairs that are reachable in both, with equal values.", examples=[140])
    gained: int = Field(description="Pairs that are reachable only now.", examples=[0])
    lost: int = Field(description="Pairs that are reachable only in the base.", examples=[26])
    mean_change: float | None = Field(
        description="Over the pairs that are reachable in both, or null. Times are in seconds.", examples=[47.4]
    )


class SourceChanges(PairChanges, SourcePlace):
    pass


class MatrixComparison(PairChanges):
    items: list[SourceChanges]
    total: int
    warnings: list[Notice]


class AccessibilityComparison(Answer):
    mean_changes: dict[str, float] = Field(description="Over the shared sources.", examples=[{"jobs_1800": -310.5}])
    items: list[SourceValues] = Field(description="Each value is a change.")
    total: int
    warnings: list[Notice]
