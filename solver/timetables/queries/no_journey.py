"""Why a search found no journey."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.stations import stations_of
from solver.timetables.network.network import Network
from solver.timetables.network.patterns import CALL, SHIFT
from solver.timetables.options import JourneyOptions
from solver.timetables.queries.journey_plans import Planner
from solver.timetables.queries.resolving import Resolved, most_rides, resolve_at

# What an option is when it restricts nothing. A stay is dropped with its `via`.
_LIFTED: dict[str, dict[str, Any]] = {
    "modes": {"modes": None},
    "exclude_routes": {"exclude_routes": None},
    "wheelchair": {"wheelchair": False},
    "bikes": {"bikes": False},
    "via": {"via": None, "via_stay": 0},
    "max_transfers": {"max_transfers": None},
    "max_duration": {"max_duration": None},
}


def span_of(asked: Resolved[JourneyOptions]) -> tuple[int, int]:
    """The times between which a search without pages stays."""
    if asked.options.arrive_by is not None:
        return asked.time - asked.reach, asked.time
    return asked.time, asked.time + asked.reach


def stays_put(planner: Planner) -> bool:
    """Whether the origin is the target."""
    start, end = planner.start, planner.end
    are_stations = not (start.point or end.point)
    return planner.router.via is None and are_stations and not set(start.places).isdisjoint(end.places)


def why_no_journey(planner: Planner) -> str:
    """It searches again without what may stand in the way, so that it blames only what does."""
    asked = planner.asked
    if stays_put(planner):
        return "The origin and the destination are the same station."
    limits = _limits(asked)
    free = _lift(planner, limits, asked.live) if limits else planner
    if limits and _has_journey(free):
        each = [name for name in limits if len(limits) > 1 and _has_journey(_lift(planner, [name], asked.live))]
        named = " and ".join(f"`{name}`" for name in each or limits)
        return f"There are journeys at that time, but none with {named}."
    if asked.live.runs and _has_journey(_lift(planner, limits, NO_LIVE)):
        return "The timetable has journeys at that time, but delays or cancellations leave none."
    return _unserved(free) or "No trains connect these places near that time, however often one changes."


def _limits(asked: Resolved[JourneyOptions]) -> list[str]:
    options, timing = asked.options, asked.model.timing
    is_set = {
        "max_transfers": options.max_transfers is not None,
        "max_duration": asked.reach < (timing.default_max_duration or timing.longest_duration),
    }
    return [name for name in _LIFTED if is_set.get(name, getattr(options, name))]


def _lift(planner: Planner, limits: Sequence[str], live: Live) -> Planner:
    before = planner.asked
    options = replace(before.options, **{key: value for name in limits for key, value in _LIFTED[name].items()})
    option = "depart_at" if options.arrive_by is None else "arrive_by"
    asked = resolve_at(before.model, options, live, before.time, option)
    return Planner(asked, options, planner.start, planner.end, span_of(asked))


def _has_journey(planner: Planner) -> bool:
    asked, router = planner.asked, planner.router
    router, start = (router, asked.time) if asked.options.arrive_by is None else (router.reverse, -asked.time)
    return bool(router.choices(start, start + asked.reach, most_rides(asked.options)))


def _unserved(planner: Planner) -> str | None:
    first, last = span_of(planner.asked)
    places, start, end = stations_of(planner.asked.model).places, planner.start, planner.end
    if start.point is None and not _has_departure(planner.network, start.places, first, last):
        return f"Nothing leaves {places[start.station]['name']} near that time."
    if end.point is None and not _has_departure(planner.network.reversed(), end.places, -last, -first):
        return f"Nothing arrives at {places[end.station]['name']} near that time."
    return None


def _has_departure(network: Network, stations: Sequence[int], first: int, last: int) -> bool:
    patterns = network.patterns
    for entry in network.entries_at(stations).tolist():
        own = slice(patterns.first_boarding[entry], patterns.first_boarding[entry + 1])
        for pattern, position in patterns.boardings[own].tolist():
            runs = patterns.runs[patterns.first_run[pattern] : patterns.first_run[pattern + 1]]
            times = runs[:, SHIFT] + network.calls.departure[runs[:, CALL] + position]
            if times.searchsorted(first) < times.searchsorted(last, side="right"):
                return True
    return False
