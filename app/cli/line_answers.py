"""What `apnp routes`, `apnp runs` and `apnp network` print."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from app.cli.timetable_io import read_timetable, show, warn_of
from solver.library.timetable import live_of, model_of
from solver.timetables.options import MapOptions, RouteListOptions, RouteOptions, RunListOptions, RunOptions
from solver.timetables.queries.network_map import draw_network
from solver.timetables.queries.routes import RouteDetails, describe_route, list_routes
from solver.timetables.queries.runs import ListedRun, Run, describe_run, list_runs
from solver.timetables.queries.views import Call, Place, Route


def print_routes(files: list[Path], given: dict[str, Any], as_json: bool) -> None:
    model = model_of(read_timetable(files, [], given))
    answer = list_routes(model, RouteListOptions.among(given))
    show(answer, [*map(_route_line, answer["items"]), _count(answer, "route")], as_json)


def print_route(files: list[Path], route_id: str, given: dict[str, Any], as_json: bool) -> None:
    model = model_of(read_timetable(files, [], given))
    answer = describe_route(model, route_id, RouteOptions.among(given))
    show(answer, _pattern_lines(answer), as_json)


def print_runs(files: list[Path], live_files: list[Path], given: dict[str, Any], as_json: bool) -> None:
    timetable = read_timetable(files, live_files, given)
    model, live = model_of(timetable), live_of(timetable)
    answer = list_runs(model, RunListOptions.among(given), live)
    show(answer, [*map(_run_line, answer["items"]), _count(answer, "run")], as_json)


def print_run(files: list[Path], name: str, live_files: list[Path], given: dict[str, Any], as_json: bool) -> None:
    timetable = read_timetable(files, live_files, given)
    model, live = model_of(timetable), live_of(timetable)
    answer = describe_run(model, name, RunOptions.among(given), live)
    show(answer, _call_lines(answer), as_json)


def write_network(files: list[Path], output: Path | None, given: dict[str, Any]) -> None:
    model = model_of(read_timetable(files, [], given))
    answer = draw_network(model, MapOptions.among(given))
    warn_of(answer)
    text = json.dumps(answer, separators=(",", ":"))
    if output is None:
        print(text)
    else:
        output.write_text(text + "\n")


def _count(page: Mapping[str, Any], noun: str) -> str:
    listed, total = len(page["items"]), _counted(page["total"], noun)
    return total if listed == page["total"] else f"{listed:,} of {total}. See --limit and --offset."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _route_line(route: Route) -> str:
    names = dict.fromkeys([route["name"], route["long_name"], route["type"], route["agency"]])
    return f"{route['id']}: {', '.join(name for name in names if name)}"


def _pattern_lines(route: RouteDetails) -> Iterator[str]:
    yield _route_line(route)
    for pattern in route["patterns"]:
        yield f"{_counted(pattern['trip_count'], 'trip')} towards {pattern['headsign']}"
        yield from (f"  {_place(stop)}" for stop in pattern["stops"])


def _run_line(run: ListedRun) -> str:
    way = f"{run['from']['name']} to {run['to']['name']}, arriving {run['arrival']}"
    return f"{run['departure']}  {run['train'] or 'ride'}  {way}{_status(run)}  {run['run']}"


def _call_lines(run: Run) -> Iterator[str]:
    yield f"{run['train'] or 'ride'} towards {run['headsign']}"
    for call in run["stops"]:
        yield f"  {call['arrival']}  {call['departure']}  {_place(call)}{_status(call)}"


def _place(place: Place) -> str:
    return place["name"] + (f", platform {place['platform']}" if place["platform"] else "")


def _status(shown: ListedRun | Call) -> str:
    if shown["cancelled"]:
        return " (cancelled)"
    seconds = shown["arrival_delay"]
    return f" ({abs(seconds)} s {'late' if seconds > 0 else 'early'})" if seconds else ""
