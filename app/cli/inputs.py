"""Reading the files that a command is given."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import solver
from app.cli.terminal import progress_bar, warn
from solver.files.options import FileOptions
from solver.runtime.errors import InputError, shown
from solver.runtime.limits import DEFAULT_LIMITS


def sources_of(files: list[Path]) -> list[Path | bytes]:
    for position, file in enumerate(files):
        if str(file) != "-" and not file.exists():
            raise InputError(_no_such_file(file, follows_another=position > 0))
    return [sys.stdin.buffer.read() if str(file) == "-" else file for file in files]


def _no_such_file(file: Path, follows_another: bool) -> str:
    """Any stray word of the command line is taken for one more file."""
    if file.parts[0] in ("http:", "https:"):
        return "An address is not fetched. Download the file, and give its path."
    advice = " If it is not meant as a file, give its flag, or put quotes around a value that has spaces."
    return f"There is no file {str(file)!r}." + (advice if follows_another and not file.suffix else "")


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
        raise InputError(f"{str(output)!r} is an input, and would be overwritten. Give `output` another name.")


def read_timetable(files: list[Path], given: dict[str, Any], live_files: list[Path] | None = None) -> solver.Timetable:
    with progress_bar("Reading"):
        timetable = solver.read_timetable(sources_of(files), **FileOptions.among(given).as_dict())
    warn(timetable.warnings)
    return with_live_files(timetable, live_files or [])


def with_live_files(timetable: solver.Timetable, files: list[Path]) -> solver.Timetable:
    """Where two files name one run, the later wins."""
    for number, file in enumerate(files):
        with _naming(str(file)):
            timetable = timetable.with_live(file, source=f"{number:09}")
    warn(warning for source in timetable.live_sources.values() for warning in source.warnings)
    return timetable


def with_scenario(timetable: solver.Timetable, file: Path) -> solver.Timetable:
    """The file holds the body that the service takes, or only its list of changes."""
    from solver.files.document import parse_json
    from solver.files.encoding import normalise_text

    with _naming(str(file)):
        text = normalise_text(file.read_bytes(), "The scenario", cure="Save it as UTF-8.")
        scenario = parse_json(text, DEFAULT_LIMITS)
        if isinstance(scenario, dict):
            if unknown := [key for key in scenario if key not in ("name", "changes")]:
                raise InputError(f'The key {shown(unknown[0])} is not known. A scenario has "name" and "changes".')
            scenario = scenario.get("changes")
        if not isinstance(scenario, list):
            raise InputError('A scenario must look like {"name": "...", "changes": [...]}, or be that list alone.')
        changed = timetable.with_changes(scenario)
    warn(warning for warning in changed.warnings if warning not in timetable.warnings)
    return changed


def read_point_files(
    given: dict[str, Any], columns: str | None, crs: str | None, layer: str | None
) -> dict[str, solver.Points]:
    """The points of --origins and --destinations, by the name of their file."""
    options = FileOptions.among(given).as_dict()
    points = {}
    for name in dict.fromkeys(given[side] for side in ("origins", "destinations") if side in given):
        with _naming(name):
            points[name] = solver.read_points(Path(name), columns=columns, crs=crs, layer=layer, **options)
        warn(points[name].warnings)
    return points


def read_demand_file(given: dict[str, Any]) -> solver.Demand:
    """The travellers of --demand."""
    with _naming(given["demand"]):
        demand = solver.read_demand(Path(given["demand"]), **FileOptions.among(given).as_dict())
    warn(demand.warnings)
    return demand


@contextmanager
def _naming(file: str) -> Iterator[None]:
    """A command reads several files, so an error says which one it is about."""
    try:
        yield
    except InputError as error:
        error.detail = f"{file}: {error.detail}"
        raise
