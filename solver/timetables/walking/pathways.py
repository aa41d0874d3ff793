"""The ways inside stations: from platform to platform, and between a platform and the street.

A *door* is where a stop meets the street. Those are the entrances that its pathways lead to. A stop without any is
its own door. The doors are numbered with the stops first, and then the nodes of the pathways.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int64s, Ints
from solver.kernels.ranges import expand_ranges
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.geometry import Places
from solver.timetables.model.pathways import Label, PathwayGraph, is_step_free, search_steps
from solver.timetables.model.timetable import TimetableModel, memory_of
from solver.timetables.options import LONGEST_WAIT
from solver.timetables.walking.provider import Walking, stop_places

NO_WAY = 2**62
"""The seconds between stops that only steps join, for a wheelchair."""


class Links(NamedTuple):
    """Ways from one number to another, in order of the first."""

    start: Int64s
    end: Int64s
    seconds: Int64s

    @classmethod
    def of(cls, start: Ints, end: Ints, seconds: Ints) -> "Links":
        """The quickest for each pair."""
        pair = start.astype(np.int64) << 32 | end
        order = np.argsort(pair)
        first = np.flatnonzero(np.diff(pair[order], prepend=-1))
        kept = pair[order[first]]
        return cls(kept >> 32, kept & 0xFFFFFFFF, np.minimum.reduceat(seconds[order].astype(np.int64), first))

    def count_from(self, starts: Ints) -> Int64s:
        return self.start.searchsorted(starts, "right") - self.start.searchsorted(starts)

    def follow(self, starts: Ints) -> "Links":
        """Every way from each of these. The result's `start` is an index into them."""
        first, stop = self.start.searchsorted(starts), self.start.searchsorted(starts, "right")
        rows = expand_ranges(first, stop)
        return Links(np.repeat(np.arange(len(starts)), stop - first), self.end[rows], self.seconds[rows])


class Doors(NamedTuple):
    """The ways in from the street, or those out to it."""

    places: Places  # by door; no place for one that serves no stop
    of_stop: Links
    to_stops: Links


