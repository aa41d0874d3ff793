"""The work of `apnp solve`: reading its files, solving them, and writing the answer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import solver
from app.cli.inputs import (
    read_demand_file,
    read_point_files,
    refuse_overwriting,
    sources_of,
    with_live_files,
    with_scenario,
)
from app.cli.summaries import accessibility_lines, comparison_lines, path_lines, study_lines
from app.cli.terminal import print_lines, progress_bar, warn, warn_of
from app.cli.text import journey_lines
from solver.files.options import FileOptions
from solver.graphs.model.options import GraphOptions
from solver.runtime.errors import InputError
from solver.runtime.options import NARROWING, Options
from solver.timetables.options import JourneyOptions, MatrixOptions

if TYPE_CHECKING:
    from solver.matrix.studies import LoadsBy
    from solver.matrix.task import MatrixTask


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
    crs: str | None
    layer: str | None


@dataclass(frozen=True)
class Request:
    pair: tuple[str | None, str] | None  # with --from-run, there is no origin
    output: Path | None
    complete: bool
    reading: Reading
    live_files: list[Path]
    given: dict[str, Any]  # the options whose flags were used
    scenario: Path | None
    base: Base | None
    shortest: bool
    with_ids: bool
    by: str | None

    def uses(self, options: type[Options]) -> bool:
        """Whether any option of that type was changed, apart from those that graphs and timetables share."""
        own = {name: value for name, value in self.given.items() if name not in (*NARROWING, "criticality")}
        return options.among(own) != options()

    @property
    def wants_matrix(self) -> bool:
        return self.output is not None or self.pair is None

    @property
    def is_study(self) -> bool:
        return "loads" in self.given or "criticality" in self.given

    @property
    def has_points(self) -> bool:
        return "origins" in self.given or "destinations" in self.given

    @property
    def further_files(self) -> list[Path]:
        """Those that flags name."""
        tables = [Path(self.given[name]) for name in ("origins", "destinations", "demand") if name in self.given]
        scenario = [self.scenario] if self.scenario else []
        return [*tables, *scenario, *self.live_files, *(self.base.files if self.base else [])]

    @property
    def graph_columns(self) -> str | None:
        """Where there are points, --columns is about them."""
        return None if self.has_points else self.reading.columns


def solve_files(files: list[Path], request: Request) -> None:
    if request.by is not None:
        _loads_by(request)
    if request.output is not None:
        _check_output(request.output, request)
        refuse_overwriting(request.output, [*files, *request.further_files])
    model = _read(files, request)
    base = _read(request.base.files, request) if request.base is not None and request.base.files else model
    if isinstance(model, solver.Timetable) and isinstance(base, solver.Timetable):
        _solve_timetable(model, base, request)
    elif isinstance(model, solver.Graph) and isinstance(base, solver.Graph):
        _solve_graph(model, base, request)
    else:
        raise InputError("A graph and a timetable cannot be compared. Give a `base` of the same kind.")


def _loads_by(request: Request) -> LoadsBy:
    from solver.matrix.study_pages import checked_by

    return checked_by("run" if request.by is None else request.by)


def _check_output(path: Path, request: Request) -> None:
    """Before the work, and not after it."""
    from solver.matrix.export import MATRIX_FORMATS, PLACE_FORMATS, STUDY_FORMATS, format_of
    from solver.matrix.study_pages import NO_MAP

    is_of_places = request.base is not None or "accessibility" in request.given
    has_map = (request.by or request.given.get("criticality")) in ("hop", "station")
    if not request.is_study:
        format_of(path, PLACE_FORMATS if is_of_places else MATRIX_FORMATS)
    elif format_of(path, STUDY_FORMATS) == "geojson" and not has_map:
        raise InputError(NO_MAP)
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {str(path.parent)!r} to write in.")


def _read(files: list[Path], request: Request) -> solver.Graph | solver.Timetable:
    with progress_bar("Reading"):
        model = _parse(files, request)
    warn(model.warnings)
    return model


def _parse(files: list[Path], request: Request) -> solver.Graph | solver.Timetable:
    from solver.library.reading import graph_from
    from solver.timetables.readers.reading import holds_timetable, open_source, timetable_from

    options = FileOptions.among(request.given)
    sources = sources_of(files)
    if len(sources) > 1:
        return solver.read_timetable(sources, **options.as_dict())
    document = open_source(sources[0], options)
    if request.graph_columns is None and holds_timetable(document):
        return solver.Timetable(timetable_from(document))
    return solver.Graph(graph_from(document, request.reading.directed, request.graph_columns, request.reading.ends))


def _solve_graph(graph: solver.Graph, base: solver.Graph, request: Request) -> None:
    from solver.library.graph import model_of
    from solver.library.graph_tasks import graph_task

    needs_timetable = (
        request.live_files or request.scenario or (request.base is not None and request.base.depart_at is not None)
    )
    if request.uses(MatrixOptions) or request.uses(JourneyOptions) or needs_timetable:
        raise InputError("The file is a graph. Leave out the options for timetables, which --help lists.")
    task = graph_task(model_of(graph), GraphOptions.among(request.given))
    if request.pair is not None:
        source, target = request.pair
        with progress_bar("Solving") as progress:
            lines = list(path_lines(task, source or "", target, progress, request.shortest))
        print_lines(lines)
    if request.wants_matrix:
        base_task = None if request.base is None else graph_task(model_of(base), GraphOptions.among(request.given))
        _solve_matrix(task, base_task, request, f"{graph.vertex_count:,} vertices, {graph.edge_count:,} edges")


def _solve_timetable(timetable: solver.Timetable, base: solver.Timetable, request: Request) -> None:
    reads_graph = request.reading.directed is not None or request.reading.ends or request.graph_columns is not None
    if request.uses(GraphOptions) or reads_graph or not request.shortest:
        raise InputError("The file is a timetable. Leave out the options for graphs, which --help lists.")
    if request.scenario is not None:
        timetable = with_scenario(timetable, request.scenario)
    timetable = with_live_files(timetable, request.live_files)
    if request.pair is not None:
        with progress_bar("Solving"):
            answer = solver.find_journeys(timetable, *request.pair, **JourneyOptions.among(request.given).as_dict())
        warn_of(answer)
        on_foot = [answer["walk"]] if answer["walk"] else []  # a page lists no ride that is slower
        source, target = request.pair
        print_lines(journey_lines(answer["journeys"] or on_foot, source or "that train", target, request.with_ids))
    if request.wants_matrix:
        task, base_task = _timetable_tasks(timetable, base, request)
        size = f"{timetable.station_count:,} stations, {timetable.trip_count:,} trips"
        if request.has_points:
            size += f", {len(task.sources):,} origins, {len(task.targets):,} destinations"
        times = [each.resolved.as_dict()["depart_at"] for each in (task, base_task) if each is not None]
        _solve_matrix(task, base_task, request, f"{size}, from {' against '.join(map(str, dict.fromkeys(times)))}")


def _timetable_tasks(
    timetable: solver.Timetable, base: solver.Timetable, request: Request
) -> tuple[MatrixTask, MatrixTask | None]:
    from solver.library.demand import demand_model_of
    from solver.library.points import points_model_of
    from solver.library.timetable import live_of, model_of
    from solver.timetables.analysis.matrices import travel_time_task

    files = read_point_files(request.given, request.reading.columns, request.reading.crs, request.reading.layer)
    points = {name: points_model_of(read) for name, read in files.items()}
    options = MatrixOptions.among(request.given | {"live": True})
    sides = points.get(options.origins or ""), points.get(options.destinations or "")
    demand = demand_model_of(read_demand_file(request.given)) if "demand" in request.given else None
    base_task = None
    if request.base is not None:
        with _blaming_time_on("base_depart_at" if request.base.depart_at else "depart_at"):
            base_options = replace(options, depart_at=request.base.depart_at or options.depart_at)
            base_task = travel_time_task(model_of(base), base_options, live_of(base), *sides, demand)
        if not request.base.files and request.base.depart_at is None:
            # A scenario may have another busiest date, and must still be compared on the same one.
            options = replace(options, depart_at=base_task.resolved.depart_at)
    task = travel_time_task(model_of(timetable), options, live_of(timetable), *sides, demand)
    warn(task.warnings)
    if base_task is not None:
        own = (warning for warning in base_task.warnings if warning not in task.warnings)
        warn(replace(warning, message=f"In the base: {warning.message}") for warning in own)
    return task, base_task


@contextmanager
def _blaming_time_on(option: str) -> Iterator[None]:
    """The solver calls the time `depart_at`, whichever flag gave it."""
    try:
        yield
    except InputError as error:
        renamed = "`depart_at`", f"`{option}`"
        error.detail = error.detail.replace(*renamed)
        error.faults = [replace(fault, where=fault.where.replace(*renamed)) for fault in error.faults]
        raise


def _solve_matrix(task: MatrixTask, base: MatrixTask | None, request: Request, summary: str) -> None:
    from solver.library.timetable_solving import TravelTimes
    from solver.matrix.solved import SolvedMatrix

    with progress_bar("Solving") as progress:
        result = (SolvedMatrix if task.demand is None else TravelTimes)(task, progress=progress)
    lines = [f"{summary}, {result.reachable_pairs:,} reachable pairs"]
    write: Callable[[Path], None]
    if task.study is not None:
        study = result.loads(_loads_by(request)) if task.study.option == "loads" else result.criticality()
        write = study.write
        lines += study_lines(study, with_rows=request.output is None)
    elif base is None:
        write = partial(result.write, complete=request.complete)
        lines += () if task.reduction is None else accessibility_lines(result)
    else:
        with progress_bar("Solving the base") as progress:
            comparison = result.compare(SolvedMatrix(base, progress=progress))
        warn(warning for warning in comparison.warnings if warning not in task.warnings)
        write = comparison.write
        lines += comparison_lines(comparison)
    if request.output is not None:
        with progress_bar("Writing"):
            write(request.output)
    print_lines(lines)
