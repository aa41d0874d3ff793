"""A timetable prepared for searching: the trains of some days, and the footpaths between them."""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls
from solver.timetables.network.ends import Ends, footpaths_between
from solver.timetables.network.events import Events
from solver.timetables.network.footpaths import Footpaths, FootpathSources, build_footpaths
from solver.timetables.network.guarantees import Guarantees, build_guarantees
from solver.timetables.network.in_seat_transfers import InSeatTransfers
from solver.timetables.network.least_times import LeastTimes
from solver.timetables.network.patterns import Patterns
from solver.timetables.network.runs import Runs, Selection
from solver.timetables.network.traffic import SplitStops, Traffic, traffic_of
from solver.timetables.network.transfer_times import TransferTimes
from solver.timetables.network.transfers import pair_transfers, shared_transfers
from solver.timetables.network.walks import build_walks
from solver.timetables.walking.provider import Walking

Value = TypeVar("Value")


class NetworkKey(NamedTuple):
    """All that a network depends on, besides its timetable and live data. Its builders never see the options."""

    selection: Selection
    walking: Walking
    transfer_times: TransferTimes


def network_of(model: TimetableModel, key: NetworkKey, live: Live) -> "Network":
    return Network(model, traffic_of(model, key.selection, live), key.walking, key.transfer_times)


class Network:
    """All that a search sees.

    Making one costs nothing. Each part is built at its first use, and the process keeps it under the part of
    the key that it depends on, so networks share what they can. A network holds on to the parts that it has used.

    In a reversed network, times are negated, trains run backwards, and exits and entries swap. Arriving first in it is
    leaving last in the true one.
    """

    def __init__(
        self, model: TimetableModel, traffic: Traffic, walking: Walking, times: TransferTimes, is_reversed: bool = False
    ) -> None:
        self._model = model
        self._traffic = traffic
        self.walking = walking
        self._transfer_times = times
        self.is_reversed = is_reversed
        self._ends: Ends | None = None

    def reversed(self) -> "Network":
        network = Network(self._model, self._traffic, self.walking, self._transfer_times, not self.is_reversed)
        return network if self._ends is None else network.between(self._ends.reversed())

    def between(self, ends: Ends) -> "Network":
        """The same trains and transfers, with other origins or targets than the stations."""
        network = copy(self)
        network._ends = ends
        network.__dict__.pop("footpaths", None)
        return network

    @cached_property
    def runs(self) -> Runs:
        """In true time, even if the network is reversed."""
        return self._traffic.runs

    @cached_property
    def calls(self) -> Calls:
        return self._traffic.reversed_calls if self.is_reversed else self._traffic.calls

    @cached_property
    def in_seat_transfers(self) -> InSeatTransfers:
        in_true_time = self._traffic.in_seat_transfers
        return in_true_time.reversed() if self.is_reversed else in_true_time

    @cached_property
    def patterns(self) -> Patterns:
        return self._traffic.patterns(self.is_reversed)

    @cached_property
    def events(self) -> Events:
        return self._traffic.events(self.is_reversed)

    @cached_property
    def footpaths(self) -> Footpaths:
        if self._ends is None:
            return self.station_footpaths
        return footpaths_between(self.station_footpaths, self._ends, self.exit_stops, self.entry_stops)

    @cached_property
    def station_footpaths(self) -> Footpaths:
        """The footpaths for journeys from station to station."""

        def build() -> Footpaths:
            sources = self._footpath_sources()
            return build_footpaths(sources.reversed() if self.is_reversed else sources)

        return self._of_transfers(("footpaths", self.is_reversed), build)

    @cached_property
    def least_times(self) -> LeastTimes:
        return self._traffic.least_times(self.is_reversed, self.station_footpaths, (self.walking, self._transfer_times))

    @cached_property
    def guarantees(self) -> Guarantees | None:
        """In true time. None if the feed guarantees no transfer."""
        if not self._model.has_timed_transfers:
            return None
        return self._of_transfers("guarantees", lambda: build_guarantees(self._footpath_sources()))

    def stops_at(self, stations: Sequence[int]) -> Bools:
        """By stop, whether it belongs to one of these stations."""
        return np.isin(self._model.station_of_stop, stations)

    def entries_at(self, stations: Sequence[int]) -> Int64s:
        station_of_entry = self._traffic.kept(
            ("stations of entries", self.is_reversed), lambda: self._model.station_of_stop[self.entry_stops]
        )
        return np.isin(station_of_entry, stations, kind="sort").nonzero()[0]

    @property
    def entry_stops(self) -> Int64s:
        """By entry."""
        return self._stops.entries.stop

    @property
    def exit_stops(self) -> Int64s:
        """By exit."""
        return self._stops.exits.stop

    @cached_property
    def _stops(self) -> SplitStops:
        return self._traffic.stops.reversed() if self.is_reversed else self._traffic.stops

    def _footpath_sources(self) -> FootpathSources:
        model, walking, times = self._model, self.walking, self._transfer_times
        pair_rules, exits, entries = self._traffic.stops
        walks = model.derived(("walks", walking), lambda: build_walks(model, walking), family="walks")
        checkpoint(len(walks.between_stops))
        shared = model.derived(
            ("transfers", walking, times),
            lambda: shared_transfers(model, exits.shared, entries.shared, walks.between_stops, times, walking),
            family="transfers",
        )
        pairs = pair_transfers(model, exits, entries, pair_rules, shared, times, walking)
        return FootpathSources(exits, entries, shared, pairs, walks, model.station_count, model.station_count)

    def _of_transfers(self, name: Hashable, build: Callable[[], Value]) -> Value:
        """A part that is made of transfers and walks. Without pair rules, it is the same whichever trains run."""
        selection = self._traffic.selection if len(self._traffic.stops.pair_rules) else None
        return self._model.derived((name, selection, self.walking, self._transfer_times), build, family="footpaths")
