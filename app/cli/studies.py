"""What `apnp solve` needs for a study: points and scenarios from files, and the lines that report on it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solver.files.document import parse_json
from solver.files.encoding import normalise_text
from solver.files.options import FileOptions
from solver.library.points import points_model_of, read_points
from solver.library.timetable import Timetable, model_of
from solver.matrix.comparison import Comparison
from solver.matrix.place_tables import PLACE_COLUMNS
from solver.matrix.solved import SolvedMatrix
from solver.runtime.errors import InputError
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel


def read_point_files(given: dict[str, Any], columns: str | None) -> dict[str, PointsModel]:
    """The points of --origins and --destinations, by the name of their file."""
    options = FileOptions.among(given).as_dict()
    points = {}
    for name in dict.fromkeys(given[side] for side in ("origins", "destinations") if side in given):
        with _naming(name):
            points[name] = points_model_of(read_points(Path(name), columns=columns, **options))
    return points


def with_scenario(model: TimetableModel, file: Path) -> TimetableModel:
    """The file holds the body that the service takes, or only its list of changes."""
    with _naming(str(file)):
        text = normalise_text(file.read_bytes(), "The scenario", cure="Save it as UTF-8.")
        scenario = parse_json(text, DEFAULT_LIMITS)
        if isinstance(scenario, dict) and "changes" in scenario and set(scenario) <= {"name", "changes"}:
            scenario = scenario["changes"]
        if not isinstance(scenario, list):
            raise InputError('A scenario must look like {"name": "...", "changes": [...]}, or be that list alone.')
        return model_of(Timetable(model).with_changes(scenario))


def accessibility_lines(result: SolvedMatrix) -> Iterator[str]:
    return _mean_lines(result.to_frame().drop(PLACE_COLUMNS).mean().row(0, named=True), "mean", sign="")


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    totals = comparison.totals
    if "mean_changes" in totals:
        yield from _mean_lines(totals["mean_changes"], "mean change", sign="+")
        return
    mean = totals.pop("mean_change")
    counts = ", ".join(f"{count:,} {name}" for name, count in totals.items())
    yield counts if mean is None else f"{counts}, mean change {mean:+,.6g}"


def _mean_lines(means: Mapping[str, float], label: str, sign: str) -> Iterator[str]:
    return (f"{name}: {label} {mean:{sign},.1f}" for name, mean in means.items())


@contextmanager
def _naming(file: str) -> Iterator[None]:
    """A study reads several files, so an error says which one it is about."""
    try:
        yield
    except InputError as error:
        error.detail = f"{file}: {error.detail}"
        raise
