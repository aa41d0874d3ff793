"""Where rides end and begin.

An exit is a stop as a place to alight, and an entry a stop as a place to board. Both are nodes. Transfer
rules split a stop into several nodes, until the time of a transfer depends on its exit and its entry alone:

1. Each stop has a plain node, with the stop's own number.
2. It has one more for each route that a rule there names, and for each set of trips that rules there name and
   treat alike. These and the plain nodes are the shared ones, and are the same on every date.
3. A trip that a pair rule names has a node of its own there, but only while both trips of that rule run.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Int32s, Int64s, Ints
from solver.timetables.model.tables import ANY
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.rules import IS_PAIR_RULE, route_key, rule_key, trip_key

FORBIDDEN = -1
"""In place of a node, at a call where nobody may alight, or nobody may board."""

_OTHER_SIDE = {"from": "to", "to": "from"}


class Lookup(NamedTuple):
    """Values by two numbers, such as nodes by their stop and trip."""

    keys: Int64s  # sorted
    values: Int64s

    @classmethod
    def of(cls, firsts: Ints, seconds: Ints, values: Int64s) -> "Lookup":
        keys = _packed(firsts, seconds)
        order = np.argsort(keys)
        return cls(keys[order], values[order])

    def find(self, firsts: Ints, seconds: Ints, otherwise: Ints) -> Ints:
        if len(self.keys) == 0:
            return otherwise
        wanted = _packed(firsts, seconds)
        nearest = self.keys.searchsorted(wanted).clip(max=len(self.keys) - 1)
        return np.where(self.keys[nearest] == wanted, self.values[nearest], otherwise)


class SharedNodes(NamedTuple):
    """The shared exits, or the shared entries."""

    stop: Int64s  # by node
    matches: pl.DataFrame  # node, stop, key: a row for each `rule_key` that applies to a node
    by_route: Lookup
    by_trip: Lookup
    route_of_trip: Int32s

    def find(self, stops: Ints, trips: Ints, routes: Int64s | None = None) -> Ints:
        of_route = self.by_route.find(stops, self.route_of_trip[trips] if routes is None else routes, otherwise=stops)
        return self.by_trip.find(stops, trips, otherwise=of_route)


class Nodes(NamedTuple):
    """All the exits of a network, or all its entries: the shared ones, and then the trips' own."""

    shared: SharedNodes
    stop: Int64s  # by node
    parent: Int64s  # by node: the shared node whose general rules it follows. Own nodes are ordered by this.
    own: Lookup

    @property
    def shared_count(self) -> int:
        return len(self.shared.stop)

    def find(self, stops: Ints, trips: Int64s, routes: Int64s | None = None) -> Ints:
        """The node at which each trip calls at each stop. `routes` is needed if a trip may be -1, for none."""
        return self.own.find(stops, trips, otherwise=self.shared.find(stops, trips, routes))


def shared_nodes(model: TimetableModel, side: str) -> SharedNodes:
    """The exits for the side "from" of the rules, and the entries for "to"."""
    stop_count = len(model.tables.stops)
    route_of_trip = model.tables.trips["route"]
    plain = pl.DataFrame({"node": np.arange(stop_count), "stop": np.arange(stop_count)})
    for_any = pl.lit(ANY, pl.Int64).alias("key")
    rules = model.tables.rules.filter(~IS_PAIR_RULE, rule_key(side) != ANY)
    if rules.is_empty():  # as in most feeds, which are spared the joins below
        nothing = Lookup(*np.empty((2, 0), np.int64))
        return SharedNodes(
            np.arange(stop_count), plain.with_columns(for_any), nothing, nothing, route_of_trip.to_numpy()
        )
    named = _named_by_rules(rules, side)
    routes = named.filter(pl.col("trip") == ANY).select("stop", "route").unique().sort("stop", "route")
    routes = routes.with_columns(node=stop_count + pl.int_range(pl.len()), key=route_key(pl.col("route")))
    trips = _trips_treated_alike(named, routes, route_of_trip, first_node=stop_count + len(routes))
    examples = trips.unique("node", keep="first", maintain_order=True)  # any trip of a node stands for all
    nodes = pl.concat(part.select("node", "stop") for part in (plain, routes, examples))
    matches = [
        nodes.with_columns(for_any),
        routes.select("node", "stop", "key"),
        examples.select("node", "stop", key=trip_key(pl.col("trip"))),
        examples.filter(pl.col("route") != ANY).select("node", "stop", key=route_key(pl.col("route"))),
    ]
    return SharedNodes(
        stop=nodes["stop"].to_numpy(),
        matches=pl.concat(matches),
        by_route=Lookup.of(*(routes[name].to_numpy() for name in ("stop", "route", "node"))),
        by_trip=Lookup.of(*(trips[name].to_numpy() for name in ("stop", "trip", "node"))),
        route_of_trip=route_of_trip.to_numpy(),
    )


def with_own_nodes(shared: SharedNodes, pair_rules: pl.DataFrame, side: str) -> Nodes:
    named = pair_rules.select(f"{side}_stop", f"{side}_trip").unique()
    stops, trips = (column.to_numpy() for column in named.iter_columns())
    parents = shared.find(stops, trips)
    order = np.lexsort((trips, parents))
    first_own = len(shared.stop)
    return Nodes(
        shared=shared,
        stop=np.concatenate([shared.stop, stops[order]]),
        parent=np.concatenate([np.arange(first_own), parents[order]]),
        own=Lookup.of(stops[order], trips[order], first_own + np.arange(len(order))),
    )


def _named_by_rules(rules: pl.DataFrame, side: str) -> pl.DataFrame:
    """For each rule: the stop, trip and route of this side, and the rest of it as `effect`."""
    other = _OTHER_SIDE[side]
    effect = pl.concat_str(f"{other}_stop", rule_key(other), "direct", "type", "seconds", separator=" ")
    named = (pl.col(f"{side}_{what}").cast(pl.Int64).alias(what) for what in ("stop", "trip", "route"))
    return rules.select(*named, effect=effect)


def _trips_treated_alike(
    named: pl.DataFrame, routes: pl.DataFrame, route_of_trip: pl.Series, first_node: int
) -> pl.DataFrame:
    """Stop, trip, route and node, ordered by node. The route is ANY unless a rule at that stop names it."""
    effects = pl.col("effect").unique().sort().str.join(",")
    trips = named.filter(pl.col("trip") != ANY).group_by("stop", "trip").agg(effects)
    trips = trips.with_columns(route=route_of_trip.gather(trips["trip"]).cast(pl.Int64))
    trips = trips.join(routes.select("stop", "route", named_route="route"), on=["stop", "route"], how="left")
    trips = trips.with_columns(route=pl.col("named_route").fill_null(ANY)).sort("stop", "route", "effect", "trip")
    return trips.with_columns(node=first_node + pl.struct("stop", "route", "effect").rle_id().cast(pl.Int64))


def _packed(firsts: Ints, seconds: Ints) -> Int64s:
    packed: Int64s = (firsts.astype(np.int64) << 32) + seconds
    return packed
