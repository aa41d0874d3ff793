"""What every search for journeys needs, and what it comes to."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from solver.runtime.errors import InputError, Notice
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MOST_VIAS, JourneyOptions
from solver.timetables.queries.ends import End, network_between, out_of_reach
from solver.timetables.queries.legs import Journey, JourneyBuilder
from solver.timetables.queries.paging import Page
from solver.timetables.queries.resolving import Resolved
from solver.timetables.routing.raptor.itineraries import Itinerary, Step, prefer_guaranteed_transfers
from solver.timetables.routing.raptor.router import Router
from solver.timetables.routing.raptor.vias import Via

_NARROWING = ("via", "modes", "exclude_routes", "wheelchair", "bikes")


@dataclass(frozen=True)
class JourneyPlan:
    """What a search found. A serialiser, such as `journey_json.py`, puts it into the words of an API."""

    asked: Resolved[JourneyOptions]
    given: JourneyOptions  # before the defaults were filled in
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


class Planner:
    """The network between two ends, for a search that stays within `span`.

    `aboard_at` is a time until which the traveller stays on the first train, even if that stands at a stop.
    """

    def __init__(
        self,
        asked: Resolved[JourneyOptions],
        given: JourneyOptions,
        start: End,
        end: End,
        span: tuple[int, int],
        aboard_at: int | None = None,
    ) -> None:
        self.asked, self.start, self.end = asked, start, end
        self._given, self._aboard_at = given, aboard_at
        self._walking = asked.walking(asked.options.access_radius)
        self.network = network_between(asked.model, asked.network(*span), self._walking, start.point, end.point)
        self.router = Router(self.network, start.places, end.places, _via(asked.model, asked.options))

    def plan(self, page: Page[Itinerary], walk: Itinerary | None = None) -> JourneyPlan:
        """Of what the router found."""
        for itinerary in page.items:
            prefer_guaranteed_transfers(self.network, itinerary, self.router.allows)
        plan = self.as_they_are(page, walk)
        if not any(itinerary.rides for itinerary in page.items):
            plan.warnings.extend(out_of_reach(self.asked.model, self._walking, self.start, self.end))
        plan.warnings.extend(page.warnings)
        return plan

    def as_they_are(self, page: Page[Itinerary], walk: Itinerary | None = None) -> JourneyPlan:
        asked, start, end = self.asked, self.start, self.end
        for itinerary in page.items:
            _drop_walks_between_twins(asked.model, itinerary.steps, start, end)
        lines = asked.options.geometry
        build = JourneyBuilder(asked.model, self.network, self._walking, start, end, lines, self._aboard_at).journey
        journeys, on_foot = list(map(build, page.items)), None if walk is None else build(walk)
        return JourneyPlan(
            asked, self._given, start, end, journeys, on_foot, page.earlier, page.later, [*asked.warnings]
        )


def unpaged(itineraries: Sequence[Itinerary], options: JourneyOptions) -> Page[Itinerary]:
    warnings = [] if itineraries else [_nothing_found(options)]
    return Page(list(itineraries), earlier=None, later=None, warnings=warnings)


def _nothing_found(options: JourneyOptions) -> Notice:
    bounds = "`max_duration`" if options.max_transfers is None else "`max_duration` and `max_transfers`"
    limits = [f"`{name}`" for name in _NARROWING if getattr(options, name)]
    under = f", given {' and '.join(limits)}" if limits else ""
    return Notice("no-journey", f"No journey joins these stations at that time within {bounds}{under}.")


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


def _drop_walks_between_twins(model: TimetableModel, steps: list[Step], start: End, end: End) -> None:
    """A walk of no time from one of the origin's stations to another ties with none at all. Likewise at the target."""
    first, last = steps[0], steps[-1]
    if len(steps) > 1 and len(start.places) > 1 and model.station_of_stop[first.to_stop] in start.places:
        steps[0] = first._replace(from_stop=first.to_stop)
    if len(steps) > 1 and len(end.places) > 1 and model.station_of_stop[last.from_stop] in end.places:
        steps[-1] = last._replace(to_stop=last.from_stop)
