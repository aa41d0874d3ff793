"""Journeys between two stations."""

from dataclasses import asdict, dataclass
from typing import Any

from solver.errors import InputError
from solver.names import Name
from solver.timetables.clocks import Moment
from solver.timetables.legs import narrator_of
from solver.timetables.options import TimetableOptions, bounded, for_query, resolve
from solver.timetables.router import UNLIMITED, Journey, Router
from solver.timetables.runs import days_covering
from solver.timetables.stations import stations_of
from solver.timetables.timetable import Timetable


@dataclass(frozen=True)
class JourneyOptions:
    depart_at: Moment | None = None
    arrive_by: Moment | None = None
    max_duration: int | None = None
    min_transfer: int | None = None
    walk_radius: int | None = None
    max_transfers: int | None = None


def plan_journeys(timetable: Timetable, origin: Name, target: Name, options: JourneyOptions) -> dict[str, Any]:
    if options.depart_at is not None and options.arrive_by is not None:
        raise InputError("Give `depart_at` or `arrive_by`, not both.")
    stations, backwards = stations_of(timetable), options.arrive_by is not None
    origins, targets = stations.find(str(origin)), stations.find(str(target))
    option = "arrive_by" if backwards else "depart_at"
    moment = options.arrive_by if backwards else for_query(timetable, options.depart_at)
    shared = TimetableOptions(moment, options.max_duration, options.min_transfer, options.walk_radius)
    terms = resolve(timetable, shared, option)
    most_rides = 1 + bounded(options.max_transfers, "max_transfers", 0, UNLIMITED, UNLIMITED)
    start = -terms.time if backwards else terms.time
    stretch = (terms.time - terms.reach, terms.time) if backwards else (terms.time, terms.time + terms.reach)
    router = Router(timetable, terms, days_covering(timetable, *stretch), origins, targets)
    router = router.mirror if backwards else router
    found = router.options(start, start + terms.reach, most_rides)
    journeys = [router.leaving_last(start, *choice) for choice in reversed(found)]
    echo = {"depart_at": None, "arrive_by": None} | terms.echo(timetable, option)
    return _ends(timetable, journeys, origins, targets) | {
        "journeys": list(map(narrator_of(timetable).journey, journeys)),
        "options": echo | {"max_transfers": options.max_transfers},
        "warnings": list(map(asdict, terms.warnings)),
    }


def _ends(timetable: Timetable, journeys: list[Journey], origins: list[int], targets: list[int]) -> dict[str, Any]:
    """Of namesakes, the stations that the first journey uses."""
    if not journeys:
        return {"from": timetable._names.text(origins[0]), "to": timetable._names.text(targets[0])}
    places, steps = narrator_of(timetable).places, journeys[0].steps
    return {"from": places[steps[0].from_stop]["station"], "to": places[steps[-1].to_stop]["station"]}
