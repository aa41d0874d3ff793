"""Journeys between two stations."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from solver.errors import InputError, Notice
from solver.names import Name
from solver.schema import listed_warnings
from solver.timetables.answers import types
from solver.timetables.answers.cursors import Cursor, first_cursor, read_cursor
from solver.timetables.answers.legs import Legs
from solver.timetables.answers.paging import Entry, Page, times_touched, turn_page
from solver.timetables.answers.resolving import Resolved, for_query, query_time, resolve, resolve_at_cursor
from solver.timetables.answers.trains import Trains
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options.travel import MOST_JOURNEYS, JourneyOptions
from solver.timetables.search.itineraries import Itinerary, prefer_guaranteed_changes
from solver.timetables.search.router import ANY_NUMBER_OF_RIDES, Choice, Router


def plan_journeys(
    model: TimetableModel, origin: Name, target: Name, options: JourneyOptions, live: Live = NO_LIVE
) -> types.Journeys:
    if options.depart_at is not None and options.arrive_by is not None:
        raise InputError("Give `depart_at` or `arrive_by`, not both.")
    stations = stations_of(model)
    origins, targets = stations.find(str(origin)), stations.find(str(target))
    asked, cursor = _resolve(model, for_query(options), live)
    network = asked.network(*_times_touched(asked, cursor))
    router = Router(network, origins, targets)
    if asked.options.arrive_by is not None:
        router = router.mirror
    page = _best_by_rides(router, asked) if cursor is None else _page(router, asked, cursor)
    for itinerary in page.items:
        prefer_guaranteed_changes(network, itinerary)
    if page.items:  # of namesakes, the stations that the first journey uses
        steps = page.items[0].steps
        origins = [model.station_of_stop.item(steps[0].from_stop)]
        targets = [model.station_of_stop.item(steps[-1].to_stop)]
    return {
        "from": model.station_ids.text(origins[0]),
        "to": model.station_ids.text(targets[0]),
        "journeys": list(map(Legs(model, Trains(model, asked.live, options.lang), network.runs).journey, page.items)),
        "earlier": page.earlier,
        "later": page.later,
        "live_version": asked.live.version,
        "options": asked.options.echo(),
        "warnings": listed_warnings([*asked.warnings, *page.warnings]),
    }


def _resolve(
    model: TimetableModel, options: JourneyOptions, live: Live
) -> tuple[Resolved[JourneyOptions], Cursor | None]:
    """There is a cursor if a page was asked for."""
    if options.cursor is not None:
        cursor = read_cursor(options.cursor, options.checked().count, MOST_JOURNEYS, ("depart_at", "arrive_by"))
        options = replace(options, depart_at=None, arrive_by=None, count=cursor.page_size)
        return resolve_at_cursor(model, options, live, cursor.true_time, cursor.listing), cursor
    option = "depart_at" if options.arrive_by is None else "arrive_by"
    asked = resolve(model, options, live, query_time(model, getattr(options, option)), option)
    return asked, None if asked.options.count is None else first_cursor(option, asked.options.count, asked.time)


def _times_touched(asked: Resolved[JourneyOptions], cursor: Cursor | None) -> tuple[int, int]:
    if cursor is not None:
        return times_touched(cursor, asked.reach, longest_entry=asked.reach)
    if asked.options.arrive_by is not None:
        return asked.time - asked.reach, asked.time
    return asked.time, asked.time + asked.reach


def _most_rides(options: JourneyOptions) -> int:
    return ANY_NUMBER_OF_RIDES if options.max_transfers is None else options.max_transfers + 1


def _best_by_rides(router: Router, asked: Resolved[JourneyOptions]) -> Page[Itinerary]:
    start = -asked.time if router.network.is_mirrored else asked.time
    choices = router.choices(start, start + asked.reach, _most_rides(asked.options))
    itineraries = [router.leaving_last(start, choice) for choice in reversed(choices)]
    return Page(itineraries, earlier=None, later=None, warnings=[] if choices else [_nothing_found(asked.options)])


def _nothing_found(options: JourneyOptions) -> Notice:
    bounds = "`max_duration`" if options.max_transfers is None else "`max_duration` and `max_transfers`"
    return Notice("no-journey", f"No journey joins these stations at that time within {bounds}.")


def _page(router: Router, asked: Resolved[JourneyOptions], cursor: Cursor) -> Page[Itinerary]:
    first, last = asked.live.widened(asked.model.timing.running_period)
    margin = router.network.links.longest_delay + 1  # for the walks at a journey's ends
    listing = partial(_unbeaten, router, _most_rides(asked.options), asked.reach)
    page = turn_page(listing, cursor, asked.reach, period=(first - margin, last + margin))
    page.items.sort(key=lambda itinerary: (itinerary.departure, itinerary.arrival))
    return page


def _unbeaten(router: Router, most_rides: int, reach: int, start: int, last: int) -> Iterator[Entry[Itinerary]]:
    """The journeys with a ride that none beats on departure, arrival and rides together, in the router's time.

    The next to leave is always among the best by rides from `start`. Any that beat it there would leave
    no earlier, and so beat it outright.
    """
    known: dict[Choice, Entry[Itinerary]] = {}
    while start <= last and set(router.origins).isdisjoint(router.targets):
        choices = router.choices(start, last + reach, most_rides, needs_ride=True)
        for choice in set(choices) - known.keys():
            itinerary = router.leaving_last(start, choice)
            departure = -itinerary.arrival if router.network.is_mirrored else itinerary.departure
            known[choice] = Entry((departure, choice.arrival, 0), choice.arrival, itinerary)
        entries = sorted((known[choice] for choice in choices), key=lambda entry: entry.key)
        leaves = entries[0].key[0] if entries else last + 1
        if leaves > last:
            return
        yield from (entry for entry in entries if entry.key[0] == leaves and entry.ends - leaves <= reach)
        start = leaves + 1
