"""Reading a timetable for a command that asks it one question, and printing the answer."""

import json
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from app.cli.terminal import printable, progress_bar
from solver.files.options import FileOptions
from solver.schema import Notice, listed_warnings
from solver.timetables.reading import timetable_from_sources
from solver.timetables.timetable import Timetable


def read_timetable(files: list[Path], live_files: list[Path], given: dict[str, Any]) -> Timetable:
    """Where two live files name one run, the later wins."""
    sources = [sys.stdin.buffer.read() if str(file) == "-" else file for file in files]
    with progress_bar("Reading"):
        timetable = Timetable(timetable_from_sources(sources, FileOptions.among(given)))
        for number, file in enumerate(live_files):
            timetable = timetable.with_live(file, source=f"{number:09}")
    warn(listed_warnings(timetable.warnings))
    return timetable


def show(answer: Mapping[str, Any], lines: Iterable[str], as_json: bool) -> None:
    warn(answer["warnings"])
    print(json.dumps(answer) if as_json else "\n".join(map(printable, lines)))


def warn(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        examples = f" ({'; '.join(warning['examples'])})" if warning["examples"] else ""
        print(printable(f"Warning: {warning['message']}{examples}"), file=sys.stderr)
