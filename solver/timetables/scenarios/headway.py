"""The change `headway`."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from pydantic import Field

from solver.files.envelopes import Id
from solver.kernels.arrays import Bools
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import MAX_EXAMPLES, Notice
from solver.timetables.model.stop_patterns import stops_of
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, UnfitChangeError, trips_of_routes
from solver.timetables.scenarios.dates import Stretch, alike_dates, with_services
from solver.timetables.scenarios.rebuilding import rebuilt
from solver.timetables.scenarios.remove import not_starting, without_trips
from solver.timetables.scenarios.repeating import ChangeAtIntervals, bytes_of_copies, make_room, with_copies
from solver.timetables.scenarios.room import Room
from solver.timetables.scenarios.sharing import apportion, share_out
from solver.timetables.scenarios.whole_trains import whole_trains

_BYTES_TO_LIST_A_COPY = 500


class HeadwayChange(ChangeAtIntervals):
    """On each date and in each direction, a route's runs that start in the span give way to evenly spaced ones.

    Each stop pattern keeps about its share of them, and at least one.
    """

    type: Literal["headway"]
    routes: list[Id] = Field(min_length=1, description="Ids of routes.", examples=[["R1"]])

    def apply(self, model: TimetableModel, room: Room) -> Applied:
        departures = self.departures(model.timing)
        model = _without_copies(model, self._replaced(model, departures))
        starts, replaced = model.timing.starts, self._replaced(model, departures)
        dates_of = _mixes(model, replaced)
        has_start = np.bincount(starts.trip, minlength=model.trip_count) > 0
        if not dates_of and not has_start[trips_of_routes(model, self.routes)].all():
            return Applied(model, 0)  # an earlier change took these runs as copies
        if not dates_of:
            raise UnfitChangeError(None, "matches nothing, since no run of these routes starts between `from` and `to`")
        room.check(_least_bytes(model, dates_of, len(departures)))
        copies = _copies(dates_of, departures)
        kept = _without_starts(model, replaced)
        make_room(model, room, kept, model.tables, np.bincount(copies["trip"], minlength=model.trip_count))
        dates, mixes = list(dates_of.values()), copies["mixes"].unique(maintain_order=True)
        stretches = [[stretch for mix in each.split() for stretch in dates[int(mix)]] for each in mixes]
        calendar, services = with_services(model.timing, stretches)
        copies = copies.with_columns(
            name=model.tables.trips["id"].gather(copies["namesake"]),
            service=pl.col("mixes").replace_strict(mixes, services),
        )
        changed = rebuilt(model, with_copies(model, kept, model.tables, copies), calendar)
        return Applied(changed, len(np.unique(starts.trip[replaced])), _crowding(model, dates_of, departures))

    def _replaced(self, model: TimetableModel, departures: range) -> Bools:
        """By start."""
        starts = model.timing.starts
        in_span = (starts.begins >= departures.start) & (starts.begins < departures.stop)
        replaced: Bools = in_span & trips_of_routes(model, self.routes)[starts.trip]
        return replaced


def _without_copies(model: TimetableModel, replaced: Bools) -> TimetableModel:
    """Other listings of the trains that give way would run on beside the new ones."""
    trips, of_start = np.arange(model.trip_count), model.timing.starts.trip
    own = np.isin(trips, of_start[replaced]) & ~np.isin(trips, of_start[~replaced])
    model, copies, _ = whole_trains(model, own, only_parts=True)
    copies[: len(own)] &= ~own
    return rebuilt(model, not_starting(model.tables, copies)) if copies.any() else model


class _Candidate(NamedTuple):
    trip: int
    runs: int  # in the span
    group: Hashable  # its route and direction
    pattern: bytes


class _Mix(NamedTuple):
    """What a route runs in one direction on some dates."""

    namesake: int  # the trip after which the copies are named
    trips: tuple[int, ...]  # the earliest of each stop pattern
    runs: tuple[int, ...]  # of each stop pattern


def _mixes(model: TimetableModel, replaced: Bools) -> dict[_Mix, list[Stretch]]:
    candidates = _candidates(model, replaced)
    services = model.tables.trips["service"].to_numpy()[[candidate.trip for candidate in candidates]]
    dates_of: dict[_Mix, list[Stretch]] = defaultdict(list)
    for dates in alike_dates(model.timing, services):
        checkpoint(len(candidates))
        groups = defaultdict(list)
        for number in np.flatnonzero(dates.running[services]).tolist():
            groups[candidates[number].group].append(candidates[number])
        for group in groups.values():
            dates_of[_mix_of(model, group)] += dates.stretches
    return dict(sorted(dates_of.items()))


def _candidates(model: TimetableModel, replaced: Bools) -> list[_Candidate]:
    """The trips of these starts, in the order of their first ones, and then of their ids."""
    starts, trips = model.timing.starts, model.tables.trips
    runs = trips.select("id", "route", "direction")[starts.trip[replaced]]
    runs = runs.with_columns(trip=starts.trip[replaced], begins=starts.begins[replaced]).sort("begins", "id")
    counted = runs.group_by("trip", "route", "direction", maintain_order=True).len()
    ways: dict[int, _Ways] = defaultdict(_Ways)
    candidates = []
    for trip, route, direction, count in counted.iter_rows():
        checkpoint(len(counted))
        own = slice(*model.first_call[trip : trip + 2])
        stations = model.station_of_stop[model.calls.stop[own]]
        way = ways[route].of(tuple(stations.tolist())) if direction is None else direction
        calls = np.stack([stations, model.calls.boards[own], model.calls.alights[own]])
        candidates.append(_Candidate(trip, count, (route, way), calls.tobytes()))
    return candidates


class _Ways:
    """The directions of a route's trips that have no `direction_id`. Each is the stations of its first trip."""

    def __init__(self) -> None:
        self._found: dict[tuple[int, ...], tuple[int, ...]] = {}

    def of(self, stations: tuple[int, ...]) -> tuple[int, ...]:
        if stations not in self._found:
            known = dict.fromkeys(self._found.values())
            self._found[stations] = next((way for way in known if _lead_the_same_way(way, stations)), stations)
        return self._found[stations]


