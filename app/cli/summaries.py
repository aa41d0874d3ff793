"""What `apnp solve` prints of a path, a comparison and a study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver.graphs.measures.task import GraphTask
    from solver.matrix.comparison import Comparison
    from solver.matrix.solved import SolvedMatrix, StudyResult
    from solver.matrix.task import Progress


_OF_TRAVELLERS = ("travellers", "seconds_")  # how the totals begin that a demand adds to a comparison
_STUDY_ROWS = 10
_NOT_PRINTED = ("run", "from_run", "to_run", "lat", "lon")  # long or of no use to a reader


def path_lines(task: GraphTask, source: str, target: str, progress: Progress, shortest: bool) -> Iterator[str]:
    from solver.graphs.queries.answers import path_answer
    from solver.graphs.queries.paths import PathFinder
    from solver.runtime.json_stream import whole

    start, end = task.sources.names.find(source), task.targets.names.find(target)
    path = path_answer(task, start, end, PathFinder(task, shortest).paths_from(start, progress=progress)(end))
    if start == end:
        yield f"{source} is the target: the path has no edges."
    elif not path["reachable"]:
        yield f"No path from {source} to {target}."
    else:
        yield f"OPT({source}, {target}) = {path['opt']}"
    for edge in whole(path["edges"]):
        arrival = f" to {edge['arrival']}" if "arrival" in edge else ""
        yield f"  {edge['from']} -> {edge['to']}  {edge['weight']}{arrival}"


def accessibility_lines(result: SolvedMatrix) -> Iterator[str]:
    from solver.matrix.tables import PLACE_COLUMNS

    sums = result.to_frame().drop(*PLACE_COLUMNS, "geometry", strict=False)
    return _mean_lines(sums.mean().row(0, named=True), "mean", sign="")


def comparison_lines(comparison: Comparison) -> Iterator[str]:
    totals = {name: value for name, value in comparison.totals.items() if not name.startswith(_OF_TRAVELLERS)}
    if "mean_changes" in totals:
        yield from _mean_lines(totals["mean_changes"], "mean change", sign="+")
        return
    for suffix in [name.removeprefix("faster") for name in totals if name.startswith("faster")]:
        own = {name.removesuffix(suffix): value for name, value in totals.items() if name.endswith(suffix)}
        mean = own.pop("mean_change")
        counts = (suffix and f"{suffix[1:]}: ") + ", ".join(f"{count:,} {name}" for name, count in own.items())
        yield counts if mean is None else f"{counts}, mean change {mean:+,.6g}"
    if weighed := {name: value for name, value in comparison.totals.items() if name not in totals}:
        travellers = weighed.pop("travellers")
        changes = {name.removeprefix("travellers_"): value for name, value in weighed.items()}
        yield f"{_cell(travellers)} travellers: {_figures(changes)}"


def study_lines(study: StudyResult, with_rows: bool) -> Iterator[str]:
    """The totals, and then the first rows in columns."""
    if study.totals:
        yield _figures(study.totals)
    if not with_rows or not len(study):
        return
    frame = study.to_frame(limit=_STUDY_ROWS).drop(_NOT_PRINTED, strict=False)
    if "trip" in frame.columns:  # a run is best known by its train, and else by its trip
        frame = frame.drop("id", "name", *([] if frame["train"].has_nulls() else ["trip"]), strict=False)
    columns = []
    for column in frame:
        if column.null_count() < len(column):
            cells = [column.name, *map(_cell, column)]
            pad = str.rjust if column.dtype.is_numeric() else str.ljust
            columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    yield from ("  ".join(row).rstrip() for row in zip(*columns, strict=True))
    if len(study) > _STUDY_ROWS:
        yield f"{_STUDY_ROWS} of {len(study):,} rows. Write them all with -o."


def _figures(totals: Mapping[str, float]) -> str:
    return ", ".join(f"{_cell(value)} {name.replace('_', ' ')}" for name, value in totals.items())


def _cell(value: str | float | None) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:,}" if isinstance(value, int) else value or ""


def _mean_lines(means: Mapping[str, float], label: str, sign: str) -> Iterator[str]:
    return (f"{name}: {label} {mean:{sign},.1f}" for name, mean in means.items())
