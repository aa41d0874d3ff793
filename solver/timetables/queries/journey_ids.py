"""A journey's id, which holds all that is needed to find it again, so that nothing has to be stored.

It is tokens with dots between them: one for the ends and the options, and then for each ride the name of the run that
is boarded, and one for its two calls. Calls are known by their station's id and planned time, which neither live data
nor a new edition's numbering changes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from solver.runtime.errors import InputError, shown
from solver.runtime.options import declared
from solver.timetables.model.live_runs import NO_TRIP
from solver.timetables.model.run_names import mark_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.model.tokens import decode_token, encode_token
from solver.timetables.options import JourneyOptions, SearchOptions
from solver.timetables.queries.ends import End
from solver.timetables.queries.journey_plans import JourneyPlan
from solver.timetables.queries.legs import Journey, Ride, RidePart
from solver.timetables.queries.run_calls import planned_call, stops_of
from solver.timetables.queries.trains import name_of_run

MOST_RIDES = 200

_KEPT = {field.name for field in declared(SearchOptions)} - {"depart_at", "live"} | {"via", "via_stay"}
_DEFAULTS = {field.name: field.default for field in declared(JourneyOptions) if field.name in _KEPT}
_LISTS = ("modes", "exclude_routes", "via")

SavedEnd = str | list[str]
"""A point as it was given, or the ids of a station and its twins."""


class SavedRide(NamedTuple):
    run: str
    leg: int  # its index among the journey's legs
    train: str | None
    from_station: str
    departure: int
    to_station: str
    arrival: int
    # These only tell apart calls at one station and time.
    boarded: int
    mark: int  # of the runs that it goes on as, and the position at which it ends


class SavedJourney(NamedTuple):
    origin: SavedEnd | None  # None if it starts aboard
    target: SavedEnd
    options: dict[str, Any]  # those that were not at their defaults
    departure: int  # of the first ride, if there is one
    rides: list[SavedRide]
    gets_off: int | None  # as in a `Journey`


def journey_id(plan: JourneyPlan, journey: Journey, run_names: Sequence[str] = ()) -> str:
    """`run_names` are those of the runs that are boarded, if the caller has them already."""
    model = plan.asked.model
    rides = [(number, leg) for number, leg in enumerate(journey.legs) if isinstance(leg, Ride)]
    ends = _saved_origin(plan, journey), _saved_end(model, plan.target)
    tokens = [
        encode_token([*ends, _changed_options(plan), _stay_aboard(model, journey) if rides else journey.departure])
    ]
    names = run_names or [name_of_run(model, ride.parts[0].run) for _, ride in rides]
    for name, (number, ride) in zip(names, rides, strict=True):
        tokens += name, _calls_token(model, number, ride)
    return ".".join(tokens)


def read_journey_id(text: str) -> SavedJourney:
    head, *tokens = str(text).split(".", 2 * MOST_RIDES)
    parts = decode_token(head)
    rides = [_read_ride(run, calls) for run, calls in zip(tokens[::2], tokens[1::2], strict=False)]
    if len(parts) == 4 and len(tokens) == 2 * len(rides) and None not in rides:
        origin, target, options, time = parts
        has_ends = (_is_end(origin) or (origin is None and bool(rides))) and _is_end(target)
        if has_ends and _are_options(options) and type(time) is int:
            saved = [ride for ride in rides if ride]
            gets_off = saved[0].arrival + time if origin is None and time else None
            return SavedJourney(origin, target, options, saved[0].departure if saved else time, saved, gets_off)
    raise InputError(f"{shown(text)} is no journey's id. Send the whole `id` of a journey.")


def planned_train(model: TimetableModel, run: Run) -> str | None:
    """Its number or name, which live data does not change."""
    if run.trip == NO_TRIP:
        return run.live.own_id if run.live else None
    train: str | None = model.trip_labels[1][run.trip]
    return train


def mark_of_ride(model: TimetableModel, parts: Sequence[RidePart]) -> int:
    return parts[-1].left + (mark_of(*(name_of_run(model, part.run) for part in parts[1:])) if len(parts) > 1 else 0)


def _stay_aboard(model: TimetableModel, journey: Journey) -> int:
    """The seconds from the first ride's planned arrival to `gets_off`, or without that, 0."""
    if journey.gets_off is None:
        return 0
    run, _, left = next(leg for leg in journey.legs if isinstance(leg, Ride)).parts[-1]
    return journey.gets_off - planned_call(model, run, left).arrival


def _changed_options(plan: JourneyPlan) -> dict[str, Any]:
    """As they were resolved, which is always JSON."""
    given, resolved = vars(plan.given), vars(plan.asked.options)
    return {
        name: list(map(str, resolved[name])) if name in _LISTS else resolved[name]
        for name, default in _DEFAULTS.items()
        if (given[name] if name in _LISTS else given[name] != default)
    }


def _saved_origin(plan: JourneyPlan, journey: Journey) -> SavedEnd | None:
    model = plan.asked.model
    if journey.begins == "change":  # which no journey from its first station could make
        run, boarded, _ = next(leg for leg in journey.legs if isinstance(leg, Ride)).parts[0]
        return [model.station_ids.text(model.station_of_stop.item(stops_of(model, run).item(boarded)))]
    return None if journey.begins == "aboard" else _saved_end(model, plan.origin)


def _saved_end(model: TimetableModel, end: End) -> SavedEnd:
    return end.point.text if end.point else [model.station_ids.text(station) for station in sorted(end.places)]


def _calls_token(model: TimetableModel, leg: int, ride: Ride) -> str:
    first, last = ride.parts[0], ride.parts[-1]
    boarded, left = planned_call(model, first.run, first.boarded), planned_call(model, last.run, last.left)
    id_of, station = model.station_ids.text, model.station_of_stop.item
    start, end = id_of(station(boarded.stop)), id_of(station(left.stop))
    calls = [leg, planned_train(model, first.run), start, boarded.departure, end, left.arrival - boarded.departure]
    return encode_token([*calls, first.boarded, mark_of_ride(model, ride.parts)])


def _read_ride(run: str, calls: str) -> SavedRide | None:
    match decode_token(calls):
        case [int(leg), str() | None as train, str(start), int(leaves), str(end), int(seconds), int(at), int(mark)]:
            return SavedRide(run, int(leg), train, start, leaves, end, leaves + seconds, at, mark)
    return None


def _is_end(end: object) -> bool:
    return isinstance(end, str) or (bool(end) and _are_texts(end))


def _are_texts(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _are_options(options: object) -> bool:
    return isinstance(options, dict) and all(
        name in _KEPT and (_are_texts(value) if name in _LISTS else isinstance(value, int | float))
        for name, value in options.items()
    )
