"""`apnp check`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

import solver
from app.cli.flags import AsJson, Files, LiveFiles, with_flags
from app.cli.inputs import read_timetable
from app.cli.terminal import show
from app.cli.text import journey_lines
from solver.files.options import FileOptions
from solver.timetables.options import CheckOptions

if TYPE_CHECKING:
    from solver.timetables.queries.saved_journey_json import JourneyCheck


@with_flags({"Checking": [CheckOptions], "Reading": [FileOptions]}, leave_out=["live"])
def check(
    file: Files,
    journey: Annotated[str, typer.Option(help="The journey's id, which apnp solve prints with --ids.")],
    live: LiveFiles = None,
    as_json: AsJson = False,
    *,
    given: dict[str, Any],
) -> None:
    """Say whether a journey still works, and if not, how to go on."""
    answer = solver.check_journey(read_timetable(file, given, live), journey, **CheckOptions.among(given).as_dict())
    show(answer, _lines(answer), as_json)


def _lines(answer: JourneyCheck) -> Iterator[str]:
    if answer["problem"] is None:
        yield "The journey holds."
        yield from journey_lines([answer["journey"]] if answer["journey"] else [], "here", "there")
    else:
        yield f"The journey is broken. {answer['problem']['message']}"
        yield from journey_lines(answer["alternatives"], "there", "the target", with_ids=True)
