"""The shapes of the answers about runs."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.options import EchoOf
from solver.schema import About, Notice
from solver.timetables.answers.types import Arrival, Call, Leaving, LiveVersion, Place, Train
from solver.timetables.options.runs import RunListOptions, RunOptions

Polyline = Annotated[
    str | None, About("An encoded polyline with five decimals. Null unless `geometry` is true, or without coordinates.")
]

_Ends = TypedDict("_Ends", {"from": Place, "to": Place})


class DatedTrain(Train):
    date: Annotated[str | None, About("The service date. Null in a connection list.", "2030-05-06")]
    geometry: Polyline


class Run(DatedTrain):
    stops: list[Call]
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(RunOptions, "ResolvedRunOptions")]
    warnings: list[Notice]


class ListedRun(Leaving, Arrival, _Ends, DatedTrain):
    """A run with its first and last stop."""


class RunList(TypedDict):
    items: list[ListedRun]
    total: int
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(RunListOptions, "ResolvedRunListOptions")]
    warnings: list[Notice]
