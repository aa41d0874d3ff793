"""`apnp routes`, `apnp runs` and `apnp network`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.flags import AsJson, Files, LiveFiles, with_flags
from app.cli.inputs import read_timetable, refuse_overwriting
from app.cli.terminal import show, warn_of
from app.cli.text import counted, delay_text, page_count, place_text
from solver.files.options import FileOptions
from solver.runtime.options import declared
from solver.timetables.options import MapOptions, RouteListOptions, RouteOptions, RunListOptions, RunOptions

if TYPE_CHECKING:
    from solver.timetables.queries.routes import RouteDetails
    from solver.timetables.queries.runs import ListedRun, Run
    from solver.timetables.queries.views import Call, Route


@with_flags({"Routes": [RouteListOptions, RouteOptions], "Reading": [FileOptions]})
def routes(
    file: Files,
    route: Annotated[str | None, typer.Option(help="Print the stop patterns of the route with this id.")] = None,
    as_json: AsJson = False,
    *,
    given: dict[str, Any],
) -> None:
    """List a timetable's routes, or the stop patterns of one."""
    if route is None:
        _refuse_others(given, RouteListOptions, "You need --route for {flags}.")
        listed = read_timetable(file, given).routes(**RouteListOptions.among(given).as_dict())
        show(listed, [*map(_route_line, listed["items"]), page_count(listed, "route")], as_json)
    else:
        _refuse_others(given, RouteOptions, "--route picks one route. Leave out {flags}.")
        details = read_timetable(file, given).route(route, **RouteOptions.among(given).as_dict())
        show(details, _pattern_lines(details), as_json or "geometry" in given)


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
    as_json = as_json or "geometry" in given
    if run is None:
        listed = read_timetable(file, given, live).runs(**RunListOptions.among(given).as_dict())
        show(listed, [*map(_run_line, listed["items"]), page_count(listed, "run")], as_json)
    else:
        _refuse_others(given, RunOptions, "--run picks one run. Leave out {flags}.")
        details = read_timetable(file, given, live).run(run, **RunOptions.among(given).as_dict())
        show(details, _call_lines(details), as_json)


@with_flags({"Map": [MapOptions], "Reading": [FileOptions]})
def network(
    file: Files,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")] = None,
    *,
    given: dict[str, Any],
) -> None:
    """Print a timetable's lines as GeoJSON."""
    if output is not None:
        from solver.matrix.export import MATRIX_FORMATS, PLACE_FORMATS

        refuse_overwriting(output, file)
        if output.suffix[1:].lower() in {*MATRIX_FORMATS, *PLACE_FORMATS} - {"json", "geojson"}:
            raise typer.BadParameter("The network comes only as GeoJSON. Let --output end in .geojson.")
    answer = read_timetable(file, given).network(**MapOptions.among(given).as_dict())
    warn_of(answer)
    text = json.dumps(answer, separators=(",", ":"))
    if output is None:
        print(text)
    else:
        output.write_text(text + "\n")


def _refuse_others(given: dict[str, Any], options: type, message: str) -> None:
    taken = {field.name for field in (*declared(options), *declared(FileOptions))}
    if flags := [f"--{name.replace('_', '-')}" for name in given if name not in taken]:
        raise typer.BadParameter(message.format(flags=" and ".join(flags)))


def _route_line(route: Route) -> str:
    names = dict.fromkeys([route["name"], route["long_name"], route["type"], route["agency"]])
    return f"{route['id']}: {', '.join(name for name in names if name)}"


def _pattern_lines(route: RouteDetails) -> Iterator[str]:
    yield _route_line(route)
    for pattern in route["patterns"]:
        yield f"{counted(pattern['trip_count'], 'trip')} towards {pattern['headsign']}"
        yield from (f"  {place_text(stop)}" for stop in pattern["stops"])


def _run_line(run: ListedRun) -> str:
    way = f"{run['from']['name']} to {run['to']['name']}, arriving {run['arrival']}"
    return f"{run['departure']}  {run['train'] or 'ride'}  {way}{_status(run)}  {run['run']}"


def _call_lines(run: Run) -> Iterator[str]:
    yield f"{run['train'] or 'ride'} towards {run['headsign']}"
    if run["continues_from"] or run["continues_as"]:
        yield f"  part of a train from {run['origin']} to {run['destination']}"
    for call in run["stops"]:
        yield f"  {call['arrival']}  {call['departure']}  {place_text(call)}{_status(call)}"


def _status(shown: ListedRun | Call) -> str:
    return delay_text(shown["arrival_delay"], shown["cancelled"])
