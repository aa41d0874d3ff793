"""A network under live data."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np

from solver.kernels.compiled import Array
from solver.runtime.lazy import cached_property
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls
from solver.timetables.network.events import Events
from solver.timetables.network.filters import allowed_stops, allowed_trips, allows_run
from solver.timetables.network.in_seat_transfers import Continuations
from solver.timetables.network.merged_events import merge_events
from solver.timetables.network.network import Network, NetworkKey, SplitStops
from solver.timetables.network.overlay import Overlay, build_overlay, runs_moved_into, unbroken
from solver.timetables.network.patterns import NO_LINE, hash_calls, line_of_each_run
from solver.timetables.network.runs import Runs

Value = TypeVar("Value")


def network_of(model: TimetableModel, key: NetworkKey, live: Live) -> Network:
    if not live.runs:
        return Network(model, key)
    days = key.selection.days
    further_runs = live.derived(("moved into", days), lambda: runs_moved_into(model, live.runs.values(), days))
    return LiveNetwork(model, key._replace(selection=key.selection._replace(further_runs=further_runs)), live)


class LiveNetwork(Network):
    """The planned network of the same key, with the live runs laid over it.

    Only their calls are worked through. The plan's other calls and events are copied as they stand, and its
    nodes and links are shared.
    """

    def __init__(self, model: TimetableModel, key: NetworkKey, live: Live, is_mirrored: bool = False) -> None:
        super().__init__(model, key, is_mirrored)
        self._live = live
        self._plan = Network(model, key, is_mirrored)

    def _mirror(self) -> "LiveNetwork":
        return LiveNetwork(self._model, self.key, self._live, not self.is_mirrored)

    @cached_property
    def _overlay(self) -> Overlay:
        return self._of_trains("overlay", self._build_overlay)

    def _build_overlay(self) -> Overlay:
        filters = self.key.selection.filters
        trips = allowed_trips(self._model, filters)
        live_runs = (run for run in self._live.runs.values() if not run.is_extra or allows_run(run, filters, trips))
        _, exits, entries = self._split
        return build_overlay(self._plan.runs, live_runs, exits, entries, allowed_stops(self._model, filters))

    def _build_runs(self) -> Runs:
        return self._overlay.runs

    def _build_split(self) -> SplitStops:
        return self._plan._split

    def _build_calls(self) -> Calls:
        return Calls(*map(np.concatenate, zip(self._plan._true_calls, self._overlay.calls, strict=True)))

    def _build_continuations(self) -> Continuations:
        planned = self._plan._true_continuations
        holds = unbroken(planned, self.runs, self._true_calls)
        return Continuations(planned.first[holds], planned.second[holds])

    def _build_patterns(self) -> Array:
        patterns = np.resize(self._plan._patterns, len(self.runs.trip))
        patterns[self._overlay.touched] = hash_calls(self._overlay.calls, self._overlay.call_bounds)
        return patterns

    def _known_lines(self) -> Array:
        known = np.resize(line_of_each_run(self._plan.lines), len(self.runs.trip))
        known[self._overlay.touched] = NO_LINE
        return known

    def _build_events(self) -> Events:
        # A continuation is an event of its second run, which changes if the continuation is broken.
        planned = self._plan.continuations
        after_live = planned.second[np.isin(planned.first, self._overlay.touched)]
        fresh_runs = np.union1d(self._overlay.touched, after_live)
        return merge_events(self._plan.events, self._events_of(fresh_runs), fresh_runs)

    def _of_trains(self, name: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        return self._live.derived((name, self.key.selection), build, family)
