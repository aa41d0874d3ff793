"""Which itineraries an answer lists: the best for each number of rides, or a page of them."""

from collections.abc import Iterator
from functools import partial

from solver.runtime.errors import Notice
from solver.timetables.options import JourneyOptions
from solver.timetables.queries.paging import Cursor, Entry, Page, turn_page
from solver.timetables.queries.resolving import Resolved, most_rides
from solver.timetables.routing.raptor.itineraries import Itinerary
from solver.timetables.routing.raptor.router import Choice, Router

_NARROWING = ("via", "modes", "exclude_routes", "wheelchair", "bikes")


def find_itineraries(
    router: Router, asked: Resolved[JourneyOptions], cursor: Cursor | None, stays_put: bool
) -> tuple[Page[Itinerary], Itinerary | None]:
    """Those to list, and the walk alone. `stays_put` says that the origin is the target."""
    start = asked.time
    if asked.options.arrive_by is not None:
        router, start = router.mirror, -start
    walk = None if stays_put else router.walk(start, start + asked.reach)
    if cursor is None:
        return _best_by_rides(router, asked, start), walk
    longest = -1 if stays_put else asked.reach
    if walk is not None and asked.options.hide_slower_than_walk:
        longest = walk.arrival - walk.departure - 1
    page = _page(router, asked, cursor, longest)
    if not page.items and not stays_put and longest < asked.reach:
        page.warnings[:] = [Notice("empty-page", "Nothing on this page is quicker than the `walk`.")]
    return page, walk


def _best_by_rides(router: Router, asked: Resolved[JourneyOptions], start: int) -> Page[Itinerary]:
    choices = router.choices(start, start + asked.reach, most_rides(asked.options))
    itineraries = [router.leaving_last(start, choice) for choice in reversed(choices)]
    return Page(itineraries, earlier=None, later=None, warnings=[] if choices else [_nothing_found(asked.options)])


def _nothing_found(options: JourneyOptions) -> Notice:
    bounds = "`max_duration`" if options.max_transfers is None else "`max_duration` and `max_transfers`"
    limits = [f"`{name}`" for name in _NARROWING if getattr(options, name)]
    under = f", given {' and '.join(limits)}" if limits else ""
    return Notice("no-journey", f"No journey joins these stations at that time within {bounds}{under}.")


def _page(router: Router, asked: Resolved[JourneyOptions], cursor: Cursor, longest: int) -> Page[Itinerary]:
    first, last = asked.live.widened(asked.model.timing.running_period)
    margin = router.network.links.longest_delay + 1  # for the walks at a journey's ends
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
            departure = -itinerary.arrival if router.network.is_mirrored else itinerary.departure
            known[choice] = Entry((departure, choice.arrival, 0), choice.arrival, itinerary)
        entries = sorted((known[choice] for choice in choices), key=lambda entry: entry.key)
        leaves = entries[0].key[0] if entries else last + 1
        if leaves > last:
            return
        yield from (entry for entry in entries if entry.key[0] == leaves and entry.ends - leaves <= longest)
        start = leaves + 1
