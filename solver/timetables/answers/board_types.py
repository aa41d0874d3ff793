"""The shapes of a station's boards."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.options import EchoOf
from solver.schema import Notice
from solver.timetables.answers.types import (
    Cursor,
    Leaving,
    LiveVersion,
    Platform,
    StationId,
    StopId,
    Train,
)
from solver.timetables.options.boards import BoardOptions


class Departure(Train, Leaving):
    station: StationId
    stop: StopId
    platform: Platform
    planned_platform: Platform


class Departures(TypedDict):
    station: StationId
    items: list[Departure]
    earlier: Cursor
    later: Cursor
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(BoardOptions, "ResolvedPageRules")]
    warnings: list[Notice]
