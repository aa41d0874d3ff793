"""A timetable prepared for searching: the trains of some days, and the links between them."""

from collections.abc import Callable, Hashable, Sequence
from copy import copy
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from solver.kernels.compiled import Array
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.calls import Calls, build_calls
from solver.timetables.network.ends import Ends, links_between
from solver.timetables.network.events import Events, build_events
from solver.timetables.network.filters import allowed_stops
from solver.timetables.network.footpaths import Links, LinkSources, build_links
from solver.timetables.network.guarantees import Guarantees, build_guarantees
from solver.timetables.network.in_seat_transfers import Continuations, find_continuations
from solver.timetables.network.least_times import LeastTimes, build_least_times
from solver.timetables.network.nodes import Nodes, SharedNodes, shared_nodes, with_own_nodes
from solver.timetables.network.patterns import NO_LINE, Lines, build_lines, line_of_each_run, stop_patterns
from solver.timetables.network.rules import IS_PAIR_RULE
from solver.timetables.network.runs import Runs, Selection, select_runs
from solver.timetables.network.transfers import pair_changes, shared_changes
from solver.timetables.network.walks import Walking, Walks, build_walks

Value = TypeVar("Value")


class NetworkKey(NamedTuple):
    """All that a network depends on, besides its timetable. Its builders never see the options themselves."""

    selection: Selection
    walking: Walking
    min_transfer: int


class SplitStops(NamedTuple):
    pair_rules: pl.DataFrame  # those whose trips both run
    exits: Nodes
    entries: Nodes