def _lead_the_same_way(one: Sequence[int], other: Sequence[int]) -> bool:
    """Whether they pass the stations that they share mostly in the same order. A loop's two ends do not count."""
    position = {station: number for number, station in enumerate(one) if one.count(station) == 1}
    shared = [position[station] for station in other if station in position]
    return sum(np.sign(after - before) for before, after in pairwise(shared)) > 0


def _mix_of(model: TimetableModel, group: list[_Candidate]) -> _Mix:
    earliest: dict[bytes, int] = {}
    runs: Counter[bytes] = Counter()
    runs_by_stops: Counter[bytes] = Counter()
    for candidate in group:
        earliest.setdefault(candidate.pattern, candidate.trip)
        runs[candidate.pattern] += candidate.runs
        runs_by_stops[stops_of(model, candidate.trip).tobytes()] += candidate.runs
    # Later changes of stored scenarios name copies by their ids, so this choice must last.
    namesake = max(group, key=lambda candidate: runs_by_stops[stops_of(model, candidate.trip).tobytes()])
    return _Mix(namesake.trip, tuple(earliest.values()), tuple(runs.values()))


def _least_bytes(model: TimetableModel, mixes: Collection[_Mix], departures: int) -> int:
    """Known before the copies are listed, which is costly too. Mixes may share copies."""
    counts = np.zeros(model.trip_count, np.int64)
    for mix in mixes:
        np.maximum.at(counts, list(mix.trips), apportion(mix.runs, departures))
    return max(bytes_of_copies(model.tables, counts), _BYTES_TO_LIST_A_COPY * departures * len(mixes))


def _copies(mixes: Iterable[_Mix], departures: range) -> pl.DataFrame:
    """Each new trip once, with the numbers of the `mixes` that have it, as text."""
    frames = []
    for number, mix in enumerate(mixes):
        checkpoint(len(departures))
        pattern, departure = share_out(mix.runs, len(departures))
        columns = {"trip": np.array(mix.trips)[pattern], "departure": departures.start + departure * departures.step}
        frames.append(pl.DataFrame(columns).with_columns(namesake=mix.namesake, mixes=pl.lit(str(number))))
    alike = pl.concat(frames).group_by("namesake", "departure", "trip", maintain_order=True)
    return alike.agg(pl.col("mixes").str.join(" "))


def _crowding(model: TimetableModel, mixes: Iterable[_Mix], departures: range) -> list[Notice]:
    trips, routes = model.tables.trips, model.tables.routes
    crowded = sorted({routes["id"][trips["route"][mix.namesake]] for mix in mixes if len(mix.trips) > len(departures)})
    message = (
        "A route has more stop patterns than its `headway` has departures. Each pattern keeps one run, "
        "so some leave together. To run fewer, `remove` trips first."
    )
    return [Notice("more-patterns-than-departures", message, len(crowded), crowded[:MAX_EXAMPLES])] if crowded else []


def _without_starts(model: TimetableModel, replaced: Bools) -> Tables:
    """A trip with frequencies keeps its other starts, and goes only with its last."""
    trip = model.timing.starts.trip
    dropped = np.zeros(model.trip_count, np.bool_)
    dropped[trip[replaced]] = True
    dropped[trip[~replaced]] = False
    return without_trips(model.tables._replace(starts=model.tables.starts.filter(~replaced)), dropped)
