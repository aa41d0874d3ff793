"""The shapes of the answers about runs."""

from typing import Annotated, Any

from solver.options import EchoOf
from solver.schema import Notice
from solver.timetables.answers.types import (
    Call,
    LiveVersion,
    Train,
)
from solver.timetables.options.runs import RunOptions


class Run(Train):
    stops: list[Call]
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(RunOptions, "ResolvedRunOptions")]
    warnings: list[Notice]
