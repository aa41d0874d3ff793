"""The shapes of the answers about stations."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.schema import About, Notice
from solver.timetables.answers.route_types import Route
from solver.timetables.answers.types import Platform, StationId, StationName, StopId

Description = Annotated[str | None, About("The feed's `stop_desc`.")]
Wheelchair = Annotated[bool | None, About("Whether a wheelchair can board. Null if the feed does not say.")]


class StationSummary(TypedDict):
    id: StationId
    name: StationName
    lat: float | None
    lon: float | None
    timezone: str | None
    members: Annotated[list[str], About("The ids of the stations that `id` stands for.", ["DUN"])]
    modes: Annotated[list[str], About("The types of its routes, the busiest first.", ["rail"])]
    lines: Annotated[list[str], About("A few distinct names of its routes, the busiest first.", ["IC", "R2"])]
    routes: Annotated[list[Route], About("Empty with `routes=false`.")]


class Station(StationSummary):
    distance: Annotated[int | None, About("Metres from `near`.")]


class StationList(TypedDict):
    items: list[Station]
    total: int
    options: dict[str, Any]
    warnings: list[Notice]


class StationStop(TypedDict):
    id: StopId
    station: StationId
    name: StationName
    platform: Platform
    lat: float | None
    lon: float | None
    description: Description
    wheelchair: Wheelchair


class StationDetails(StationSummary):
    description: Description
    wheelchair: Wheelchair
    stops: list[StationStop]
    platforms: Annotated[list[str], About("The distinct platforms of its stops, in order.", ["1", "2"])]
    twins: Annotated[list[str], About("The ids of its twins that are not among `members`.")]
    options: dict[str, Any]
    warnings: list[Notice]