class Interiors:
    """The insides of all stations, for one kind of traveller."""

    def __init__(self, model: TimetableModel, speed: float, wheelchair: bool) -> None:
        tables = model.tables
        # A step of these searches costs as much as many walks do.
        model.limits.check("max_walks", 10 * search_steps(tables), "steps to search pathways.txt")
        self.stop_count = len(tables.stops)
        self._graph = PathwayGraph(tables, speed, wheelchair)
        self._on_foot = PathwayGraph(tables, speed, wheelchair=False) if wheelchair else self._graph
        self._stop_of_node: list[int] = tables.pathway_nodes["stop"].to_list()
        self._entrances = set(tables.pathway_nodes["is_entrance"].arg_true().to_list())
        self._nodes_of_stop: dict[int, list[int]] = defaultdict(list)
        for node, stop in enumerate(self._stop_of_node):
            if stop >= 0:
                self._nodes_of_stop[stop].append(node)
        self.has_pathways = np.isin(np.arange(self.stop_count), self._stop_of_node)
        nodes = Places.at(*(tables.pathway_nodes[name].to_numpy() for name in ("lat", "lon")))
        places = Places(np.concatenate([stop_places(model).vectors, nodes.vectors]))
        may_be_door = ~_only_steps_lead_to(model) if wheelchair else np.ones(self.stop_count, np.bool_)
        self.entering, self.leaving = (self._doors(places, may_be_door, leaving) for leaving in (False, True))
        self.between = self._between_stops()
        self._joined = self._joined_stops()
        self.places = places
        self.memory = memory_of((self._graph, self._on_foot, self.entering, self.leaving, self.between, places))
        self.memory += self._joined.nbytes

    def doors(self, leaving: bool) -> Doors:
        return self.leaving if leaving else self.entering

    def are_joined(self, door: Ints, other_door: Ints) -> Bools:
        """Whether both are stops that pathways join. A walk between those must not take a short cut past them."""
        joined: Bools = np.isin(door.astype(np.int64) << 32 | other_door, self._joined)
        return joined

    def ways_to_street(self, stop: int, leaving: bool) -> dict[int, Label] | None:
        """A search from a stop that has its entrances in it, or None if no pathways join it to any.

        Where the feed has only the way in, that also serves as the way out, and the other way round.
        """
        starts = self._nodes_of_stop.get(stop, [])
        for directions in (leaving, not leaving), (True, True):
            on_foot = self._on_foot.search(starts, *directions)
            if not self._entrances.isdisjoint(on_foot):
                return on_foot if self._graph is self._on_foot else self._graph.search(starts, *directions)
        return None

    def ways_to_stops(self, stop: int) -> dict[int, tuple[int, dict[int, Label]]]:
        """By each other stop that pathways lead to, its nearest node and the search that found that.

        Without an entrance there is no way round by the street, so a missing way back is the way there.
        """
        starts = self._nodes_of_stop[stop]
        found = self._nearest_nodes(self._graph.search(starts, True, False))
        if self.ways_to_street(stop, leaving=True) is None:
            known = {self._stop_of_node[node] for node in self._on_foot.search(starts, True, False)}
            either_way = self._nearest_nodes(self._graph.search(starts, True, True))
            found |= {other: way for other, way in either_way.items() if other not in known}
        return {other: way for other, way in found.items() if other not in (stop, -1)}

    def _nearest_nodes(self, labels: dict[int, Label]) -> dict[int, tuple[int, dict[int, Label]]]:
        return {self._stop_of_node[node]: (node, labels) for node in reversed(labels)}

    def _doors(self, places: Places, may_be_door: Bools, leaving: bool) -> Doors:
        is_door, rows = may_be_door.copy(), []
        for stop in self._nodes_of_stop:
            checkpoint()
            if (labels := self.ways_to_street(stop, leaving)) is not None:
                is_door[stop] = False
                rows += [(stop, self.stop_count + node, labels[node].seconds) for node in self._entrances & set(labels)]
        own = np.flatnonzero(is_door)
        stops, doors, seconds = np.concatenate([[own, own, np.zeros_like(own)], _columns(rows)], axis=1)
        vectors = np.full_like(places.vectors, np.nan)
        vectors[doors] = places.vectors[doors]
        return Doors(Places(vectors), Links.of(stops, doors, seconds), Links.of(doors, stops, seconds))

    def _between_stops(self) -> Links:
        rows = []
        for stop in self._nodes_of_stop:
            checkpoint()
            rows += [(stop, other, labels[node].seconds) for other, (node, labels) in self.ways_to_stops(stop).items()]
        return Links.of(*_columns(rows))

    def _joined_stops(self) -> Int64s:
        """The pairs that pathways join in any direction, each packed into one number."""
        pairs: set[int] = set()
        for stop, starts in self._nodes_of_stop.items():
            checkpoint()
            others = (self._stop_of_node[node] for node in self._on_foot.search(starts, True, True))
            pairs.update(stop << 32 | other for other in others if other >= 0)
        return np.fromiter(pairs, np.int64)


def interiors_of(model: TimetableModel, walking: Walking) -> Interiors | None:
    """None for a timetable without pathways."""
    if model.tables.pathways.is_empty():
        return None
    key = "interiors", walking.speed, walking.wheelchair
    return model.derived(key, lambda: Interiors(model, walking.speed, walking.wheelchair), family="interiors")


def door_places(model: TimetableModel, walking: Walking, leaving: bool) -> Places:
    """Where walks through the streets end, or with `leaving` begin."""
    interiors = interiors_of(model, walking)
    return stop_places(model) if interiors is None else interiors.doors(leaving).places


def _columns(rows: list[tuple[int, int, int]]) -> Int64s:
    columns = np.array(rows, np.int64).reshape(-1, 3).T
    columns[2] = columns[2].clip(max=LONGEST_WAIT)  # so that sums fit a footpath's 32 bits
    return columns


def _only_steps_lead_to(model: TimetableModel) -> Bools:
    """By stop, whether it has pathways but none for a wheelchair, and the feed does not call it accessible."""
    tables = model.tables
    stop, stops = tables.pathway_nodes["stop"].to_numpy(), np.arange(len(tables.stops))
    step_free = tables.pathways.filter(is_step_free(tables)).select("tail", "head").to_numpy()
    is_accessible = tables.stops.select(pl.col("wheelchair").fill_null(False)).to_series().to_numpy()
    cut_off: Bools = np.isin(stops, stop) & ~np.isin(stops, stop[step_free]) & ~is_accessible
    return cut_off
