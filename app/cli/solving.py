"""`apnp solve`: the library from the command line, with no server."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.cli.answers import journey_lines, path_lines
from app.cli.terminal import printable, progress_bar
from solver.errors import InputError, Notice
from solver.files.options import FileOptions
from solver.graphs.model import GraphModel
from solver.graphs.options import GraphOptions
from solver.graphs.reading import graph_from
from solver.graphs.solve import pose
from solver.matrix.export import format_of
from solver.matrix.problem import Problem
from solver.matrix.solved import SolvedMatrix
from solver.options import NARROWING, Options
from solver.timetables.answers.journeys import plan_journeys
from solver.timetables.answers.problem import TimetableProblem
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options.travel import JourneyOptions, MatrixOptions
from solver.timetables.reading import holds_timetable, open_source, timetable_from, timetable_from_sources
from solver.timetables.timetable import Timetable, live_of


@dataclass(frozen=True)
class Task:
    pair: tuple[str, str] | None
    output: Path | None
    complete: bool
    reading: tuple[bool | None, str | None]  # directed, columns
    live_files: list[Path]
    given: dict[str, Any]  # the options whose flags were used

    def uses(self, options: type[Options]) -> bool:
        """Whether any option of that type was changed, apart from those of every matrix."""
        own = {name: value for name, value in self.given.items() if name not in NARROWING}
        return options.among(own) != options()

    @property
    def wants_matrix(self) -> bool:
        return self.output is not None or self.pair is None


def solve_files(files: list[Path], task: Task) -> None:
    if task.output is not None:
        format_of(task.output)
        if not task.output.parent.is_dir():
            raise InputError(f"There is no folder {str(task.output.parent)!r} to write the matrix in.")
    with progress_bar("Reading"):
        network = _read(files, task)
    _warn(network.warnings)
    if isinstance(network, TimetableModel):
        _solve_timetable(network, task)
    else:
        _solve_graph(network, task)


def _read(files: list[Path], task: Task) -> GraphModel | TimetableModel:
    options = FileOptions.among(task.given)
    sources = [sys.stdin.buffer.read() if str(file) == "-" else file for file in files]
    if len(sources) > 1:
        return timetable_from_sources(sources, options)
    document = open_source(sources[0], options)
    is_timetable = task.reading[1] is None and holds_timetable(document)
    return timetable_from(document) if is_timetable else graph_from(document, *task.reading)


def _solve_graph(graph: GraphModel, task: Task) -> None:
    if task.uses(MatrixOptions) or task.uses(JourneyOptions) or task.live_files:
        raise InputError("The file is a graph. Leave out the options for timetables, which --help lists.")
    problem = pose(graph, GraphOptions.among(task.given))
    if task.pair is not None:
        with progress_bar("Solving") as progress:
            lines = list(path_lines(problem, *task.pair, progress))
        _print(lines)
    if task.wants_matrix:
        _solve_matrix(problem, task, f"{graph.vertex_count:,} vertices, {graph.edge_count:,} edges")


def _solve_timetable(timetable: TimetableModel, task: Task) -> None:
    if task.uses(GraphOptions) or task.reading != (None, None):
        raise InputError("The file is a timetable. Leave out the options for graphs, which --help lists.")
    live = _read_live(timetable, task.live_files)
    if task.pair is not None:
        with progress_bar("Solving"):
            answer = plan_journeys(timetable, *task.pair, JourneyOptions.among(task.given), live)
        _warn(Notice(**warning) for warning in answer["warnings"])
        _print(journey_lines(answer["journeys"], *task.pair))
    if task.wants_matrix:
        problem = TimetableProblem(timetable, MatrixOptions.among(task.given | {"live": True}), live)
        _warn(problem.warnings)
        size = f"{timetable.station_count:,} stations, {timetable.trip_count:,} trips"
        _solve_matrix(problem, task, f"{size}, from {problem.row_options['depart_at']}")


def _read_live(model: TimetableModel, files: list[Path]) -> Live:
    """Where two files name one run, the later wins."""
    timetable = Timetable(model)
    for number, file in enumerate(files):
        timetable = timetable.with_live(file, source=f"{number:09}")
    _warn(warning for source in timetable.live_sources.values() for warning in source.warnings)
    return live_of(timetable)


def _solve_matrix(problem: Problem, task: Task, summary: str) -> None:
    with progress_bar("Solving") as progress:
        result = SolvedMatrix(problem, progress=progress)
    if task.output is not None:
        with progress_bar("Writing"):
            result.write(task.output, complete=task.complete)
    print(f"{summary}, {result.reachable_pairs:,} reachable pairs")


def _warn(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        examples = f" ({'; '.join(warning.examples)})" if warning.examples else ""
        print(printable(f"Warning: {warning.message}{examples}"), file=sys.stderr)


def _print(lines: Iterable[str]) -> None:
    print("\n".join(map(printable, lines)))
