"""Every step that is not a ride: transfers, and the walks at either end of a journey.

A footpath leads from a node to a place. The nodes are the exits and then the origins. The places are the entries,
then the targets, and then the spans of entries.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.allocation import read_only
from solver.kernels.arrays import Int32s, Int64s
from solver.kernels.compiled import in_place, inlined, kernel
from solver.kernels.ranges import range_bounds
from solver.runtime.cancellation import checkpoint
from solver.timetables.network.nodes import Nodes
from solver.timetables.network.rules import IMPOSSIBLE
from solver.timetables.network.spans import END, START, footpaths_to_own_entries
from solver.timetables.network.transfers import COLUMNS, nodes_by_stop
from solver.timetables.network.walks import StopWalks

_PLACE, _DELAY = range(2)
_FEW_FOOTPATHS = 128
_REVERSED_COLUMNS = {"node": "place", "from_stop": "to_stop", "origin": "target"}
_REVERSED_COLUMNS |= {second: first for first, second in _REVERSED_COLUMNS.items()}


class Footpaths(NamedTuple):
    """The footpaths of a node, quickest first, are those from `first[node]` to `first[node + 1]`."""

    first: Int32s
    # By footpath.
    place: Int32s
    delay: Int32s
    from_stop: Int32s
    to_stop: Int32s
    spans: Int32s  # START and END of the entries in each
    exit_count: int
    entry_count: int
    first_span: int  # as a place
    longest_delay: int

    @property
    def origin_count(self) -> int:
        return len(self.first) - 1 - self.exit_count

    @property
    def target_count(self) -> int:
        return self.first_span - self.entry_count

    def quickest(self, node: int, place: int) -> int | None:
        """The footpath from a node to a place, or to a span that holds it."""
        first = self.first.item(node)
        places = self.place[first : self.first.item(node + 1)]
        leads = places == place
        if len(self.spans):
            to_spans = np.flatnonzero(places >= self.first_span)
            spans = self.spans[places[to_spans] - self.first_span]
            leads[to_spans] = (spans[:, START] <= place) & (place < spans[:, END])
        (found,) = leads.nonzero()
        return int(first + found.item(0)) if len(found) else None


@inlined
def entries_of(footpaths: Footpaths, place: int) -> tuple[int, int]:
    """The range of entries that a place stands for, which for a target is empty."""
    if place >= footpaths.first_span:
        span = place - footpaths.first_span
        return int(footpaths.spans[span, START]), int(footpaths.spans[span, END])
    return int(place), int(place) + (place < footpaths.entry_count)


class FootpathSources(NamedTuple):
    """What footpaths are made of."""

    exits: Nodes
    entries: Nodes
    shared_transfers: pl.DataFrame
    pair_transfers: pl.DataFrame
    walks: StopWalks
    origin_count: int
    target_count: int

    def reversed(self) -> "FootpathSources":
        """With time reversed, every footpath leads the other way."""
        between_stops, opening, closing, whole = map(_turned, self.walks)
        return FootpathSources(
            exits=self.entries,
            entries=self.exits,
            shared_transfers=_turned(self.shared_transfers),
            pair_transfers=_turned(self.pair_transfers),
            walks=StopWalks(between_stops, opening=closing, closing=opening, whole=whole),
            origin_count=self.target_count,
            target_count=self.origin_count,
        )


def build_footpaths(sources: FootpathSources) -> Footpaths:
    exit_count = len(sources.exits.stop)
    entry_count = len(sources.entries.stop)
    first_span = entry_count + sources.target_count
    pairs = sources.pair_transfers.filter(pl.col("delay") != pl.col("otherwise"))
    to_shared = _footpaths_to_shared_entries(sources)
    # A rule that shortens a transfer is one more footpath. One that lengthens it must also take the quicker away.
    holes = pairs.filter(pl.col("delay") > pl.col("otherwise"))
    to_own, spans = footpaths_to_own_entries(to_shared, sources.entries, holes, first_span)
    by_pair_rules = _as_footpaths(pairs.filter(pl.col("delay") != IMPOSSIBLE))
    parts = [to_shared, to_own, by_pair_rules, *_footpaths_to_targets(sources)]
    first, (place, delay, from_stop, to_stop) = _by_node(parts, exit_count + sources.origin_count)
    return Footpaths(
        first, place, delay, from_stop, to_stop, spans, exit_count, entry_count, first_span, int(delay.max())
    )


def _footpaths_to_shared_entries(sources: FootpathSources) -> pl.DataFrame:
    exits, transfers = sources.exits, sources.shared_transfers
    own_exits = pl.DataFrame({"own": np.arange(len(exits.stop)), "node": exits.parent})[exits.shared_count :]
    inherited = transfers.join(own_exits.cast(pl.Int32), on="node").with_columns(node="own")
    entries = nodes_by_stop(sources.entries.shared.stop, "place", "to_stop").cast(pl.Int32)
    opening = sources.walks.opening.join(entries, on="to_stop").with_columns(node=len(exits.stop) + pl.col("origin"))
    return pl.concat(map(_as_footpaths, [transfers, inherited, opening]))


def _footpaths_to_targets(sources: FootpathSources) -> list[pl.DataFrame]:
    target = len(sources.entries.stop) + pl.col("target")
    exits = nodes_by_stop(sources.exits.stop, "node", "from_stop").cast(pl.Int32)
    closing = sources.walks.closing.join(exits, on="from_stop").with_columns(place=target)
    whole = sources.walks.whole.with_columns(node=len(exits) + pl.col("origin"), place=target)
    return [_as_footpaths(closing), _as_footpaths(whole)]


def _by_node(parts: list[pl.DataFrame], node_count: int) -> tuple[Int32s, Int32s]:
    """Where each node's footpaths begin, and their other columns. They are copied only once, since they can be many."""
    counts = sum(np.bincount(part["node"].to_numpy(), minlength=node_count) for part in parts)
    first = range_bounds(np.asarray(counts)).astype(np.int32)
    columns = np.empty((len(COLUMNS) - 1, first[-1]), np.int32)
    free = first.copy()
    for part in parts:
        checkpoint(len(part))
        places = _take_places(read_only(part["node"].to_numpy()), free)
        for column, name in zip(columns, COLUMNS[1:], strict=True):
            column[places] = part[name].to_numpy()
    _quickest_first(first, columns)
    return first, columns


