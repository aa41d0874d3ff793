"""The trains that run on some days, as the plan has them or under live data."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s, Ints, UInt64s
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls, build_calls
from solver.timetables.network.events import Events, build_events, merge_events
from solver.timetables.network.filters import allowed_stops, filtered_runs
from solver.timetables.network.in_seat_transfers import InSeatTransfers, find_in_seat_transfers
from solver.timetables.network.nodes import Nodes, SharedNodes, shared_nodes, with_own_nodes
from solver.timetables.network.overlay import Overlay, build_overlay, runs_moved_into, unbroken
from solver.timetables.network.patterns import (
    NO_PATTERN,
    Patterns,
    build_patterns,
    call_hashes,
    hash_calls,
    pattern_of_each_run,
)
from solver.timetables.network.rules import IS_PAIR_RULE
from solver.timetables.network.runs import Runs, Selection, select_runs

Value = TypeVar("Value")


class SplitStops(NamedTuple):
    pair_rules: pl.DataFrame  # those whose trips both run
    exits: Nodes
    entries: Nodes

    def reversed(self) -> "SplitStops":
        return self._replace(exits=self.entries, entries=self.exits)


class Traffic(ABC):
    """Each part is built at its first use, and `kept`. It is in true time, unless it is asked for in reverse."""

    selection: Selection

    @abstractmethod
    def kept(self, name: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        """Something that depends on these trains, from the memo. `name` holds whatever else it depends on."""

    @property
    @abstractmethod
    def runs(self) -> Runs: ...

    @property
    @abstractmethod
    def stops(self) -> SplitStops: ...

    @property
    @abstractmethod
    def calls(self) -> Calls: ...

    @property
    @abstractmethod
    def in_seat_transfers(self) -> InSeatTransfers: ...

    @abstractmethod
    def patterns(self, is_reversed: bool) -> Patterns: ...

    @abstractmethod
    def events(self, is_reversed: bool) -> Events: ...

    def oriented(self, is_reversed: bool) -> tuple[Runs, Calls, InSeatTransfers, SplitStops]:
        if not is_reversed:
            return self.runs, self.calls, self.in_seat_transfers, self.stops
        return self.runs.reversed(), self.reversed_calls, self.in_seat_transfers.reversed(), self.stops.reversed()

    @property
    def reversed_calls(self) -> Calls:
        return self.kept("reversed calls", lambda: self.calls.reversed())


def traffic_of(model: TimetableModel, selection: Selection, live: Live) -> Traffic:
    if not live.runs:
        return PlannedTraffic(model, selection)
    days = selection.days
    further_runs = live.derived(("moved into", days), lambda: runs_moved_into(model, live.runs.values(), days))
    return LiveTraffic(model, PlannedTraffic(model, selection._replace(further_runs=further_runs)), live)


class PlannedTraffic(Traffic):
    def __init__(self, model: TimetableModel, selection: Selection) -> None:
        self._model = model
        self.selection = selection

    def kept(self, name: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        def announced() -> Value:
            checkpoint(len(self._model.tables.calls) + len(self._model.tables.starts))
            return build()

        return self._model.derived((name, self.selection), announced, family)

    @cached_property
    def runs(self) -> Runs:
        return self.kept("runs", lambda: select_runs(self._model, self.selection))

    @cached_property
    def stops(self) -> SplitStops:
        def build() -> SplitStops:
            rules = self._model.tables.rules.filter(IS_PAIR_RULE)
            has_run = np.zeros(self._model.trip_count, np.bool_)
            has_run[self.runs.trips] = True
            rules = rules.filter(has_run[rules["from_trip"].to_numpy()] & has_run[rules["to_trip"].to_numpy()])
            exits, entries = (with_own_nodes(self._shared_nodes(side), rules, side) for side in ("from", "to"))
            return SplitStops(rules, exits, entries)

        return self.kept("nodes", build)

    @property
    def calls(self) -> Calls:
        def build() -> Calls:
            allowed = allowed_stops(self._model, self.selection.filters)
            return build_calls(self._model, self.runs, self.stops.exits, self.stops.entries, allowed)

        return self.kept("calls", build)

    @property
    def in_seat_transfers(self) -> InSeatTransfers:
        return self.kept("in-seat transfers", lambda: find_in_seat_transfers(self._model, self.runs, self.calls))

    @property
    def hashes(self) -> UInt64s:
        """By run, of its exits and entries."""
        return self.kept("hashes", lambda: call_hashes(self.runs, self.calls))

    def patterns(self, is_reversed: bool) -> Patterns:
        def build() -> Patterns:
            known = np.full(len(self.runs.trip), NO_PATTERN)
            if is_reversed:  # runs that do not overtake each other do not do so backwards either
                known = pattern_of_each_run(self.patterns(is_reversed=False))
            return _patterns_of(self, is_reversed, self.hashes, known)

        return self.kept(("patterns", is_reversed), build)

    def events(self, is_reversed: bool) -> Events:
        return self.kept(("events", is_reversed), lambda: _events_of(self, is_reversed, np.arange(len(self.runs.trip))))

    def _shared_nodes(self, side: str) -> SharedNodes:
        return self._model.derived(("shared nodes", side), lambda: shared_nodes(self._model, side))


class LiveTraffic(Traffic):
    """The plan, with the live runs laid over it.

    Only their calls are worked through. The plan's other calls and events are copied as they stand, and its nodes
    are shared.
    """

    def __init__(self, model: TimetableModel, plan: PlannedTraffic, live: Live) -> None:
        self._model = model
        self._plan = plan
        self._live = live
        self.selection = plan.selection

    def kept(self, name: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        return self._live.derived((name, self.selection), build, family)

    @property
    def runs(self) -> Runs:
        return self._overlay.runs

    @property
    def stops(self) -> SplitStops:
        return self._plan.stops

    @property
    def calls(self) -> Calls:
        def build() -> Calls:
            return Calls(*map(np.concatenate, zip(self._plan.calls, self._overlay.calls, strict=True)))

        return self.kept("calls", build)

    @property
    def in_seat_transfers(self) -> InSeatTransfers:
        return self.kept("in-seat transfers", lambda: unbroken(self._plan.in_seat_transfers, self.runs, self.calls))

    def patterns(self, is_reversed: bool) -> Patterns:
        def build() -> Patterns:
            overlay = self._overlay
            hashes = np.resize(self._plan.hashes, len(overlay.runs.trip))
            hashes[overlay.touched] = hash_calls(overlay.calls, overlay.call_bounds)
            known = np.resize(pattern_of_each_run(self._plan.patterns(is_reversed)), len(overlay.runs.trip))
            known[overlay.touched] = NO_PATTERN
            return _patterns_of(self, is_reversed, hashes, known)

        return self.kept(("patterns", is_reversed), build)

    def events(self, is_reversed: bool) -> Events:
        def build() -> Events:
            # An in-seat transfer is an event of its second run, which changes if the transfer is broken.
            _, _, planned, _ = self._plan.oriented(is_reversed)
            after_live = planned.second[np.isin(planned.first, self._overlay.touched)]
            fresh_runs = np.union1d(self._overlay.touched, after_live)
            return merge_events(self._plan.events(is_reversed), _events_of(self, is_reversed, fresh_runs), fresh_runs)

        return self.kept(("events", is_reversed), build)

    @cached_property
    def _overlay(self) -> Overlay:
        def build() -> Overlay:
            filters = self.selection.filters
            runs = filtered_runs(self._model, self._live.runs.values(), filters)
            _, exits, entries = self.stops
            return build_overlay(self._plan.runs, *runs, exits, entries, allowed_stops(self._model, filters))

        return self.kept("overlay", build)


def _patterns_of(traffic: Traffic, is_reversed: bool, hashes: UInt64s, known_patterns: Int64s) -> Patterns:
    runs, calls, in_seat_transfers, stops = traffic.oriented(is_reversed)
    return build_patterns(runs, calls, in_seat_transfers, hashes, known_patterns, len(stops.entries.stop))


def _events_of(traffic: Traffic, is_reversed: bool, listed_runs: Ints) -> Events:
    runs, calls, in_seat_transfers, stops = traffic.oriented(is_reversed)
    return build_events(runs, calls, in_seat_transfers, listed_runs, len(stops.exits.stop))
