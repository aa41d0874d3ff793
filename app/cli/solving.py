"""`apnp solve`: the library from the command line, with no server."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from app.cli.answers import journey_lines, path_lines
from app.cli.studies import accessibility_lines, comparison_lines, read_point_files, with_scenario
from app.cli.terminal import print_lines, progress_bar, warn
from app.cli.timetable_io import warn_of, with_live_files
from solver.files.options import FileOptions
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.library.graph_tasks import pose
from solver.library.reading import graph_from
from solver.library.timetable import Timetable, live_of
from solver.matrix.export import FORMATS
from solver.matrix.solved import SolvedMatrix
from solver.matrix.table_export import TABLE_FORMATS
from solver.matrix.task import Problem
from solver.matrix.writing import format_of
from solver.runtime.errors import InputError
from solver.runtime.options import NARROWING, Options
from solver.timetables.analysis.matrices import pose_matrix
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import JourneyOptions, MatrixOptions
from solver.timetables.queries.journey_json import journeys_json
from solver.timetables.queries.journeys import plan_journeys
from solver.timetables.readers.reading import holds_timetable, open_source, timetable_from, timetable_from_sources


@dataclass(frozen=True)
class Base:
    """What to compare with. It never has the scenario or the live data."""

    files: list[Path]  # none, where it is the input itself
    depart_at: str | None


@dataclass(frozen=True)
class Reading:
    directed: bool | None
    columns: str | None
    ends: bool


@dataclass(frozen=True)
class Task:
    pair: tuple[str, str] | None
    output: Path | None
    complete: bool
    reading: Reading
    live_files: list[Path]
    given: dict[str, Any]  # the options whose flags were used
    scenario: Path | None
    base: Base | None
    shortest: bool

    def uses(self, options: type[Options]) -> bool:
        """Whether any option of that type was changed, apart from those of every matrix."""
        own = {name: value for name, value in self.given.items() if name not in NARROWING}
        return options.among(own) != options()

    @property
    def wants_matrix(self) -> bool:
        return self.output is not None or self.pair is None

    @property
    def has_points(self) -> bool:
        return "origins" in self.given or "destinations" in self.given

    @property
    def graph_columns(self) -> str | None:
        """Where there are points, --columns is about them."""
        return None if self.has_points else self.reading.columns


def solve_files(files: list[Path], task: Task) -> None:
    if task.output is not None:
        is_table = task.base is not None or "accessibility" in task.given
        format_of(task.output, TABLE_FORMATS if is_table else FORMATS)
        if not task.output.parent.is_dir():
            raise InputError(f"There is no folder {str(task.output.parent)!r} to write the matrix in.")
    network = _read(files, task)
    base = _read(task.base.files, task) if task.base is not None and task.base.files else network
    if isinstance(network, TimetableModel) and isinstance(base, TimetableModel):
        _solve_timetable(network, base, task)
    elif isinstance(network, GraphModel) and isinstance(base, GraphModel):
        _solve_graph(network, base, task)
    else:
        raise InputError("A graph and a timetable cannot be compared. Give a `base` of the same kind.")


def _read(files: list[Path], task: Task) -> GraphModel | TimetableModel:
    with progress_bar("Reading"):
        network = _parse(files, task)
    warn(network.warnings)
    return network


def _parse(files: list[Path], task: Task) -> GraphModel | TimetableModel:
    options = FileOptions.among(task.given)
    sources = [sys.stdin.buffer.read() if str(file) == "-" else file for file in files]
    if len(sources) > 1:
        return timetable_from_sources(sources, options)
    document = open_source(sources[0], options)
    if task.graph_columns is None and holds_timetable(document):
        return timetable_from(document)
    return graph_from(document, task.reading.directed, task.graph_columns, task.reading.ends)


def _solve_graph(graph: GraphModel, base: GraphModel, task: Task) -> None:
    needs_timetable = task.live_files or task.scenario or (task.base is not None and task.base.depart_at is not None)
    if task.uses(MatrixOptions) or task.uses(JourneyOptions) or needs_timetable:
        raise InputError("The file is a graph. Leave out the options for timetables, which --help lists.")
    problem = pose(graph, GraphOptions.among(task.given))
    if task.pair is not None:
        with progress_bar("Solving") as progress:
            lines = list(path_lines(problem, *task.pair, progress, task.shortest))
        print_lines(lines)
    if task.wants_matrix:
        base_problem = None if task.base is None else pose(base, GraphOptions.among(task.given))
        _solve_matrix(problem, base_problem, task, f"{graph.vertex_count:,} vertices, {graph.edge_count:,} edges")


def _solve_timetable(timetable: TimetableModel, base: TimetableModel, task: Task) -> None:
    reads_graph = task.reading.directed is not None or task.reading.ends or task.graph_columns is not None
    if task.uses(GraphOptions) or reads_graph or not task.shortest:
        raise InputError("The file is a timetable. Leave out the options for graphs, which --help lists.")
    if task.scenario is not None:
        timetable = with_scenario(timetable, task.scenario)
    live = live_of(with_live_files(Timetable(timetable), task.live_files))
    if task.pair is not None:
        with progress_bar("Solving"):
            answer = journeys_json(plan_journeys(timetable, *task.pair, JourneyOptions.among(task.given), live))
        warn_of(answer)
        print_lines(journey_lines(answer["journeys"], *task.pair))
    if task.wants_matrix:
        problem, base_problem = _pose_timetables(timetable, live, base, task)
        size = f"{timetable.station_count:,} stations, {timetable.trip_count:,} trips"
        if task.has_points:
            size += f", {len(problem.sources):,} origins, {len(problem.targets):,} destinations"
        times = [each.row_options["depart_at"] for each in (problem, base_problem) if each is not None]
        _solve_matrix(problem, base_problem, task, f"{size}, from {' against '.join(map(str, dict.fromkeys(times)))}")


def _pose_timetables(
    timetable: TimetableModel, live: Live, base: TimetableModel, task: Task
) -> tuple[Problem, Problem | None]:
    points = read_point_files(task.given, task.reading.columns)
    warn(warning for each in points.values() for warning in each.warnings)
    options = MatrixOptions.among(task.given | {"live": True})
    sides = points.get(options.origins or ""), points.get(options.destinations or "")
    base_problem = None
    if task.base is not None:
        base_options = replace(options, depart_at=task.base.depart_at or options.depart_at)
        base_problem = pose_matrix(base, base_options, NO_LIVE, *sides)
        if not task.base.files and task.base.depart_at is None:
            # A scenario may have another busiest date, and must still be compared on the same one.
            options = replace(options, depart_at=base_problem.resolved.depart_at)
    problem = pose_matrix(timetable, options, live, *sides)
    warn(problem.warnings)
    if base_problem is not None:
        own = (warning for warning in base_problem.warnings if warning not in problem.warnings)
        warn(replace(warning, message=f"In the base: {warning.message}") for warning in own)
    return problem, base_problem


def _solve_matrix(problem: Problem, base: Problem | None, task: Task, summary: str) -> None:
    with progress_bar("Solving") as progress:
        result = SolvedMatrix(problem, progress=progress)
    lines = [f"{summary}, {result.reachable_pairs:,} reachable pairs"]
    if base is None:
        write: Callable[[Path], None] = partial(result.write, complete=task.complete)
        lines += () if problem.reduction is None else accessibility_lines(result)
    else:
        with progress_bar("Solving the base") as progress:
            comparison = result.compare(SolvedMatrix(base, progress=progress))
        warn(comparison.warnings)
        write = comparison.write
        lines += comparison_lines(comparison)
    if task.output is not None:
        with progress_bar("Writing"):
            write(task.output)
    print_lines(lines)
