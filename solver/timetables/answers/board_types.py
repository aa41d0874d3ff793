"""The shapes of a station's boards."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.options import EchoOf
from solver.schema import About, Notice
from solver.timetables.answers.types import (
    Arrival,
    Cursor,
    Leaving,
    LiveVersion,
    Platform,
    StationId,
    StationName,
    StopId,
    Train,
)
from solver.timetables.options.boards import BoardOptions


class BoardPlace(TypedDict):
    station: StationId
    stop: StopId
    name: StationName
    platform: Platform
    planned_platform: Platform
    timezone: Annotated[str | None, About("The stop's own zone. Null in a connection list.", "Europe/Zurich")]


class Departure(Train, Leaving, BoardPlace):
    pass


class ArrivingTrain(Train, Arrival, BoardPlace):
    origin: Annotated[str, About("The name of the stop where the run began.", "Alder Bay")]
    origin_station: StationId


class BoardFrame(TypedDict):
    station: StationId
    stations: Annotated[list[str], About("The ids of all the stations whose trains are listed.", ["DUN"])]
    earlier: Cursor
    later: Cursor
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(BoardOptions, "ResolvedPageRules")]
    warnings: list[Notice]


class Departures(BoardFrame):
    items: list[Departure]


class Arrivals(BoardFrame):
    items: list[ArrivingTrain]
