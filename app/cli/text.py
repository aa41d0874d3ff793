"""Journeys, and the phrases that several commands print."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from solver.runtime.arithmetic import ceil_div

if TYPE_CHECKING:
    from solver.timetables.queries.journey_json import Journey, RideLeg, WalkLeg


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def page_count(page: Mapping[str, Any], noun: str) -> str:
    listed, total = len(page["items"]), counted(page["total"], noun)
    return total if listed == page["total"] else f"{listed:,} of {total}. See --limit and --offset."


def place_text(place: Mapping[str, Any]) -> str:
    return f"{place['name']}{platform_text(place)}"


def platform_text(place: Mapping[str, Any]) -> str:
    return f", platform {place['platform']}" if place["platform"] else ""


def delay_text(seconds: int | None, is_cancelled: bool = False) -> str:
    if is_cancelled:
        return " (cancelled)"
    return f" ({abs(seconds)} s {'late' if seconds > 0 else 'early'})" if seconds else ""


def journey_lines(journeys: list[Journey], source: str, target: str, with_ids: bool = False) -> Iterator[str]:
    if not journeys:
        yield f"No journey from {source} to {target}."
    for number, journey in enumerate(journeys):
        changes = {0: "no change", 1: "1 change"}.get(journey["transfers"], f"{journey['transfers']} changes")
        if number:
            yield ""
        yield f"{journey['departure']} to {journey['arrival']}: {_duration(journey)}, {changes}"
        if with_ids:
            yield f"  id {journey['id']}"
        for leg in journey["legs"]:
            leaves, arrives = _time(leg["departure"]), _time(leg["arrival"])
            delays = (leg["departure_delay"], leg["arrival_delay"]) if leg["mode"] == "ride" else (None, None)
            yield f"  {leaves}  {place_text(leg['from'])}{delay_text(delays[0])}{_guarantee(leg)}"
            yield f"  {' ' * len(leaves)}    {_means(leg)}"
            if leg["mode"] == "ride" and leg["geometry"]:
                yield f"  {' ' * len(leaves)}    polyline {leg['geometry']}"
            yield f"  {arrives}  {place_text(leg['to'])}{delay_text(delays[1])}"


def _guarantee(leg: RideLeg | WalkLeg) -> str:
    transfer = leg["transfer"] if leg["mode"] == "ride" else None
    if not transfer or not transfer["guaranteed"]:
        return ""
    return ", if it waits as guaranteed" if transfer["relies_on_waiting"] else ", a guaranteed change"


def _duration(journey: Journey) -> str:
    if isinstance(journey["departure"], int):  # such times have no unit
        return str(journey["duration"])
    hours, minutes = divmod(ceil_div(journey["duration"], 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _time(time: str | int) -> str:
    return str(time) if isinstance(time, int) or "T" not in time else time[11:19]


def _means(leg: RideLeg | WalkLeg) -> str:
    if leg["mode"] == "walk":
        return f"walk {leg['distance']} m" if leg["distance"] else "change" if leg["change"] else "walk"
    onward = (f", and from {part['from']['name']} as {_means(part)}" for part in leg["parts"][1:])
    return f"{leg['train'] or 'ride'} towards {leg['headsign']}" + "".join(onward)
