"""Requests about a timetable. Their options are declared in solver/timetables/options."""

from typing import ClassVar, Literal

from pydantic import Field

from app.api.common.job_models import UploadQuery
from app.api.common.option_models import with_options
from app.http.models import Question, WholeListQuery, example
from solver.runtime.options import NARROWING
from solver.timetables.options import (
    ONLY_IN_JOBS,
    AlertOptions,
    CheckOptions,
    JourneyOptions,
    MatrixOptions,
    TravelOptions,
)
from solver.timetables.readers.labels import MOST_FEEDS

STATION_HELP = "A station's id or name, or a stop's id."
_END_HELP = "A station's id or name, a stop's id, or a point as lat,lon."


@with_options(MatrixOptions)
class TimetableJobOptions(Question):
    model_config = example(min_transfer=300, window=3600)


@with_options(MatrixOptions, leave_out=(*NARROWING, *ONLY_IN_JOBS))
class TimetableUploadQuery(UploadQuery):
    reading_fields: ClassVar[set[str]] = {"include"}

    include: list[str] = Field(
        [],
        max_length=MOST_FEEDS,
        description="Repeat it to join the feeds and streets of stored timetables to the body, which may be empty.",
    )


@with_options(TravelOptions)
class OriginQuery(Question):
    source: str = Field(alias="from", description=_END_HELP, examples=["Alder Bay"])


class StationPairQuery(OriginQuery):
    to: str = Field(description=_END_HELP, examples=["Juniper Sands"])


class ReachableStationsQuery(WholeListQuery, OriginQuery):
    pass


@with_options(JourneyOptions)
class JourneysQuery(Question):
    source: str | None = Field(None, alias="from", description=f"{_END_HELP} Or give from_run.", examples=["Alder Bay"])
    to: str = Field(description=_END_HELP, examples=["Juniper Sands"])


@with_options(CheckOptions)
class JourneyCheckQuery(Question):
    pass


@with_options(AlertOptions)
class AlertsQuery(Question):
    pass


class ReachableListQuery(ReachableStationsQuery):
    format: Literal["json", "geojson"] = Field("json", description="geojson makes each station a point for a map.")