@kernel
def _take_places(nodes: Int32s, free: Int32s) -> Int64s:
    places = np.empty(len(nodes), np.int64)
    for footpath, node in enumerate(nodes):
        places[footpath] = free[node]
        free[node] += 1
    return places


@kernel
def _quickest_first(first: Int32s, columns: Int32s) -> None:
    """Sort each node's footpaths by delay and place."""
    most = 0
    for node in range(len(first) - 1):
        most = max(most, first[node + 1] - first[node])
    keys, order, unsorted = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int32)
    for node in range(len(first) - 1):
        start, count = first[node], first[node + 1] - first[node]
        for footpath in range(count):
            keys[footpath] = np.int64(columns[_DELAY, start + footpath]) << 32 | columns[_PLACE, start + footpath]
        if count <= _FEW_FOOTPATHS:
            _order_few(keys[:count], order)
        else:
            by_key = np.argsort(keys[:count], kind="mergesort")
            for footpath in range(count):  # assigning to a slice takes two seconds to compile
                order[footpath] = by_key[footpath]
        for column in range(len(columns)):
            for footpath in range(count):
                unsorted[footpath] = columns[column, start + footpath]
            for footpath in range(count):
                columns[column, start + footpath] = unsorted[order[footpath]]


@in_place
def _order_few(keys: Int64s, order: Int64s) -> None:
    """A key's place is the count of those before it, which takes no branch."""
    for one in range(len(keys)):
        key, place = keys[one], 0
        for other in range(len(keys)):
            place += keys[other] < key + (other < one)
        order[place] = one


def _as_footpaths(table: pl.DataFrame) -> pl.DataFrame:
    return table.select(COLUMNS).cast(pl.Int32)


def _turned(table: pl.DataFrame) -> pl.DataFrame:
    return table.rename(_REVERSED_COLUMNS, strict=False)
