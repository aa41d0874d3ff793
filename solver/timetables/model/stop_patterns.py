"""A route's stop patterns: its trips, grouped by their direction and their stops."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.timetable import TimetableModel

_BYTES_PER_TRIP = 200


class Pattern(NamedTuple):
    trip: int  # one that follows the pattern's commonest shape
    direction: int | None
    headsign: str | None  # the commonest
    signed_trip: int  # one that shows it
    start_count: int


def stops_of(model: TimetableModel, trip: int) -> Int32s:
    stops: Int32s = model.calls.stop[model.first_call.item(trip) : model.first_call.item(trip + 1)]
    return stops


def served_stops_of(model: TimetableModel, trip: int) -> Int32s:
    """Without the places that it only passes."""
    calls, own = model.calls, slice(model.first_call.item(trip), model.first_call.item(trip + 1))
    stops: Int32s = calls.stop[own][calls.boards[own] | calls.alights[own]]
    return stops


def patterns_of(model: TimetableModel, route: int) -> list[Pattern]:
    """By all their calls, as a map needs them. The one with the most starts first. The route -1 stands for none."""
    return model.derived(("patterns", route), lambda: _find_patterns(model, route, stops_of))


def served_patterns_of(model: TimetableModel, route: int) -> list[Pattern]:
    """The same as travellers see them, whatever places the trips only pass."""
    return model.derived(("served patterns", route), lambda: _find_patterns(model, route, served_stops_of))


def _find_patterns(model: TimetableModel, route: int, stops: Callable[[TimetableModel, int], Int32s]) -> list[Pattern]:
    trips = model.derived("trips by route", lambda: _Trips(model))
    own = trips.of_route(route)
    checkpoint(len(own))
    groups: dict[tuple[int | None, bytes], list[int]] = defaultdict(list)
    for trip in filter(trips.start_counts.item, own):
        groups[trips.directions[trip], stops(model, trip).tobytes()].append(trip)
    patterns = []
    for (direction, _), alike in groups.items():
        checkpoint()
        shape = _commonest([trips.shapes[trip] for trip in alike])
        typical = next(trip for trip in alike if trips.shapes[trip] == shape)
        headsign = _commonest([trips.headsigns[trip] for trip in alike])
        signed = next(trip for trip in alike if trips.headsigns[trip] == headsign)
        patterns.append(Pattern(typical, direction, headsign, signed, int(trips.start_counts[alike].sum())))
    return sorted(patterns, key=lambda pattern: -pattern.start_count)


class _Trips:
    """Columns by trip, taken from the table once, since there may be thousands of routes."""

    def __init__(self, model: TimetableModel) -> None:
        checkpoint(model.trip_count)
        table = model.tables.trips
        self.directions: list[int | None] = table["direction"].to_list()
        self.shapes: list[str | None] = table["shape"].to_list()
        first_headsigns = model.call_headsigns.gather(model.first_call[:-1])
        self.headsigns: list[str | None] = first_headsigns.fill_null(table["headsign"]).to_list()
        self.start_counts = np.bincount(model.timing.starts.trip, minlength=model.trip_count)
        self.memory = _BYTES_PER_TRIP * model.trip_count
        routes = table["route"].to_numpy().astype(np.int64)
        self._by_route = np.argsort(routes, kind="stable")
        self._routes = routes[self._by_route]

    def of_route(self, route: int) -> list[int]:
        trips: list[int] = self._by_route[slice(*self._routes.searchsorted([route, route + 1]))].tolist()
        return trips


def _commonest(texts: Sequence[str | None]) -> str | None:
    counts = Counter(text for text in texts if text is not None)
    return max(counts, key=counts.__getitem__, default=None)
