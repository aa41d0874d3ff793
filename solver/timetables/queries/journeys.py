"""Journeys between two stations or points: the best for each number of rides, or a page of them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from solver.runtime.errors import InputError, Notice
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MOST_JOURNEYS, JourneyOptions
from solver.timetables.queries.ends import End, Where, find_end
from solver.timetables.queries.journey_plans import JourneyPlan, Planner, unpaged
from solver.timetables.queries.no_journey import span_of, stays_put, why_no_journey
from solver.timetables.queries.paging import Cursor, Entry, Page, first_cursor, read_cursor, times_touched, turn_page
from solver.timetables.queries.resolving import Resolved, for_query, most_rides, query_time, resolve, resolve_at_cursor
from solver.timetables.queries.under_way import plan_from_run
from solver.timetables.routing.raptor.itineraries import Itinerary
from solver.timetables.routing.raptor.router import Choice, Router


def plan_journeys(
    model: TimetableModel, origin: Where | None, target: Where, options: JourneyOptions, live: Live = NO_LIVE
) -> JourneyPlan:
    """`origin` is None where the options have `from_run`."""
    if options.depart_at is not None and options.arrive_by is not None:
        raise InputError("Give `depart_at` or `arrive_by`, not both.")
    if (origin is None) == (options.from_run is None):
        raise InputError("Say where the journey starts: give either an origin or `from_run`.")
    if origin is None:
        return plan_from_run(model, find_end(model, target), options, live)
    start, end = find_end(model, origin), find_end(model, target)
    asked, cursor = _resolve(model, for_query(options), live, start, end)
    return plan_between(asked, options, start, end, cursor)


def plan_between(
    asked: Resolved[JourneyOptions], given: JourneyOptions, start: End, end: End, cursor: Cursor | None = None
) -> JourneyPlan:
    planner = Planner(asked, given, start, end, _times_touched(asked, cursor))
    page, walk = _find_itineraries(planner.router, asked, cursor, stays_put(planner))
    if not page.items and walk is None and given.cursor is None:
        others = [warning for warning in page.warnings if warning.code != "no-journey"]
        page.warnings[:] = [*others, Notice("no-journey", why_no_journey(planner))]
    return planner.plan(page, walk)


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


def _times_touched(asked: Resolved[JourneyOptions], cursor: Cursor | None) -> tuple[int, int]:
    return span_of(asked) if cursor is None else times_touched(cursor, asked.reach, longest_entry=asked.reach)


def _find_itineraries(
    router: Router, asked: Resolved[JourneyOptions], cursor: Cursor | None, is_there: bool
) -> tuple[Page[Itinerary], Itinerary | None]:
    """Those to list, and the walk alone. `is_there` says that the origin is the target."""
    start = asked.time
    if asked.options.arrive_by is not None:
        router, start = router.reverse, -start
    walk = None if is_there else router.walk(start, start + asked.reach)
    if cursor is None:
        return _best_by_rides(router, asked, start), walk
    longest = -1 if is_there else asked.reach
    if walk is not None and asked.options.hide_slower_than_walk:
        longest = walk.arrival - walk.departure - 1
    page = _page(router, asked, cursor, longest)
    if not page.items and not is_there and longest < asked.reach:
        page.warnings[:] = [Notice("empty-page", "Nothing on this page is quicker than the `walk`.")]
    return page, walk


def _best_by_rides(router: Router, asked: Resolved[JourneyOptions], start: int) -> Page[Itinerary]:
    choices = router.choices(start, start + asked.reach, most_rides(asked.options))
    return unpaged([router.leaving_last(start, choice) for choice in reversed(choices)], asked.options)


def _page(router: Router, asked: Resolved[JourneyOptions], cursor: Cursor, longest: int) -> Page[Itinerary]:
    first, last = asked.live.widened(asked.model.timing.running_period)
    margin = router.network.footpaths.longest_delay + 1  # for the walks at a journey's ends
    listing = partial(_unbeaten, router, most_rides(asked.options), longest)
    page = turn_page(listing, cursor, asked.reach, period=(first - margin, last + margin))
    page.items.sort(key=lambda itinerary: (itinerary.departure, itinerary.arrival))
    return page


def _unbeaten(router: Router, ride_bound: int, longest: int, start: int, last: int) -> Iterator[Entry[Itinerary]]:
    """The journeys with a ride that none beats on departure, arrival and rides together, in the router's time.

    The next to leave is always among the best by rides from `start`. Any that beat it there would leave
    no earlier, and so beat it outright. Those that take more than `longest` seconds are left out.
    """
    known: dict[Choice, Entry[Itinerary]] = {}
    while start <= last and longest >= 0:
        choices = router.choices(start, last + longest, ride_bound, needs_ride=True)
        if choices and choices[-1].arrival - longest > start:  # whatever leaves before that takes too long
            start = choices[-1].arrival - longest
            continue
        for choice in set(choices) - known.keys():
            itinerary = router.leaving_last(start, choice)
            departure = -itinerary.arrival if router.network.is_reversed else itinerary.departure
            known[choice] = Entry((departure, choice.arrival, 0), choice.arrival, itinerary)
        entries = sorted((known[choice] for choice in choices), key=lambda entry: entry.key)
        leaves = entries[0].key[0] if entries else last + 1
        if leaves > last:
            return
        yield from (entry for entry in entries if entry.key[0] == leaves and entry.ends - leaves <= longest)
        start = leaves + 1
