"""Stations and their boards, as lines of text."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

Answer = Mapping[str, Any]


def station_list_lines(answer: Answer) -> Iterator[str]:
    for station in answer["items"]:
        yield _summary(station) + ("" if station["distance"] is None else f", {station['distance']:,} m away")
    listed, total = len(answer["items"]), answer["total"]
    counted = f"{total:,} station{'s' * (total != 1)}"
    yield counted if listed == total else f"{listed:,} of {counted}. See --limit and --offset."


def station_lines(station: Answer) -> Iterator[str]:
    yield _summary(station)
    if station["description"]:
        yield f"  {station['description']}"
    for stop in station["stops"]:
        yield f"  stop {stop['id']}: {stop['name']}{_platform(stop)}"
    for route in station["routes"]:
        yield f"  route {route['id']}: {route['name']}"
    for twin in station["twins"]:
        yield f"  twin {twin}"


def board_lines(board: Answer, event: Literal["departure", "arrival"]) -> Iterator[str]:
    if not board["items"]:
        yield f"No {event}s."
    for item in board["items"]:
        way = f"towards {item['headsign']}" if event == "departure" else f"from {item['origin']}"
        where = f", at {item['name']}" if len(board["stations"]) > 1 else ""
        status = " (cancelled)" if item["cancelled"] else _delay(item[f"{event}_delay"])
        yield f"{item[event]}  {item['train'] or 'ride'} {way}{where}{_platform(item)}{status}"


def _summary(station: Answer) -> str:
    served_by = "; ".join(", ".join(names) for names in (station["modes"], station["lines"]) if names)
    return f"{station['id']}: {station['name']}" + (f" ({served_by})" if served_by else "")


def _platform(place: Answer) -> str:
    return f", platform {place['platform']}" if place["platform"] else ""


def _delay(seconds: int | None) -> str:
    return f" ({abs(seconds)} s {'late' if seconds > 0 else 'early'})" if seconds else ""
