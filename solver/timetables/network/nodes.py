"""Where rides end and begin.

An exit is a stop as a place to alight, and an entry a stop as a place to board. A stop has further
exits and entries for the trips and routes that a transfer rule there names. After that split, the time
of a change depends on its exit and entry alone.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.timetables.timetable import ANY, Timetable

FORBIDDEN = -1


class Side(NamedTuple):
    """The exits, or the entries. The first are the plain ones, numbered as their stops."""

    stops: Array  # by node
    matches: pl.DataFrame  # node, stop, key: the keys of the rules that apply to a node
    of_call: Array  # a node, or FORBIDDEN


def rule_key(side: str) -> pl.Expr:
    """One number for what a side of a rule names: a trip, else a route, else ANY."""
    trip, route = pl.col(f"{side}_trip").cast(pl.Int64), pl.col(f"{side}_route").cast(pl.Int64)
    return pl.when(trip != ANY).then(2 * trip).when(route != ANY).then(2 * route + 1).otherwise(ANY)


def exits_and_entries(timetable: Timetable) -> tuple[Side, Side]:
    def build() -> tuple[Side, Side]:
        alights, boards = timetable._calls["alights"].copy(), timetable._calls["boards"].copy()
        alights[timetable._first_call[:-1]] = boards[timetable._first_call[1:] - 1] = False
        return _side(timetable, "from", alights), _side(timetable, "to", boards)

    return timetable._memo("nodes", build)


def _side(timetable: Timetable, side: str, allowed: Array) -> Side:
    tables, calls = timetable._tables, timetable._calls
    plain = pl.DataFrame({"stop": np.arange(len(tables.stops)), "key": np.full(len(tables.stops), ANY)})
    named = tables.rules.select(stop=pl.col(f"{side}_stop").cast(pl.Int64), key=rule_key(side))
    nodes = pl.concat([plain, named.filter(pl.col("key") != ANY).unique().sort("stop", "key")])
    nodes = nodes.select(pl.int_range(pl.len()).alias("node"), "stop", "key")
    routes = tables.trips["route"].to_numpy().astype(np.int64)
    of_call = calls["stop"].astype(np.int32)
    if len(nodes) > len(plain):
        trips = calls["trip"].astype(np.int64)
        for keys in 2 * routes[trips] + 1, 2 * trips:  # a trip's own node wins
            wanted = pl.DataFrame({"stop": calls["stop"].astype(np.int64), "key": keys})
            found = wanted.join(nodes.slice(len(plain)), on=["stop", "key"], how="left", maintain_order="left")
            of_call = found["node"].fill_null(pl.Series(of_call)).cast(pl.Int32).to_numpy()
    of_trips = nodes.filter(pl.col("key") % 2 == 0)
    by_route = of_trips.with_columns(key=2 * pl.Series(routes).gather(of_trips["key"] // 2) + 1)
    matches = pl.concat([nodes, by_route, nodes.with_columns(key=pl.lit(ANY, pl.Int64))]).unique()
    return Side(nodes["stop"].to_numpy(), matches, np.where(allowed, of_call, FORBIDDEN).astype(np.int32))
