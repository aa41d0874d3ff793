"""Every step that is not a ride: changes, and the walks at either end of a journey.

A link leads from a node to a place. The nodes are the exits and then the origins. The places are the entries,
then the targets, and then the spans of entries.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.allocation import read_only
from solver.kernels.compiled import Array, in_place, kernel
from solver.kernels.ranges import range_bounds
from solver.runtime.cancellation import checkpoint
from solver.timetables.network.nodes import Nodes
from solver.timetables.network.rules import IMPOSSIBLE
from solver.timetables.network.spans import links_to_own_entries
from solver.timetables.network.transfers import COLUMNS, nodes_by_stop
from solver.timetables.network.walks import Walks

_PLACE, _DELAY = range(2)
_FEW_LINKS = 128
_MIRRORED_COLUMNS = {"node": "place", "from_stop": "to_stop", "origin": "target"}
_MIRRORED_COLUMNS |= {second: first for first, second in _MIRRORED_COLUMNS.items()}


class Links(NamedTuple):
    """The links of a node, quickest first, are those from `first[node]` to `first[node + 1]`."""

    first: Array
    # By link.
    place: Array
    delay: Array
    from_stop: Array
    to_stop: Array
    spans: Array  # START and END of the entries in each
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


class LinkSources(NamedTuple):
    """What links are made of."""

    exits: Nodes
    entries: Nodes
    shared_changes: pl.DataFrame
    pair_changes: pl.DataFrame
    walks: Walks
    origin_count: int
    target_count: int

    def mirrored(self) -> "LinkSources":
        """With time reversed, every link leads the other way."""
        footpaths, opening, closing, whole = map(_turned, self.walks)
        return LinkSources(
            exits=self.entries,
            entries=self.exits,
            shared_changes=_turned(self.shared_changes),
            pair_changes=_turned(self.pair_changes),
            walks=Walks(footpaths, opening=closing, closing=opening, whole=whole),
            origin_count=self.target_count,
            target_count=self.origin_count,
        )


def build_links(sources: LinkSources) -> Links:
    exit_count = len(sources.exits.stop)
    entry_count = len(sources.entries.stop)
    first_span = entry_count + sources.target_count
    pairs = sources.pair_changes.filter(pl.col("delay") != pl.col("otherwise"))
    to_shared = _links_to_shared_entries(sources)
    # A rule that shortens a change is one more link. One that lengthens it must also take the quicker link away.
    holes = pairs.filter(pl.col("delay") > pl.col("otherwise"))
    to_own, spans = links_to_own_entries(to_shared, sources.entries, holes, first_span)
    by_pair_rules = _as_links(pairs.filter(pl.col("delay") != IMPOSSIBLE))
    parts = [to_shared, to_own, by_pair_rules, *_links_to_targets(sources)]
    first, (place, delay, from_stop, to_stop) = _by_node(parts, exit_count + sources.origin_count)
    return Links(first, place, delay, from_stop, to_stop, spans, exit_count, entry_count, first_span, int(delay.max()))


def _links_to_shared_entries(sources: LinkSources) -> pl.DataFrame:
    exits, changes = sources.exits, sources.shared_changes
    own_exits = pl.DataFrame({"own": np.arange(len(exits.stop)), "node": exits.parent})[exits.shared_count :]
    inherited = changes.join(own_exits.cast(pl.Int32), on="node").with_columns(node="own")
    entries = nodes_by_stop(sources.entries.shared.stop, "place", "to_stop").cast(pl.Int32)
    opening = sources.walks.opening.join(entries, on="to_stop").with_columns(node=len(exits.stop) + pl.col("origin"))
    return pl.concat(map(_as_links, [changes, inherited, opening]))


def _links_to_targets(sources: LinkSources) -> list[pl.DataFrame]:
    target = len(sources.entries.stop) + pl.col("target")
    exits = nodes_by_stop(sources.exits.stop, "node", "from_stop").cast(pl.Int32)
    closing = sources.walks.closing.join(exits, on="from_stop").with_columns(place=target)
    whole = sources.walks.whole.with_columns(node=len(exits) + pl.col("origin"), place=target)
    return [_as_links(closing), _as_links(whole)]


def _by_node(parts: list[pl.DataFrame], node_count: int) -> tuple[Array, Array]:
    """Where each node's links begin, and their other columns. They are copied only once, since they can be many."""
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
def _take_places(nodes: Array, free: Array) -> Array:
    places = np.empty(len(nodes), np.int64)
    for link, node in enumerate(nodes):
        places[link] = free[node]
        free[node] += 1
    return places


@kernel
def _quickest_first(first: Array, columns: Array) -> None:
    """Sort each node's links by delay and place."""
    most = 0
    for node in range(len(first) - 1):
        most = max(most, first[node + 1] - first[node])
    keys, order, unsorted = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most, np.int32)
    for node in range(len(first) - 1):
        start, count = first[node], first[node + 1] - first[node]
        for link in range(count):
            keys[link] = np.int64(columns[_DELAY, start + link]) << 32 | columns[_PLACE, start + link]
        if count <= _FEW_LINKS:
            _order_few(keys[:count], order)
        else:
            order[:count] = np.argsort(keys[:count], kind="mergesort")
        for column in range(len(columns)):
            for link in range(count):
                unsorted[link] = columns[column, start + link]
            for link in range(count):
                columns[column, start + link] = unsorted[order[link]]


@in_place
def _order_few(keys: Array, order: Array) -> None:
    """A key's place is the count of those before it, which takes no branch."""
    for one in range(len(keys)):
        key, place = keys[one], 0
        for other in range(len(keys)):
            place += keys[other] < key + (other < one)
        order[place] = one


def _as_links(table: pl.DataFrame) -> pl.DataFrame:
    return table.select(COLUMNS).cast(pl.Int32)


def _turned(table: pl.DataFrame) -> pl.DataFrame:
    return table.rename(_MIRRORED_COLUMNS, strict=False)
