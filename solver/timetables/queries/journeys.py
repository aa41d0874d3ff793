"""Journeys between two stations or points."""

from dataclasses import replace
from itertools import chain
from operator import itemgetter
from typing import Any

from solver.runtime.errors import InputError
from solver.runtime.schema import listed_warnings
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MOST_JOURNEYS, MOST_VIAS, JourneyOptions
from solver.timetables.queries import journey_json
from solver.timetables.queries.ends import End, Where, find_end, name_of, network_between, out_of_reach
from solver.timetables.queries.geometry import geometry_warnings
from solver.timetables.queries.itineraries import find_itineraries
from solver.timetables.queries.legs import Legs
from solver.timetables.queries.paging import Cursor, first_cursor, read_cursor, times_touched
from solver.timetables.queries.resolving import Resolved, for_query, query_time, resolve, resolve_at_cursor
from solver.timetables.queries.trains import Trains
from solver.timetables.routing.raptor.itineraries import Itinerary, Step, prefer_guaranteed_changes
from solver.timetables.routing.raptor.router import Router
from solver.timetables.routing.raptor.vias import Via


def plan_journeys(
    model: TimetableModel, origin: Where, target: Where, options: JourneyOptions, live: Live = NO_LIVE
) -> journey_json.Journeys:
    if options.depart_at is not None and options.arrive_by is not None:
        raise InputError("Give `depart_at` or `arrive_by`, not both.")
    start, end = find_end(model, origin), find_end(model, target)
    asked, cursor = _resolve(model, for_query(options), live, start, end)
    options = asked.options
    network = network_between(model, asked.network(*_times_touched(asked, cursor)), options, start.point, end.point)
    router = Router(network, start.places, end.places, _via(model, options))
    stays_put = router.via is None and not (start.point or end.point) and not set(start.places).isdisjoint(end.places)
    page, walk = find_itineraries(router, asked, cursor, stays_put)
    for itinerary in page.items:
        prefer_guaranteed_changes(network, itinerary, router.allows)
        _drop_walks_between_namesakes(model, itinerary.steps, start, end)
    trains = Trains(model, asked.live, options.lang, options.local_times)
    legs = Legs(model, trains, network.runs, (start, end), options.geometry)
    first, last = _stations_used(model, page.items, start, end)
    warnings = [*asked.warnings, *out_of_reach(model, options, start, end), *page.warnings]
    if options.geometry:
        warnings += geometry_warnings(model)
    return {
        "from": name_of(model, start, first),
        "to": name_of(model, end, last),
        "journeys": _marked(list(map(legs.journey, page.items)), page.items),
        "walk": None if walk is None else legs.journey(walk),
        "earlier": page.earlier,
        "later": page.later,
        "live_version": asked.live.version,
        "options": _echo(asked, start, end),
        "warnings": listed_warnings(warnings),
    }


def _resolve(
    model: TimetableModel, options: JourneyOptions, live: Live, start: End, end: End
) -> tuple[Resolved[JourneyOptions], Cursor | None]:
    """There is a cursor if a page was asked for."""
    if options.cursor is not None:
        cursor = read_cursor(options.cursor, options.checked().count, MOST_JOURNEYS, ("depart_at", "arrive_by"))
        options = replace(options, depart_at=None, arrive_by=None, count=cursor.page_size)
        return resolve_at_cursor(model, options, live, cursor.true_time, cursor.listing), cursor
    option, where = ("depart_at", start) if options.arrive_by is None else ("arrive_by", end)
    asked = resolve(model, options, live, query_time(model, getattr(options, option)), option, where.station)
    return asked, None if asked.options.count is None else first_cursor(option, asked.options.count, asked.time)


def _via(model: TimetableModel, options: JourneyOptions) -> Via | None:
    if not options.via:
        if options.via_stay:
            raise InputError("`via_stay` needs a `via`. Give one, or leave it out.")
        return None
    if isinstance(options.via, str) or len(options.via) > MOST_VIAS:
        raise InputError(f"`via` must be a list of at most {MOST_VIAS} stations.")
    stations = [stations_of(model).find(str(name)) for name in options.via]
    if len(set(chain(*stations))) < sum(map(len, stations)):
        raise InputError("`via` names one station twice. List each once.")
    return Via(stations, options.via_stay)


def _times_touched(asked: Resolved[JourneyOptions], cursor: Cursor | None) -> tuple[int, int]:
    if cursor is not None:
        return times_touched(cursor, asked.reach, longest_entry=asked.reach)
    if asked.options.arrive_by is not None:
        return asked.time - asked.reach, asked.time
    return asked.time, asked.time + asked.reach


def _drop_walks_between_namesakes(model: TimetableModel, steps: list[Step], start: End, end: End) -> None:
    """A walk of no time from one of the origin's stations to another ties with none at all. Likewise at the target."""
    first, last = steps[0], steps[-1]
    if len(steps) > 1 and len(start.places) > 1 and model.station_of_stop[first.to_stop] in start.places:
        steps[0] = first._replace(from_stop=first.to_stop)
    if len(steps) > 1 and len(end.places) > 1 and model.station_of_stop[last.from_stop] in end.places:
        steps[-1] = last._replace(to_stop=last.from_stop)


def _stations_used(model: TimetableModel, itineraries: list[Itinerary], start: End, end: End) -> tuple[int, int]:
    """Of namesakes, those that the first journey uses."""
    if not itineraries:
        return start.station, end.station
    steps = itineraries[0].steps
    return model.station_of_stop.item(steps[0].from_stop), model.station_of_stop.item(steps[-1].to_stop)


def _marked(journeys: list[journey_json.Journey], itineraries: list[Itinerary]) -> list[journey_json.Journey]:
    """Of equals, the quicker arrives first, the earlier is the quickest, and then fewer rides decide."""
    facts = [(one.arrival, one.arrival - one.departure, len(one.rides)) for one in itineraries]
    if facts:
        journeys[facts.index(min(facts))]["arrives_first"] = True
        journeys[facts.index(min(facts, key=itemgetter(1, 0, 2)))]["quickest"] = True
    return journeys


def _echo(asked: Resolved[JourneyOptions], start: End, end: End) -> dict[str, Any]:
    option, where = ("depart_at", start) if asked.options.arrive_by is None else ("arrive_by", end)
    return (
        asked.options.echo() | {"via": list(asked.options.via or ()) or None} | asked.local_echo(option, where.station)
    )
