"""`apnp solve`: the library from the command line, with no server."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.flags import with_flags
from app.cli.solving import Base, Reading, Request, solve_files
from solver.files.options import FileOptions
from solver.graphs.model.options import GraphOptions
from solver.runtime.options import Narrowing, declared
from solver.timetables.options import ONLY_IN_JOBS, JourneyOptions, MatrixOptions, SearchOptions

_GRAPHS, _TIMETABLES, _STUDIES = "Graphs", "Timetables", "Studies"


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
    target: Annotated[str | None, typer.Option("--to", help="Where that path or those journeys end.")] = None,
    complete: Annotated[bool, typer.Option("--complete", help="In .csv and .parquet, list every pair.")] = False,
    columns: Annotated[
        str | None,
        typer.Option(help="A graph's from, to, weight and maybe duration: 2,3,1. Or the points' id, lat and lon."),
    ] = None,
    directed: Annotated[
        bool | None,
        typer.Option(
            "--directed/--undirected", help="Default: what the file says, or else directed.", rich_help_panel=_GRAPHS
        ),
    ] = None,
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
    demand: Annotated[
        Path | None, _study_flag("A table of from, to and travellers, for loads, criticality or a comparison.")
    ] = None,
    loads: Annotated[bool, _study_flag("Count the travellers on each train, in place of a matrix.", "--loads")] = False,
    by: Annotated[str | None, _study_flag("List the loads by run (default), hop, station, change or pair.")] = None,
    criticality: Annotated[
        str | None, _study_flag("What is lost without each run, route or station; in a graph, each vertex.")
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
        flag = "--accessibility" if accessibility else "--decay" if decay is not None else "--decay-width"
        raise typer.BadParameter(f"{flag} needs --cutoffs, as in --cutoffs 1800 --cutoffs 3600.")
    if cutoffs:
        given["accessibility"] = {"columns": accessibility or ["count"], "cutoffs": cutoffs, **curve}
    has_own_base = bool(base) or base_depart_at is not None
    if compare and not (has_own_base or scenario or live):
        raise typer.BadParameter(
            "--compare needs something that differs: --scenario, --live, --base or --base-depart-at."
        )
    against = Base(base or [], base_depart_at) if compare or has_own_base else None
    if loads:
        given["loads"] = True
    elif by is not None:
        raise typer.BadParameter("--by needs --loads.")
    if criticality is not None:
        given["criticality"] = criticality
    if (loads or criticality) and (against is not None or complete):
        raise typer.BadParameter("--loads and --criticality give no matrix, so there is none to compare or complete.")
    if demand is not None:
        if not loads and criticality is None and against is None:
            raise typer.BadParameter("--demand needs --loads, --criticality or a comparison.")
        given["demand"] = str(demand)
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
    reading = Reading(directed, columns, ends, crs, layer)
    solve_files(file, Request(pair, output, complete, reading, live or [], given, scenario, against, shortest, ids, by))


def _flags_only_of(options: type, given: dict[str, Any]) -> str:
    """The given flags that this type of options adds to those of every timetable query."""
    shared = {field.name for field in declared(SearchOptions)}
    own = [field.name for field in declared(options) if field.name in given and field.name not in shared]
    own = ["cutoffs" if name == "accessibility" else name for name in own]  # the flag that is never left out
    return " and ".join(f"--{name.replace('_', '-')}" for name in own)
