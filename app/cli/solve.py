"""`apnp solve`: its arguments."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.flags import options_given, with_flags
from solver.graphs.options import GraphOptions
from solver.options import NARROWING

_GRAPHS, _TIMETABLES = "Graphs", "Timetables"


@with_flags({_GRAPHS: [GraphOptions]}, leave_out=NARROWING)
def solve(
    file: Annotated[Path, typer.Argument(help="A graph or a timetable, as the API takes them; - for standard input.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the matrix as .json, .csv, .parquet or .npz.")
    ] = None,
    source: Annotated[str | None, typer.Option("--from", help="Print one path, or the journeys.")] = None,
    target: Annotated[str | None, typer.Option("--to")] = None,
    complete: Annotated[bool, typer.Option("--complete", help="In .csv and .parquet, list every pair.")] = False,
    columns: Annotated[str | None, typer.Option(help="From, to and weight: 2,3,1.", rich_help_panel=_GRAPHS)] = None,
    directed: Annotated[bool | None, typer.Option("--directed/--undirected", rich_help_panel=_GRAPHS)] = None,
    depart_at: Annotated[
        str | None, typer.Option(help="2030-05-06T08:00, 8:00 or now.", rich_help_panel=_TIMETABLES)
    ] = None,
    arrive_by: Annotated[str | None, typer.Option(help="For journeys only.", rich_help_panel=_TIMETABLES)] = None,
    max_duration: Annotated[int | None, typer.Option(help="Seconds.", rich_help_panel=_TIMETABLES)] = None,
    min_transfer: Annotated[int | None, typer.Option(help="Seconds.", rich_help_panel=_TIMETABLES)] = None,
    walk_radius: Annotated[int | None, typer.Option(help="Metres.", rich_help_panel=_TIMETABLES)] = None,
    max_transfers: Annotated[int | None, typer.Option(help="For journeys only.", rich_help_panel=_TIMETABLES)] = None,
    count: Annotated[int | None, typer.Option(help="List so many journeys.", rich_help_panel=_TIMETABLES)] = None,
    window: Annotated[int | None, typer.Option(help="Seconds of departures.", rich_help_panel=_TIMETABLES)] = None,
    percentile: Annotated[int | None, typer.Option(help="Of the window.", rich_help_panel=_TIMETABLES)] = None,
    *,
    given: dict[str, Any],
) -> None:
    """Solve a file without a server. With no option, print how many pairs are joined."""
    from app.cli.solving import Task, solve_file
    from solver.timetables.answers.journeys import JourneyOptions
    from solver.timetables.options import TimetableOptions

    if (source is None) != (target is None):
        raise typer.BadParameter("Give --from and --to together.")
    if source is None and (arrive_by, max_transfers, count) != (None, None, None):
        raise typer.BadParameter("--arrive-by, --max-transfers and --count need --from and --to.")
    if source is not None and output is None and (window, percentile) != (None, None):
        raise typer.BadParameter("--window and --percentile are for the matrix. Write it with -o.")
    travel = max_duration, min_transfer, walk_radius
    task = Task(
        None if source is None or target is None else (source, target),
        output,
        complete,
        (directed, columns),
        options_given(given, GraphOptions),
        TimetableOptions(depart_at, *travel, window, percentile),
        JourneyOptions(depart_at, arrive_by, *travel, max_transfers, count),
    )
    solve_file(file, task)
