"""The change `headway`."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from pydantic import Field

from solver.kernels.arrays import Bools
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.stop_patterns import stops_of
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, Id, UnfitChangeError, trips_of_routes
from solver.timetables.scenarios.dates import Stretch, alike_dates, with_services
from solver.timetables.scenarios.rebuilding import rebuilt
from solver.timetables.scenarios.remove import without_trips
from solver.timetables.scenarios.repeating import ChangeAtIntervals, with_repeats


class HeadwayChange(ChangeAtIntervals):
    """On each date and in each direction, a route's runs that start in the span give way to evenly spaced ones."""

    type: Literal["headway"]
    routes: list[Id] = Field(min_length=1, description="Ids of routes.", examples=[["R1"]])

    def apply(self, model: TimetableModel) -> Applied:
        departures = self.departures(model.timing)
        starts = model.timing.starts
        in_span = (starts.begins >= departures.start) & (starts.begins < departures.stop)
        replaced = in_span & trips_of_routes(model, self.routes)[starts.trip]
        dates_of = _templates(model, replaced)
        if not dates_of:
            raise UnfitChangeError(None, "matches nothing, since no run of these routes starts between `from` and `to`")
        calendar, services = with_services(model.timing, list(dates_of.values()))
        templates = without_trips(model.tables, ~np.isin(np.arange(model.trip_count), list(dates_of)))
        templates = templates._replace(trips=templates.trips.with_columns(service=pl.Series(services)))
        tables = with_repeats(model, _without_starts(model, replaced), templates, departures)
        return Applied(rebuilt(model, tables, calendar), len(np.unique(starts.trip[replaced])))


class _Candidate(NamedTuple):
    trip: int
    runs: int  # in the span
    group: Hashable
    pattern: bytes


def _templates(model: TimetableModel, replaced: Bools) -> dict[int, list[Stretch]]:
    """The trips to copy, in order, each with the dates on which it stands for its group."""
    candidates = _candidates(model, replaced)
    services = model.tables.trips["service"].to_numpy()[[candidate.trip for candidate in candidates]]
    dates_of: dict[int, list[Stretch]] = defaultdict(list)
    for dates in alike_dates(model.timing, services):
        checkpoint(len(candidates))
        groups = defaultdict(list)
        for number in np.flatnonzero(dates.running[services]).tolist():
            groups[candidates[number].group].append(candidates[number])
        for group in groups.values():
            dates_of[_typical_trip(group)] += dates.stretches
    return dict(sorted(dates_of.items()))


def _candidates(model: TimetableModel, replaced: Bools) -> list[_Candidate]:
    """The trips of these starts, in the order of their first ones, and then of their ids."""
    starts, trips = model.timing.starts, model.tables.trips
    runs = trips.select("id", "route", "direction")[starts.trip[replaced]]
    runs = runs.with_columns(trip=starts.trip[replaced], begins=starts.begins[replaced]).sort("begins", "id")
    candidates = []
    for (trip, route, direction), count in Counter(runs.select("trip", "route", "direction").rows()).items():
        stops = stops_of(model, trip)
        ends = model.station_of_stop.item(stops[0]), model.station_of_stop.item(stops[-1])
        candidates.append(_Candidate(trip, count, (route, ends if direction is None else direction), stops.tobytes()))
    return candidates


def _typical_trip(group: list[_Candidate]) -> int:
    """The earliest of those whose stop pattern has the most runs."""
    runs: Counter[bytes] = Counter()
    for candidate in group:
        runs[candidate.pattern] += candidate.runs
    return max(group, key=lambda candidate: runs[candidate.pattern]).trip


def _without_starts(model: TimetableModel, replaced: Bools) -> Tables:
    """A trip with frequencies keeps its other starts, and goes only with its last."""
    trip = model.timing.starts.trip
    dropped = np.zeros(model.trip_count, np.bool_)
    dropped[trip[replaced]] = True
    dropped[trip[~replaced]] = False
    return without_trips(model.tables._replace(starts=model.tables.starts.filter(~replaced)), dropped)
