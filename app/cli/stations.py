"""`apnp stations`, `apnp station` and `apnp board`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from app.cli.flags import AsJson, Files, LiveFiles, with_flags
from app.cli.inputs import read_timetable
from app.cli.terminal import show
from app.cli.text import delay_text, page_count, place_text, platform_text
from solver.files.options import FileOptions
from solver.timetables.options import BoardOptions, StationOptions, StationSearchOptions

_Station = Annotated[str, typer.Argument(metavar="STATION", help="A station's id or name, or a stop's id.")]


class StationCommand(TyperCommand):
    """A lone argument goes to STATION, so the parser would miss the file that was given."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except typer.BadParameter as error:
            if error.param is not None and error.param.name == "file":
                ctx.fail("Give a timetable and then a station, as in feed.zip 'Alder Bay'.")
            raise


@with_flags({"Stations": [StationSearchOptions], "Reading": [FileOptions]})
def stations(
    file: Files,
    text: Annotated[str, typer.Option("--q", "-q", help="What to search for. Default: all stations.")] = "",
    limit: Annotated[int | None, typer.Option(min=0, help="List at most so many.")] = None,
    offset: Annotated[int, typer.Option(min=0, help="Skip so many.")] = 0,
    as_json: AsJson = False,
    *,
    given: dict[str, Any],
) -> None:
    """List a timetable's stations, or search them."""
    options = StationSearchOptions.among(given).as_dict()
    answer = read_timetable(file, given).search_stations(text, limit=limit, offset=offset, **options)
    show(answer, _station_list_lines(answer), as_json)


@with_flags({"Station": [StationOptions], "Reading": [FileOptions]})
def station(file: Files, name: _Station, as_json: AsJson = False, *, given: dict[str, Any]) -> None:
    """Print one station's stops, platforms and routes."""
    answer = read_timetable(file, given).station(name, **StationOptions.among(given).as_dict())
    show(answer, _station_lines(answer), as_json)


@with_flags({"Board": [BoardOptions], "Reading": [FileOptions]}, leave_out=["live"])
def board(
    file: Files,
    name: _Station,
    arrivals: Annotated[bool, typer.Option("--arrivals", help="List arrivals instead of departures.")] = False,
    live: LiveFiles = None,
    as_json: AsJson = False,
    *,
    given: dict[str, Any],
) -> None:
    """Print a station's departures or arrivals."""
    timetable = read_timetable(file, given, live)
    ask = timetable.arrivals if arrivals else timetable.departures
    answer = ask(name, **BoardOptions.among(given).as_dict())
    show(answer, _board_lines(answer, "arrival" if arrivals else "departure"), as_json)


def _station_list_lines(answer: Mapping[str, Any]) -> Iterator[str]:
    for station in answer["items"]:
        yield _summary(station) + ("" if station["distance"] is None else f", {station['distance']:,} m away")
    yield page_count(answer, "station")


def _station_lines(station: Mapping[str, Any]) -> Iterator[str]:
    yield _summary(station)
    if station["description"]:
        yield f"  {station['description']}"
    for stop in station["stops"]:
        yield f"  stop {stop['id']}: {place_text(stop)}"
    for route in station["routes"]:
        yield f"  route {route['id']}: {route['name']}"
    for twin in station["twins"]:
        yield f"  twin {twin}"


def _board_lines(board: Mapping[str, Any], event: Literal["departure", "arrival"]) -> Iterator[str]:
    if not board["items"]:
        yield f"No {event}s."
    for item in board["items"]:
        way = f"towards {item['headsign']}" if event == "departure" else f"from {item['origin']}"
        where = f", at {item['name']}" if len(board["stations"]) > 1 else ""
        status = delay_text(item[f"{event}_delay"], item["cancelled"])
        yield f"{item[event]}  {item['train'] or 'ride'} {way}{where}{platform_text(item)}{status}"


def _summary(station: Mapping[str, Any]) -> str:
    served_by = "; ".join(", ".join(names) for names in (station["modes"], station["lines"]) if names)
    return f"{station['id']}: {station['name']}" + (f" ({served_by})" if served_by else "")
