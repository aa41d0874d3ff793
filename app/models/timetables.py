"""Requests about a timetable. Their options are declared in solver/timetables/options.py."""

from pydantic import Field

from app.models.derived import with_options
from app.models.jobs import UploadQuery
from app.models.shared import PageQuery, Question, WholeListQuery, example
from solver.options import NARROWING
from solver.timetables.options import (
    AlertOptions,
    BoardOptions,
    JourneyOptions,
    MatrixOptions,
    RunOptions,
    TravelOptions,
)

_STATION = "A station's id or name, or a stop's id."


@with_options(MatrixOptions)
class TimetableJobOptions(Question):
    model_config = example(min_transfer=300, window=3600)


@with_options(MatrixOptions, leave_out=NARROWING)
class TimetableUploadQuery(UploadQuery):
    pass


@with_options(TravelOptions)
class OriginQuery(Question):
    source: str = Field(alias="from", description=_STATION, examples=["Alder Bay"])


class StationPairQuery(OriginQuery):
    to: str = Field(examples=["Juniper Sands"])


class ReachableStationsQuery(WholeListQuery, OriginQuery):
    pass


@with_options(JourneyOptions)
class JourneysQuery(StationPairQuery):
    pass


@with_options(BoardOptions)
class DeparturesQuery(Question):
    station: str = Field(description=_STATION, examples=["Dunmere Junction"])


@with_options(RunOptions)
class RunQuery(Question):
    pass


@with_options(AlertOptions)
class AlertsQuery(Question):
    pass


class StationsQuery(PageQuery):
    q: str = Field("", description="The start of any words of the name. Case, accents and a typo do not matter.")
    near: str | None = Field(None, description="lat,lon: nearest first.", examples=["47.01,7.49"])
