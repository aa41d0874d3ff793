"""`apnp routes`, `apnp runs` and `apnp network`: their arguments."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.arguments import AsJson, Files, LiveFiles
from app.cli.flags import with_flags
from solver.files.options import FileOptions
from solver.runtime.options import declared
from solver.timetables.options import MapOptions, RouteListOptions, RouteOptions, RunListOptions, RunOptions


@with_flags({"Routes": [RouteListOptions, RouteOptions], "Reading": [FileOptions]})
def routes(
    file: Files,
    route: Annotated[str | None, typer.Option(help="Print the stop patterns of the route with this id.")] = None,
    as_json: AsJson = False,
    *,
    given: dict[str, Any],
) -> None:
    """List a timetable's routes, or the stop patterns of one."""
    from app.cli.line_answers import print_route, print_routes

    if route is None:
        _refuse_others(given, RouteListOptions, "You need --route for {flags}.")
        print_routes(file, given, as_json)
    else:
        _refuse_others(given, RouteOptions, "--route picks one route. Leave out {flags}.")
        print_route(file, route, given, as_json or "geometry" in given)


@with_flags({"Runs": [RunListOptions], "Reading": [FileOptions]}, leave_out=["live"])
def runs(
    file: Files,
    run: Annotated[str | None, typer.Option(help="Print the stops of the run with this name.")] = None,
    live: LiveFiles = None,
    as_json: AsJson = False,
    *,
    given: dict[str, Any],
) -> None:
    """Find a train by its number, list a route's trains of a day, or print the stops of one."""
    from app.cli.line_answers import print_run, print_runs

    as_json = as_json or "geometry" in given
    if run is None:
        print_runs(file, live or [], given, as_json)
    else:
        _refuse_others(given, RunOptions, "--run picks one run. Leave out {flags}.")
        print_run(file, run, live or [], given, as_json)


@with_flags({"Map": [MapOptions], "Reading": [FileOptions]})
def network(
    file: Files,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")] = None,
    *,
    given: dict[str, Any],
) -> None:
    """Print a timetable's lines as GeoJSON."""
    from app.cli.line_answers import write_network

    write_network(file, output, given)


def _refuse_others(given: dict[str, Any], options: type, message: str) -> None:
    taken = {field.name for field in (*declared(options), *declared(FileOptions))}
    if flags := [f"--{name.replace('_', '-')}" for name in given if name not in taken]:
        raise typer.BadParameter(message.format(flags=" and ".join(flags)))
