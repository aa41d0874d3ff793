"""The routes that call at each station, and how often."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Numbers
from solver.timetables.model.tables import Tables

_MOST_LINES = 6


class Traffic:
    """A call counts once for each start of its trip, on however many dates that runs, unless it is passed."""

    def __init__(self, tables: Tables) -> None:
        call_counts = tables.trips["call_count"].to_numpy()
        starts = np.bincount(tables.starts["trip"].to_numpy(), minlength=len(tables.trips))
        weight = np.repeat(starts, call_counts)
        is_stop = tables.calls["boards"].to_numpy() | tables.calls["alights"].to_numpy()
        weight[~is_stop] = 0
        station = tables.stops["station"].to_numpy().astype(np.int64)[tables.calls["stop"].to_numpy()]
        self.calls: Numbers = np.bincount(station, weight, len(tables.stations))
        self.route_names: list[str] = tables.routes["name"].to_list()
        self._route_types: list[str | None] = tables.routes["type"].to_list()

        route = np.repeat(tables.trips["route"].to_numpy(), call_counts)
        has_route = (route >= 0) & is_stop
        route_count = max(1, len(tables.routes))
        pair_of_call = (station * route_count + route)[has_route]
        pairs = np.unique(pair_of_call)
        self._pair_calls = np.bincount(pairs.searchsorted(pair_of_call), weight[has_route], len(pairs))
        self._pair_route = pairs % route_count
        self._first_pair = pairs.searchsorted(np.arange(len(tables.stations) + 1) * route_count)

    def routes_at(self, stations: Sequence[int]) -> list[int]:
        """The routes that call at any of the stations, the busiest there first."""
        calls: Counter[int] = Counter()
        for station in stations:
            own = slice(self._first_pair[station], self._first_pair[station + 1])
            calls.update(dict(zip(self._pair_route[own].tolist(), self._pair_calls[own].tolist(), strict=True)))
        return [route for route, _ in calls.most_common()]

    def modes_of(self, routes: Sequence[int]) -> list[str]:
        return list(dict.fromkeys(mode for route in routes if (mode := self._route_types[route])))


def line_names(routes: Sequence[int], names: Sequence[str]) -> list[str]:
    """The first few distinct names of these routes."""
    return list(dict.fromkeys(names[route] for route in routes))[:_MOST_LINES]
