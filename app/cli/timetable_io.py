"""Reading a timetable for a command that asks it one question, and printing the answer."""

import json
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from app.cli.terminal import print_lines, progress_bar, warn
from solver.files.options import FileOptions
from solver.library.timetable import Timetable
from solver.runtime.errors import Notice
from solver.timetables.readers.reading import timetable_from_sources


def read_timetable(files: list[Path], live_files: list[Path], given: dict[str, Any]) -> Timetable:
    sources = [sys.stdin.buffer.read() if str(file) == "-" else file for file in files]
    with progress_bar("Reading"):
        timetable = Timetable(timetable_from_sources(sources, FileOptions.among(given)))
    warn(timetable.warnings)
    return with_live_files(timetable, live_files)


def with_live_files(timetable: Timetable, files: list[Path]) -> Timetable:
    """Where two files name one run, the later wins."""
    for number, file in enumerate(files):
        timetable = timetable.with_live(file, source=f"{number:09}")
    warn(warning for source in timetable.live_sources.values() for warning in source.warnings)
    return timetable


def show(answer: Mapping[str, Any], lines: Iterable[str], as_json: bool) -> None:
    warn_of(answer)
    if as_json:
        print(json.dumps(answer))
    else:
        print_lines(lines)


def warn_of(answer: Mapping[str, Any]) -> None:
    warn(Notice(**warning) for warning in answer["warnings"])
