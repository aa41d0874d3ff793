"""`apnp solve`: its arguments."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.flags import with_flags
from solver.files.options import FileOptions
from solver.graphs.options import GraphOptions
from solver.options import Narrowing, declared
from solver.timetables.options.travel import ONLY_IN_JOBS, JourneyOptions, MatrixOptions, SearchOptions

_GRAPHS, _TIMETABLES = "Graphs", "Timetables"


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
        Path | None, typer.Option("--output", "-o", help="Write the matrix as .json, .csv, .parquet or .npz.")
    ] = None,
    source: Annotated[
        str | None, typer.Option("--from", help="Print one path, or the journeys from a station or from lat,lon.")
    ] = None,
    target: Annotated[str | None, typer.Option("--to")] = None,
    complete: Annotated[bool, typer.Option("--complete", help="In .csv and .parquet, list every pair.")] = False,
    columns: Annotated[str | None, typer.Option(help="From, to and weight: 2,3,1.", rich_help_panel=_GRAPHS)] = None,
    directed: Annotated[bool | None, typer.Option("--directed/--undirected", rich_help_panel=_GRAPHS)] = None,
    live: Annotated[
        list[Path] | None,
        typer.Option(
            help="A file of GTFS-Realtime or plain updates. Repeat it for several.", rich_help_panel=_TIMETABLES
        ),
    ] = None,
    *,
    given: dict[str, Any],
) -> None:
    """Solve a file without a server. With no option, print how many pairs are joined."""
    from app.cli.solving import Task, solve_files

    if (source is None) != (target is None):
        raise typer.BadParameter("Give --from and --to together.")
    if source is None and (flags := _flags_only_of(JourneyOptions, given)):
        raise typer.BadParameter(f"You need --from and --to for {flags}.")
    if source is not None and output is None and (flags := _flags_only_of(MatrixOptions, given)):
        raise typer.BadParameter(f"Only the matrix takes {flags}. Write it with -o.")
    pair = None if source is None or target is None else (source, target)
    solve_files(file, Task(pair, output, complete, (directed, columns), live or [], given))


def _flags_only_of(options: type, given: dict[str, Any]) -> str:
    """The given flags that this type of options adds to those of every timetable query."""
    shared = {field.name for field in declared(SearchOptions)}
    own = [field.name for field in declared(options) if field.name in given and field.name not in shared]
    return " and ".join(f"--{name.replace('_', '-')}" for name in own)
