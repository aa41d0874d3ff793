"""Journeys between two stations."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from solver.errors import InputError, Notice
from solver.names import Name
from solver.timetables.answers.legs import narrator_of
from solver.timetables.answers.paging import Entry, Pager, page_start
from solver.timetables.model.clocks import Moment
from solver.timetables.model.stations import stations_of
from solver.timetables.network.runs import days_covering
from solver.timetables.options import Terms, TimetableOptions, bounded, for_query, resolve
from solver.timetables.search.router import UNLIMITED, Journey, Router
from solver.timetables.timetable import Timetable

MOST_JOURNEYS = 50


@dataclass(frozen=True)
class JourneyOptions:
    depart_at: Moment | None = None
    arrive_by: Moment | None = None
    max_duration: int | None = None
    min_transfer: int | None = None
    walk_radius: int | None = None
    max_transfers: int | None = None
    count: int | None = None
    cursor: str | None = None


def plan_journeys(timetable: Timetable, origin: Name, target: Name, options: JourneyOptions) -> dict[str, Any]:
    if options.depart_at is not None and options.arrive_by is not None:
        raise InputError("Give `depart_at` or `arrive_by`, not both.")
    stations, option = stations_of(timetable), "depart_at" if options.arrive_by is None else "arrive_by"
    origins, targets = stations.find(str(origin)), stations.find(str(target))
    moment = for_query(timetable, options.depart_at) if options.arrive_by is None else options.arrive_by
    shared = TimetableOptions(moment, options.max_duration, options.min_transfer, options.walk_radius)
    most_rides = 1 + bounded(options.max_transfers, "max_transfers", 0, UNLIMITED, UNLIMITED)
    count = bounded(options.count, "count", 1, MOST_JOURNEYS, None)
    cursor = page_start(options.cursor, count, MOST_JOURNEYS, "depart_at", "arrive_by")

    def router_for(terms: Terms, stretch: tuple[int, int], mirrored: bool) -> Router:
        router = Router(timetable, terms, days_covering(timetable, *stretch), origins, targets)
        return router.mirror if mirrored else router

    if cursor is None and count is None:
        terms, cursors = resolve(timetable, shared, option), {"earlier": None, "later": None}
        start = terms.time - (terms.reach if option == "arrive_by" else 0)
        journeys = _best_by_rides(router_for(terms, (start, start + terms.reach), option == "arrive_by"), most_rides)
        terms = terms if journeys else replace(terms, warnings=[*terms.warnings, _nothing_found(options)])
    else:
        pager = Pager(timetable, shared, cursor or (option, count))
        option, count = pager.cursor.listing, pager.cursor.count
        router = router_for(pager.terms, pager.stretch(1), pager.mirrored)
        journeys, cursors, terms = pager.turn(partial(_unbeaten, router, most_rides))
        journeys.sort(key=lambda journey: (journey.departure, journey.arrival))
    echo = {"depart_at": None, "arrive_by": None} | terms.echo(timetable, option)
    return _ends(timetable, journeys, origins, targets) | {
        "journeys": list(map(narrator_of(timetable).journey, journeys)),
        **cursors,
        "options": echo | {"max_transfers": options.max_transfers, "count": count},
        "warnings": list(map(asdict, terms.warnings)),
    }


def _best_by_rides(router: Router, most_rides: int) -> list[Journey]:
    start = -router.terms.time if router.mirrored else router.terms.time
    found = router.options(start, start + router.terms.reach, most_rides)
    return [router.leaving_last(start, *choice) for choice in reversed(found)]


def _unbeaten(router: Router, most_rides: int, start: int, last: int) -> Iterator[Entry[Journey]]:
    """The journeys with a ride that none beats on departure, arrival and rides together, in the router's time.

    The next to leave is always among the best by rides from `start`. Any that beat it there would leave
    no earlier, and so beat it outright.
    """
    reach, known = router.terms.reach, dict[tuple[int, int], Entry[Journey]]()
    while start <= last and set(router.origins).isdisjoint(router.targets):
        choices = router.options(start, last + reach, most_rides, needs_ride=True)
        for rides, arrival in set(choices) - known.keys():
            journey = router.leaving_last(start, rides, arrival)
            departure = -journey.arrival if router.mirrored else journey.departure
            known[rides, arrival] = Entry((departure, arrival, 0), arrival, journey)
        entries = sorted((known[choice] for choice in choices), key=lambda entry: entry.key)
        leaves = entries[0].key[0] if entries else last + 1
        yield from (entry for entry in entries if entry.key[0] == leaves <= last and entry.ends - leaves <= reach)
        start = leaves + 1


def _nothing_found(options: JourneyOptions) -> Notice:
    bounds = "`max_duration`" if options.max_transfers is None else "`max_duration` and `max_transfers`"
    return Notice("no-journey", f"No journey joins these stations at that time within {bounds}.")


def _ends(timetable: Timetable, journeys: list[Journey], origins: list[int], targets: list[int]) -> dict[str, Any]:
    """Of namesakes, the stations that the first journey uses."""
    if not journeys:
        return {"from": timetable._names.text(origins[0]), "to": timetable._names.text(targets[0])}
    places, steps = narrator_of(timetable).places, journeys[0].steps
    return {"from": places[steps[0].from_stop]["station"], "to": places[steps[-1].to_stop]["station"]}
