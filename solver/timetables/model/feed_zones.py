"""The time zone in which each trip counts its days and times, where feeds have several."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import range_bounds
from solver.timetables.model.clocks import ZonedClock
from solver.timetables.model.feeds import MergedFeed, id_prefix
from solver.timetables.model.tables import Tables


class FeedZones:
    """A trip keeps the time of the feed at whose stop it starts, which settles it for a scenario's new lines too."""

    def __init__(self, tables: Tables, zone: str, feeds: Sequence[MergedFeed]) -> None:
        names = list(dict.fromkeys([zone, *(feed.zone for feed in feeds if feed.zone)]))
        self.clocks = [ZonedClock(name) for name in names]  # the first is the timetable's
        self.of_stop: Int64s = np.zeros(len(tables.stops), np.int64)
        self.of_trip: Int64s = np.zeros(len(tables.trips), np.int64)
        if len(names) == 1:
            return
        for number, name in enumerate(names):  # for the stops of no feed
            self.of_stop[tables.stops["timezone"].eq_missing(name).to_numpy()] = number
        for feed in feeds:
            is_own = tables.stops["id"].str.starts_with(id_prefix(feed.label)).to_numpy()
            self.of_stop[is_own] = names.index(feed.zone or zone)
        first_calls = range_bounds(tables.trips["call_count"].to_numpy())[:-1]
        self.of_trip = self.of_stop[tables.calls["stop"].to_numpy()[first_calls]]

    def clock_of(self, trip: int) -> ZonedClock:
        """The timetable's for a run without a trip."""
        return self.clocks[self.of_trip.item(trip) if trip >= 0 else 0]

    def clock_at(self, stop: int) -> ZonedClock:
        return self.clocks[self.of_stop.item(stop)]

    def service_starts(self, day: int, trips: Int64s) -> Int64s:
        return np.array([clock.service_start(day) for clock in self.clocks])[self.of_trip[trips]]
