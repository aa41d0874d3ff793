"""The transfers that a feed guarantees, by a transfer of type 1."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Int32s, Int64s, Ints
from solver.timetables.network.footpaths import FootpathSources
from solver.timetables.network.nodes import Lookup
from solver.timetables.network.rules import IMPOSSIBLE
from solver.timetables.network.transfers import ENDS


class Guarantees(NamedTuple):
    exit_stop: Int64s
    entry_stop: Int64s
    exit_parent: Int64s
    entry_parent: Int64s
    between_shared: Lookup
    by_pair_rules: Lookup

    def seconds(self, exits: Int32s, entries: Int32s) -> Ints:
        """How long each transfer takes if it is guaranteed, and otherwise IMPOSSIBLE."""
        impossible = np.full(len(exits), IMPOSSIBLE)
        shared = self.between_shared.find(self.exit_parent[exits], self.entry_parent[entries], otherwise=impossible)
        return self.by_pair_rules.find(exits, entries, otherwise=shared)

    def covers(self, exit_node: int, entry: int) -> bool:
        return bool(self.seconds(np.array([exit_node]), np.array([entry]))[0] != IMPOSSIBLE)


def build_guarantees(sources: FootpathSources) -> Guarantees:
    exits, entries = sources.exits, sources.entries
    shared = _lookup(sources.shared_transfers.filter("timed"))
    return Guarantees(exits.stop, entries.stop, exits.parent, entries.parent, shared, _lookup(sources.pair_transfers))


def _lookup(transfers: pl.DataFrame) -> Lookup:
    seconds = pl.when("timed").then(pl.col("delay").cast(pl.Int64)).otherwise(IMPOSSIBLE)
    return Lookup.of(*(column.to_numpy() for column in transfers.select(*ENDS, seconds).iter_columns()))
