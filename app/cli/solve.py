"""`apnp solve`: the library from the command line, with no server."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import solver
from app.cli.flags import with_flags
from app.cli.inputs import read_point_files, sources_of, with_live_files, with_scenario
from app.cli.terminal import print_lines, progress_bar, warn, warn_of
from app.cli.text import journey_lines
from solver.files.options import FileOptions
from solver.graphs.model.options import GraphOptions
from solver.runtime.errors import InputError
from solver.runtime.options import NARROWING, Narrowing, Options, declared
from solver.timetables.options import ONLY_IN_JOBS, JourneyOptions, MatrixOptions, SearchOptions

if TYPE_CHECKING:
    from solver.graphs.measures.task import GraphTask
    from solver.matrix.comparison import Comparison
    from solver.matrix.solved import SolvedMatrix
    from solver.matrix.task import MatrixTask, Progress

_GRAPHS, _TIMETABLES, _STUDIES = "Graphs", "Timetables", "Studies"


@dataclass(frozen=True)
class _Base:
    """What to compare with. It never has the scenario or the live data."""

    files: list[Path]  # none, where it is the input itself
    depart_at: str | None


@dataclass(frozen=True)
class _Reading:
    directed: bool | None
    columns: str | None
    ends: bool
    crs: str | None
    layer: str | None


@dataclass(frozen=True)
class _Request:
    pair: tuple[str | None, str] | None  # with --from-run, there is no origin
    output: Path | None
    complete: bool
    reading: _Reading
    live_files: list[Path]
    given: dict[str, Any]  # the options whose flags were used
    scenario: Path | None
    base: _Base | None
    shortest: bool
    with_ids: bool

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


def _study_flag(help: str, *spellings: str) -> Any:
    return typer.Option(*spellings, help=help, rich_help_panel=_STUDIES)


@with_flags(
    {
        "Reading": [FileOptions],
        "Matrix": [Narrowing],
        _GRAPHS: [GraphOptions],
        _TIMETABLES: [JourneyOptions, MatrixOptions],
    },
    leave_out=["cursor", "live", *ONLY_IN_JOBS],
)
def solve(
    file: Annotated[
        list[Path], typer.Argument(help="A graph, a timetable or several GTFS feeds; - for standard input.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="A .json, .csv or .parquet file; for a matrix also .npz, and otherwise .geojson or .gpkg.",
        ),
    ] = None,
    source: Annotated[
        str | None, typer.Option("--from", help="Print one path, or the journeys from a station or from lat,lon.")
    ] = None,
    target: Annotated[str | None, typer.Option("--to")] = None,
    complete: Annotated[bool, typer.Option("--complete", help="In .csv and .parquet, list every pair.")] = False,
    columns: Annotated[
        str | None,
        typer.Option(help="A graph's from, to, weight and maybe duration: 2,3,1. Or the points' id, lat and lon."),
    ] = None,
    directed: Annotated[bool | None, typer.Option("--directed/--undirected", rich_help_panel=_GRAPHS)] = None,
    ends: Annotated[
        bool,
        typer.Option("--ends", help="The fourth column holds arrivals, whatever its name.", rich_help_panel=_GRAPHS),
    ] = False,
    shortest: Annotated[
        bool, typer.Option(help="Of the optimal paths, print one with the fewest edges.", rich_help_panel=_GRAPHS)
    ] = True,
    ids: Annotated[
        bool, typer.Option("--ids", help="Print each journey's id, for apnp check.", rich_help_panel=_TIMETABLES)
    ] = False,
    live: Annotated[
        list[Path] | None,
        typer.Option(
            help="A file of GTFS-Realtime or plain updates. Repeat it for several.", rich_help_panel=_TIMETABLES
        ),
    ] = None,
    origins: Annotated[Path | None, _study_flag("A file of points to start from. Default: the stations.")] = None,
    destinations: Annotated[Path | None, _study_flag("A file of points to go to. Default: the stations.")] = None,
    crs: Annotated[str | None, _study_flag("The points' coordinate system, such as EPSG:3067.")] = None,
    layer: Annotated[str | None, _study_flag("The points' layer, if their file has several.")] = None,
    accessibility: Annotated[
        list[str] | None, _study_flag("A column of the destinations to sum. Repeat it for several. Default: count.")
    ] = None,
    cutoffs: Annotated[list[int] | None, _study_flag("Sum within so many seconds. Repeat it for several.")] = None,
    decay: Annotated[
        str | None, _study_flag("How a destination's weight falls: step (default), linear, exponential or logistic.")
    ] = None,
    decay_width: Annotated[
        int | None, _study_flag("Seconds: a linear decay's length, or a logistic one's deviation. Default: 600.")
    ] = None,
    scenario: Annotated[Path | None, _study_flag("A JSON file of changes to make to the timetable.")] = None,
    compare: Annotated[
        bool, _study_flag("Give the change from the same timetable without --scenario and --live.", "--compare")
    ] = False,
    base: Annotated[
        list[Path] | None, _study_flag("Give the change from this file instead. Repeat it for several feeds.")
    ] = None,
    base_depart_at: Annotated[str | None, _study_flag("Give the change from setting out at this time.")] = None,
    *,
    given: dict[str, Any],
) -> None:
    """Solve a file without a server. With no option, print how many pairs are joined."""
    files = {"origins": origins, "destinations": destinations}
    given |= {side: str(points) for side, points in files.items() if points is not None}
    if (crs or layer) and not (origins or destinations):
        raise typer.BadParameter("--crs and --layer are about the points of --origins and --destinations.")
    curve = {name: value for name, value in (("decay", decay), ("decay_width", decay_width)) if value is not None}
    if (accessibility or curve) and not cutoffs:
        flag = "--accessibility" if accessibility else "--decay"
        raise typer.BadParameter(f"{flag} needs --cutoffs, as in --cutoffs 1800 --cutoffs 3600.")
    if cutoffs:
        given["accessibility"] = {"columns": accessibility or ["count"], "cutoffs": cutoffs, **curve}
    has_own_base = bool(base) or base_depart_at is not None
    if compare and not (has_own_base or scenario or live):
        raise typer.BadParameter(
            "--compare needs something that differs: --scenario, --live, --base or --base-depart-at."
        )
    against = _Base(base or [], base_depart_at) if compare or has_own_base else None
    has_start = source is not None or "from_run" in given
    if against is not None and has_start:
        raise typer.BadParameter(
            "A comparison is of all pairs. Narrow it with --sources and --targets, not --from and --to."
        )
    if has_start != (target is not None):
        raise typer.BadParameter("Give --from and --to together.")
    if not has_start and (flags := _flags_only_of(JourneyOptions, given)):
        raise typer.BadParameter(f"You need --from and --to for {flags}.")
    if has_start and output is None and (flags := _flags_only_of(MatrixOptions, given)):
        raise typer.BadParameter(f"Only the matrix takes {flags}. Write it with -o.")
    pair = None if target is None else (source, target)
    reading = _Reading(directed, columns, ends, crs, layer)
    _solve_files(file, _Request(pair, output, complete, reading, live or [], given, scenario, against, shortest, ids))


def _flags_only_of(options: type, given: dict[str, Any]) -> str:
    """The given flags that this type of options adds to those of every timetable query."""
    shared = {field.name for field in declared(SearchOptions)}
    own = [field.name for field in declared(options) if field.name in given and field.name not in shared]
    return " and ".join(f"--{name.replace('_', '-')}" for name in own)


def _solve_files(files: list[Path], request: _Request) -> None:
    if request.output is not None:
        _check_output(request.output, is_of_places=request.base is not None or "accessibility" in request.given)
    model = _read(files, request)
    base = _read(request.base.files, request) if request.base is not None and request.base.files else model
    if isinstance(model, solver.Timetable) and isinstance(base, solver.Timetable):
        _solve_timetable(model, base, request)
    elif isinstance(model, solver.Graph) and isinstance(base, solver.Graph):
        _solve_graph(model, base, request)
    else:
        raise InputError("A graph and a timetable cannot be compared. Give a `base` of the same kind.")


def _check_output(path: Path, is_of_places: bool) -> None:
    """Before the work, and not after it."""
    from solver.matrix.export import MATRIX_FORMATS, PLACE_FORMATS, format_of

    format_of(path, PLACE_FORMATS if is_of_places else MATRIX_FORMATS)
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {str(path.parent)!r} to write the matrix in.")


def _read(files: list[Path], request: _Request) -> solver.Graph | solver.Timetable:
    with progress_bar("Reading"):
        model = _parse(files, request)
    warn(model.warnings)
    return model


def _parse(files: list[Path], request: _Request) -> solver.Graph | solver.Timetable:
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


def _solve_graph(graph: solver.Graph, base: solver.Graph, request: _Request) -> None:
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
            lines = list(_path_lines(task, source or "", target, progress, request.shortest))
        print_lines(lines)
    if request.wants_matrix:
        base_task = None if request.base is None else graph_task(model_of(base), GraphOptions.among(request.given))
        _solve_matrix(task, base_task, request, f"{graph.vertex_count:,} vertices, {graph.edge_count:,} edges")


def _solve_timetable(timetable: solver.Timetable, base: solver.Timetable, request: _Request) -> None:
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
    timetable: solver.Timetable, base: solver.Timetable, request: _Request
) -> tuple[MatrixTask, MatrixTask | None]:
    from solver.library.points import points_model_of
    from solver.library.timetable import live_of, model_of
    from solver.timetables.analysis.matrices import travel_time_task

    files = read_point_files(request.given, request.reading.columns, request.reading.crs, request.reading.layer)
    points = {name: points_model_of(read) for name, read in files.items()}
    options = MatrixOptions.among(request.given | {"live": True})
    sides = points.get(options.origins or ""), points.get(options.destinations or "")
    base_task = None
    if request.base is not None:
        base_options = replace(options, depart_at=request.base.depart_at or options.depart_at)
        base_task = travel_time_task(model_of(base), base_options, live_of(base), *sides)
        if not request.base.files and request.base.depart_at is None:
            # A scenario may have another busiest date, and must still be compared on the same one.
            options = replace(options, depart_at=base_task.resolved.depart_at)
    task = travel_time_task(model_of(timetable), options, live_of(timetable), *sides)
    warn(task.warnings)
    if base_task is not None:
        own = (warning for warning in base_task.warnings if warning not in task.warnings)
        warn(replace(warning, message=f"In the base: {warning.message}") for warning in own)
    return task, base_task


def _solve_matrix(task: MatrixTask, base: MatrixTask | None, request: _Request, summary: str) -> None:
    from solver.matrix.solved import SolvedMatrix

    with progress_bar("Solving") as progress:
        result = SolvedMatrix(task, progress=progress)
    lines = [f"{summary}, {result.reachable_pairs:,} reachable pairs"]
    if base is None:
        write: Callable[[Path], None] = partial(result.write, complete=request.complete)
        lines += () if task.reduction is None else _accessibility_lines(result)
    else:
        with progress_bar("Solving the base") as progress:
            comparison = result.compare(SolvedMatrix(base, progress=progress))
        warn(comparison.warnings)
        write = comparison.write
        lines += _comparison_lines(comparison)
    if request.output is not None:
        with progress_bar("Writing"):
            write(request.output)
    print_lines(lines)


def _path_lines(task: GraphTask, source: str, target: str, progress: Progress, shortest: bool) -> Iterator[str]:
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


def _accessibility_lines(result: SolvedMatrix) -> Iterator[str]:
    from solver.matrix.tables import PLACE_COLUMNS

    sums = result.to_frame().drop(*PLACE_COLUMNS, "geometry", strict=False)
    return _mean_lines(sums.mean().row(0, named=True), "mean", sign="")


def _comparison_lines(comparison: Comparison) -> Iterator[str]:
    totals = comparison.totals
    if "mean_changes" in totals:
        yield from _mean_lines(totals["mean_changes"], "mean change", sign="+")
        return
    for suffix in [name.removeprefix("faster") for name in totals if name.startswith("faster")]:
        own = {name.removesuffix(suffix): value for name, value in totals.items() if name.endswith(suffix)}
        mean = own.pop("mean_change")
        counts = (suffix and f"{suffix[1:]}: ") + ", ".join(f"{count:,} {name}" for name, count in own.items())
        yield counts if mean is None else f"{counts}, mean change {mean:+,.6g}"


def _mean_lines(means: Mapping[str, float], label: str, sign: str) -> Iterator[str]:
    return (f"{name}: {label} {mean:{sign},.1f}" for name, mean in means.items())
