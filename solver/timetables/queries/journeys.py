"""Journeys between two stations or points: the best for each number of rides, or a page of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from solver.runtime.errors import InputError, Notice
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MOST_JOURNEYS, MOST_VIAS, JourneyOptions
from solver.timetables.queries.ends import End, Where, find_end, network_between, out_of_reach
from solver.timetables.queries.legs import Journey, JourneyBuilder
from solver.timetables.queries.paging import Cursor, Entry, Page, first_cursor, read_cursor, times_touched, turn_page
from solver.timetables.queries.resolving import Resolved, for_query, most_rides, query_time, resolve, resolve_at_cursor
from solver.timetables.routing.raptor.itineraries import Itinerary, Step, prefer_guaranteed_transfers
from solver.timetables.routing.raptor.router import Choice, Router
from solver.timetables.routing.raptor.vias import Via

_NARROWING = ("via", "modes", "exclude_routes", "wheelchair", "bikes")


@dataclass(frozen=True)
class JourneyPlan:
    """What a search found. A serialiser, such as `journey_json.py`, puts it into the words of an API."""

    asked: Resolved[JourneyOptions]
    origin: End
    target: End
    journeys: list[Journey]
    walk: Journey | None  # the journey on foot alone
    earlier: str | None  # cursors, if a page was asked for
    later: str | None
    warnings: list[Notice]

    @property
    def first_to_arrive(self) -> int:
        """An index into `journeys`. Of equals it is the quicker, and then the one with fewer rides."""
        ranks = [(journey.arrival, journey.duration, journey.ride_count) for journey in self.journeys]
        return ranks.index(min(ranks))

    @property
    def quickest(self) -> int:
        """An index into `journeys`. Of equals it is the earlier, and then the one with fewer rides."""
        ranks = [(journey.duration, journey.arrival, journey.ride_count) for journey in self.journeys]
        return ranks.index(min(ranks))

    @property
    def stations_used(self) -> tuple[int, int]:
        """Of the twins at each end, those that the first journey uses."""
        if not self.journeys:
            return self.origin.station, self.target.station
        first, last = (
            self.asked.model.station_of_stop.item(end) if isinstance(end, int) else end.nearest_station
            for end in (self.journeys[0].start, self.journeys[0].end)
        )
        return first, last


def plan_journeys(
    model: TimetableModel, origin: Where, target: Where, options: JourneyOptions, live: Live = NO_LIVE
) -> JourneyPlan:
    if options.depart_at is not None and options.arrive_by is not None:
        raise InputError("Give `depart_at` or `arrive_by`, not both.")
    start, end = find_end(model, origin), find_end(model, target)
    asked, cursor = _resolve(model, for_query(options), live, start, end)
    walking = asked.walking(asked.options.access_radius)
    network = network_between(model, asked.network(*_times_touched(asked, cursor)), walking, start.point, end.point)
    router = Router(network, start.places, end.places, _via(model, asked.options))
    stays_put = router.via is None and not (start.point or end.point) and not set(start.places).isdisjoint(end.places)
    page, walk = _find_itineraries(router, asked, cursor, stays_put)
    for itinerary in page.items:
        prefer_guaranteed_transfers(network, itinerary, router.allows)
        _drop_walks_between_twins(model, itinerary.steps, start, end)
    build = JourneyBuilder(model, network, walking, start, end, options.geometry).journey
    has_ride = any(itinerary.rides for itinerary in page.items)
    return JourneyPlan(
        asked=asked,
        origin=start,
        target=end,
        journeys=list(map(build, page.items)),
        walk=None if walk is None else build(walk),
        earlier=page.earlier,
        later=page.later,
        warnings=[*asked.warnings, *([] if has_ride else out_of_reach(model, walking, start, end)), *page.warnings],
    )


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


def _drop_walks_between_twins(model: TimetableModel, steps: list[Step], start: End, end: End) -> None:
    """A walk of no time from one of the origin's stations to another ties with none at all. Likewise at the target."""
    first, last = steps[0], steps[-1]
    if len(steps) > 1 and len(start.places) > 1 and model.station_of_stop[first.to_stop] in start.places:
        steps[0] = first._replace(from_stop=first.to_stop)
    if len(steps) > 1 and len(end.places) > 1 and model.station_of_stop[last.from_stop] in end.places:
        steps[-1] = last._replace(to_stop=last.from_stop)


def _find_itineraries(
    router: Router, asked: Resolved[JourneyOptions], cursor: Cursor | None, stays_put: bool
) -> tuple[Page[Itinerary], Itinerary | None]:
    """Those to list, and the walk alone. `stays_put` says that the origin is the target."""
    start = asked.time
    if asked.options.arrive_by is not None:
        router, start = router.reverse, -start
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
