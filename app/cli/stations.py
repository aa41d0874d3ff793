"""`apnp stations`, `apnp station` and `apnp board`: their arguments."""

from typing import Annotated, Any

import typer

from app.cli.arguments import AsJson, Files, LiveFiles
from app.cli.flags import with_flags
from solver.files.options import FileOptions
from solver.timetables.options import BoardOptions, StationOptions, StationSearchOptions

_Station = Annotated[str, typer.Argument(metavar="STATION", help="A station's id or name, or a stop's id.")]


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
    from app.cli.station_answers import station_list_lines
    from app.cli.timetable_io import read_timetable, show

    options = StationSearchOptions.among(given).as_dict()
    answer = read_timetable(file, [], given).search_stations(text, limit=limit, offset=offset, **options)
    show(answer, station_list_lines(answer), as_json)


@with_flags({"Station": [StationOptions], "Reading": [FileOptions]})
def station(file: Files, name: _Station, as_json: AsJson = False, *, given: dict[str, Any]) -> None:
    """Print one station's stops, platforms and routes."""
    from app.cli.station_answers import station_lines
    from app.cli.timetable_io import read_timetable, show

    answer = read_timetable(file, [], given).station(name, **StationOptions.among(given).as_dict())
    show(answer, station_lines(answer), as_json)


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
    from app.cli.station_answers import board_lines
    from app.cli.timetable_io import read_timetable, show

    timetable = read_timetable(file, live or [], given)
    ask = timetable.arrivals if arrivals else timetable.departures
    answer = ask(name, **BoardOptions.among(given).as_dict())
    show(answer, board_lines(answer, "arrival" if arrivals else "departure"), as_json)
