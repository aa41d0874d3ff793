"""The shapes of the answers about stations."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.schema import About, Notice
from solver.timetables.answers.route_types import Route
from solver.timetables.answers.types import (
    StationId,
    StationName,
)


class Station(TypedDict):
    id: StationId
    name: StationName
    lat: float | None
    lon: float | None
    timezone: str | None
    routes: list[Route]
    distance: Annotated[int | None, About("Metres from `near`.")]


class StationList(TypedDict):
    items: list[Station]
    total: int
    options: dict[str, Any]
    warnings: list[Notice]
