"""Timetables, their options, and travel times."""

from typing import Annotated, Any

from pydantic import Field, StrictInt, StrictStr

from app.models.jobs import Narrowing, UploadQuery
from app.models.shared import Answer, Notice, Question, WholeListQuery, example
from solver.timetables.options import MAX_WALK_RADIUS

Time = Annotated[
    str | int,
    Field(
        description="ISO 8601 for a feed; for a connection list, as its file.", examples=["2030-05-06T08:00:00+02:00"]
    ),
]
GivenTime = Annotated[
    StrictStr | StrictInt | None,
    Field(description="A timestamp, read in the timetable's zone if it has no offset; a clock time; or `now`."),
]


class TravelRules(Question):
    depart_at: GivenTime = None
    max_duration: int | None = Field(None, ge=0, description="Seconds. A later arrival counts as unreachable.")
    min_transfer: int | None = Field(None, ge=0, description="Seconds that a change usually takes.")
    walk_radius: int | None = Field(None, ge=0, le=MAX_WALK_RADIUS, description="Metres of an unlisted walk.")

    def rules(self) -> dict[str, Any]:
        return {rule: getattr(self, rule) for rule in _RULES}


_RULES = tuple(TravelRules.model_fields)


class TimetableOptions(TravelRules):
    window: int | None = Field(None, ge=1, le=86400, description="Seconds, in which each minute is a departure.")
    percentile: int | None = Field(None, ge=1, le=100, description="Of the window's travel times. Default: 50.")


class TimetableJobOptions(TimetableOptions, Narrowing):
    model_config = example(min_transfer=300, window=3600)


class TimetableUploadQuery(TimetableOptions, UploadQuery):
    pass


class OriginQuery(TravelRules):
    source: str = Field(alias="from", description="A station's id or name, or a stop's id.", examples=["Alder Bay"])


class StationPairQuery(OriginQuery):
    to: str = Field(examples=["Juniper Sands"])


class ReachableStationsQuery(WholeListQuery, OriginQuery):
    pass


class ResolvedTravelRules(Answer):
    depart_at: Time | None
    max_duration: int | None = Field(examples=[86400])
    min_transfer: int = Field(examples=[120])
    walk_radius: int = Field(examples=[250])


class TravelAnswer(Answer):
    options: ResolvedTravelRules
    warnings: list[Notice]
    job_id: str | None = Field(description="The job whose matrix served this, or null if it was worked out now.")


class Arrival(Answer):
    source: str = Field(alias="from", examples=["ALD"])
    to: str = Field(examples=["JUN"])
    reachable: bool
    arrival: Time | None
    travel_time: int | None = Field(description="Seconds from `depart_at`.", examples=[4320])


class EarliestArrival(TravelAnswer, Arrival):
    pass


class ReachableStation(Answer):
    to: str = Field(examples=["BIR"])
    name: str = Field(examples=["Birchfield"])
    lat: float | None
    lon: float | None
    arrival: Time
    travel_time: int = Field(examples=[720])


class ReachableStations(TravelAnswer):
    items: list[ReachableStation]
    total: int