class Network:
    """All that a search sees.

    Making one costs nothing. Each part is built at its first use, and the process keeps it under the part of
    the key that it depends on, so networks share what they can. A network holds on to the parts that it has used.

    A mirrored network has time reversed: times are negated, trains run backwards, and exits and entries swap.
    Arriving first in it is leaving last in the true one.
    """

    def __init__(self, model: TimetableModel, key: NetworkKey, is_mirrored: bool = False) -> None:
        self._model = model
        self.key = key
        self.is_mirrored = is_mirrored
        self._ends: Ends | None = None

    def mirror(self) -> "Network":
        mirror = self._mirror()
        return mirror if self._ends is None else mirror.between(self._ends.mirrored())

    def between(self, ends: Ends) -> "Network":
        """The same trains and changes, with other origins or targets than the stations."""
        network = copy(self)
        network._ends = ends
        network.__dict__.pop("links", None)
        return network

    @cached_property
    def runs(self) -> Runs:
        """In true time, even if the network is mirrored."""
        return self._of_trains("runs", self._build_runs)

    @cached_property
    def calls(self) -> Calls:
        if self.is_mirrored:
            return self._of_trains("mirrored calls", lambda: self._true_calls.mirrored())
        return self._true_calls

    @cached_property
    def continuations(self) -> Continuations:
        return self._true_continuations.mirrored() if self.is_mirrored else self._true_continuations

    @cached_property
    def lines(self) -> Lines:
        def build() -> Lines:
            return build_lines(
                self._oriented_runs(),
                self.calls,
                self.continuations,
                self._patterns,
                self._known_lines(),
                len(self._entries.stop),
            )

        return self._of_trains(("lines", self.is_mirrored), build)

    @cached_property
    def events(self) -> Events:
        return self._of_trains(("events", self.is_mirrored), self._build_events)

    @cached_property
    def links(self) -> Links:
        if self._ends is None:
            return self.station_links
        return links_between(self.station_links, self._ends, self.exit_stops, self.entry_stops)

    @cached_property
    def station_links(self) -> Links:
        """The links for journeys from station to station."""

        def build() -> Links:
            sources = self._link_sources()
            return build_links(sources.mirrored() if self.is_mirrored else sources)

        return self._of_changes(("links", self.is_mirrored), build)

    @cached_property
    def least_times(self) -> LeastTimes:
        def build() -> LeastTimes:
            return build_least_times(self.calls, self.lines, self.station_links, self.exit_stops, self.entry_stops)

        name = "least times", self.is_mirrored, self.key.walking, self.key.min_transfer
        return self._of_trains(name, build, family="links")

    @cached_property
    def guarantees(self) -> Guarantees | None:
        """In true time. None if the feed guarantees no change."""
        if not self._model.has_timed_transfers:
            return None
        return self._of_changes("guarantees", lambda: build_guarantees(self._link_sources()))

    def stops_at(self, stations: Sequence[int]) -> Array:
        """By stop, whether it belongs to one of these stations."""
        return np.isin(self._model.station_of_stop, stations)

    def entries_at(self, stations: Sequence[int]) -> Array:
        return np.flatnonzero(self.stops_at(stations)[self.entry_stops])

    @property
    def entry_stops(self) -> Array:
        """By entry."""
        return self._entries.stop

    @property
    def exit_stops(self) -> Array:
        """By exit."""
        return (self._split.entries if self.is_mirrored else self._split.exits).stop

    def _mirror(self) -> "Network":
        return Network(self._model, self.key, not self.is_mirrored)

    @property
    def _entries(self) -> Nodes:
        return self._split.exits if self.is_mirrored else self._split.entries

    def _oriented_runs(self) -> Runs:
        return self.runs.mirrored() if self.is_mirrored else self.runs

    @property
    def _true_calls(self) -> Calls:
        return self._of_trains("calls", self._build_calls)

    @property
    def _true_continuations(self) -> Continuations:
        return self._of_trains("continuations", self._build_continuations)

    @property
    def _patterns(self) -> Array:
        return self._of_trains("patterns", self._build_patterns)

    @cached_property
    def _split(self) -> SplitStops:
        return self._of_trains("nodes", self._build_split)

    def _build_runs(self) -> Runs:
        return select_runs(self._model, self.key.selection)

    def _build_split(self) -> SplitStops:
        rules = self._model.tables.rules.filter(IS_PAIR_RULE)
        has_run = np.zeros(self._model.trip_count, np.bool_)
        has_run[self.runs.trips] = True
        rules = rules.filter(has_run[rules["from_trip"].to_numpy()] & has_run[rules["to_trip"].to_numpy()])
        exits, entries = (with_own_nodes(self._shared_nodes(side), rules, side) for side in ("from", "to"))
        return SplitStops(rules, exits, entries)

    def _build_calls(self) -> Calls:
        allowed = allowed_stops(self._model, self.key.selection.filters)
        return build_calls(self._model, self.runs, self._split.exits, self._split.entries, allowed)

    def _build_continuations(self) -> Continuations:
        return find_continuations(self._model, self.runs, self._true_calls)

    def _build_patterns(self) -> Array:
        return stop_patterns(self.runs, self._true_calls)

    def _known_lines(self) -> Array:
        if self.is_mirrored:  # runs that do not overtake each other do not do so backwards either
            return line_of_each_run(self._mirror().lines)
        return np.full(len(self.runs.trip), NO_LINE)

    def _build_events(self) -> Events:
        return self._events_of(np.arange(len(self.runs.trip)))

    def _events_of(self, runs: Array) -> Events:
        return build_events(self._oriented_runs(), self.calls, self.continuations, runs, len(self.exit_stops))

    def _shared_nodes(self, side: str) -> SharedNodes:
        return self._model.derived(("shared nodes", side), lambda: shared_nodes(self._model, side))

    def _link_sources(self) -> LinkSources:
        model = self._model
        _, walking, min_transfer = self.key
        pair_rules, exits, entries = self._split
        walks: Walks = model.derived(("walks", walking), lambda: build_walks(model, walking), family="walks")
        checkpoint(len(walks.footpaths))
        shared = model.derived(
            ("changes", walking, min_transfer),
            lambda: shared_changes(model, exits.shared, entries.shared, walks.footpaths, min_transfer, walking.speed),
            family="changes",
        )
        pairs = pair_changes(model, exits, entries, pair_rules, shared, min_transfer, walking.speed)
        return LinkSources(exits, entries, shared, pairs, walks, model.station_count, model.station_count)

    def _of_trains(self, name: Hashable, build: Callable[[], Value], family: str | None = None) -> Value:
        """A part that depends on the trains. `name` holds whatever else it depends on."""
        return self._model.derived((name, self.key.selection), lambda: self._announced(build), family)

    def _announced(self, build: Callable[[], Value]) -> Value:
        checkpoint(len(self._model.tables.calls) + len(self._model.tables.starts))
        return build()

    def _of_changes(self, name: Hashable, build: Callable[[], Value]) -> Value:
        """A part that is made of changes and walks. Without pair rules, it is the same whichever trains run."""
        key = self.key if len(self._split.pair_rules) else self.key._replace(selection=None)  # type: ignore[arg-type]
        return self._model.derived((name, key), build, family="links")
