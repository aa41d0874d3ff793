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
from solver.timetables.model.live_runs import NO_TRIP, Relation
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls, build_calls
from solver.timetables.network.events import Events, build_events, merge_events
from solver.timetables.network.filters import allowed_stops, filtered_runs
from solver.timetables.network.footpaths import Footpaths
from solver.timetables.network.in_seat_transfers import InSeatTransfers, find_in_seat_transfers
from solver.timetables.network.least_times import LeastTimes, build_least_times, lowered
from solver.timetables.network.live_patterns import regroup
from solver.timetables.network.nodes import Nodes, SharedNodes, shared_nodes, with_own_nodes
from solver.timetables.network.overlay import Overlay, build_overlay, runs_moved_into, unbroken
from solver.timetables.network.patterns import (
    NO_PATTERN,
    Grouping,
    Patterns,
    RunCalls,
    build_patterns,
    call_hashes,
    group_runs,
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

    @abstractmethod
    def least_times(self, is_reversed: bool, footpaths: Footpaths, footpaths_key: Hashable) -> LeastTimes:
        """`footpaths_key` holds what the footpaths depend on, besides the trains."""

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
    further_runs = live.derived(("moved into", days), lambda: runs_moved_into(model, live.table, days))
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
        filters = self.selection.filters
        if filters.wheelchair:  # an update may allow a run that the plan bars, and its pair rules must then hold
            on_foot = self.selection._replace(filters=filters._replace(wheelchair=False))
            return PlannedTraffic(self._model, on_foot).stops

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
        def group(runs: RunCalls, calls: Calls) -> Grouping:
            # Runs that do not overtake each other do not do so backwards either.
            known = self.pattern_of_each_run(False) if is_reversed else np.full(len(runs.shift), NO_PATTERN)
            return group_runs(runs, calls, self.hashes, known)

        return self.kept(("patterns", is_reversed), lambda: _patterns_of(self, is_reversed, group))

    def pattern_of_each_run(self, is_reversed: bool) -> Int64s:
        return self.kept(("pattern of each run", is_reversed), lambda: pattern_of_each_run(self.patterns(is_reversed)))

    def least_times(self, is_reversed: bool, footpaths: Footpaths, footpaths_key: Hashable) -> LeastTimes:
        def build() -> LeastTimes:
            _, calls, _, (_, exits, entries) = self.oriented(is_reversed)
            return build_least_times(calls, self.patterns(is_reversed), footpaths, exits.stop, entries.stop)

        return self.kept(("least times", is_reversed, footpaths_key), build, family="footpaths")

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
        return self.kept("calls", lambda: _joined(self._plan.calls, self._overlay.calls))

    @property
    def reversed_calls(self) -> Calls:
        return self.kept("reversed calls", lambda: _joined(self._overlay.calls.reversed(), self._plan.reversed_calls))

    @property
    def in_seat_transfers(self) -> InSeatTransfers:
        def build() -> InSeatTransfers:
            runs, planned = self.runs, self._plan.in_seat_transfers
            extra = [run for run in runs.live if run >= len(self._plan.runs.trip)]
            if any(runs.live[run].relation is Relation.UPDATED for run in extra):  # only its update passes the filters
                trip = runs.trip.copy()
                trip[self._overlay.cut_off] = NO_TRIP
                planned = find_in_seat_transfers(self._model, runs._replace(trip=trip), self.calls)
            return unbroken(planned, self._overlay, self.calls)

        return self.kept("in-seat transfers", build)

    def patterns(self, is_reversed: bool) -> Patterns:
        def group(runs: RunCalls, calls: Calls) -> Grouping:
            overlay = self._overlay
            hashes = self.kept("hashes", lambda: hash_calls(overlay.calls, overlay.call_bounds))
            return regroup(self._plan.patterns(is_reversed), self._plan.hashes, runs, calls, overlay.touched, hashes)

        return self.kept(("patterns", is_reversed), lambda: _patterns_of(self, is_reversed, group))

    def least_times(self, is_reversed: bool, footpaths: Footpaths, footpaths_key: Hashable) -> LeastTimes:
        def build() -> LeastTimes:
            runs, calls, in_seat_transfers, (_, exits, entries) = self.oriented(is_reversed)
            touched, of_plan = self._overlay.touched, self._plan.pattern_of_each_run(is_reversed)
            if (np.maximum(*in_seat_transfers) >= len(of_plan)).any():  # the plan's graph lacks such a transfer
                return build_least_times(calls, self.patterns(is_reversed), footpaths, exits.stop, entries.stop)
            pattern_of = np.full(len(touched), NO_PATTERN)
            replaced = touched[touched < len(of_plan)]
            pattern_of[: len(replaced)] = of_plan[replaced]
            planned = self._plan.least_times(is_reversed, footpaths, footpaths_key)
            live = RunCalls(*(column[touched] for column in RunCalls.of(runs)))
            return lowered(planned, calls, live, pattern_of, exits.stop, entries.stop)

        return self.kept(("least times", is_reversed, footpaths_key), build, family="footpaths")

    def events(self, is_reversed: bool) -> Events:
        def build() -> Events:
            # An in-seat transfer is an event of its second run, which changes if the transfer is broken or new.
            is_fresh = np.zeros(len(self.runs.trip), np.bool_)
            is_fresh[self._overlay.touched] = True
            first, second = map(np.append, *(each.oriented(is_reversed)[2] for each in (self._plan, self)))
            is_fresh[second[is_fresh[first]]] = True
            fresh = _events_of(self, is_reversed, np.flatnonzero(is_fresh))
            return merge_events(self._plan.events(is_reversed), fresh, is_fresh)

        return self.kept(("events", is_reversed), build)

    @cached_property
    def _overlay(self) -> Overlay:
        def build() -> Overlay:
            filters = self.selection.filters
            runs = filtered_runs(self._model, self._live.table, filters)
            _, exits, entries = self.stops
            return build_overlay(self._plan.runs, runs, exits, entries, allowed_stops(self._model, filters))

        return self.kept("overlay", build)


def _joined(first: Calls, second: Calls) -> Calls:
    return Calls(*map(np.concatenate, zip(first, second, strict=True)))


def _patterns_of(traffic: Traffic, is_reversed: bool, group: Callable[[RunCalls, Calls], Grouping]) -> Patterns:
    runs, calls, in_seat_transfers, stops = traffic.oriented(is_reversed)
    placed = RunCalls.of(runs)
    return build_patterns(group(placed, calls), placed, calls, in_seat_transfers, len(stops.entries.stop))


def _events_of(traffic: Traffic, is_reversed: bool, listed_runs: Ints) -> Events:
    runs, calls, in_seat_transfers, stops = traffic.oriented(is_reversed)
    return build_events(runs, calls, in_seat_transfers, listed_runs, len(stops.exits.stop))
