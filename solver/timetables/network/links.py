"""Every step that is not a ride: changes, and the walks at either end of a journey.

A link leads from an exit, or from a station as the origin, to an entry, or to a station as the target.
Stations are numbered after the exits on one side, and after the entries on the other.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.timetables.model.geometry import distance, pairs_within
from solver.timetables.network.nodes import Side, exits_and_entries, rule_key
from solver.timetables.timetable import ANY, Timetable

WALKING_SPEED = 1.2
_TIMED, _NOT_POSSIBLE = 1, 3
_NEVER = 2**62
_COLUMNS = ("node", "place", "delay", "from_stop", "to_stop")
_STOPS = ["from_stop", "to_stop"]


class Links(NamedTuple):
    """The links of a node, quickest first, are those from `first[node]` to `first[node + 1]`."""

    first: Array
    place: Array
    delay: Array
    from_stop: Array
    to_stop: Array
    exit_count: int
    entry_count: int

    @property
    def station_count(self) -> int:
        return len(self.first) - 1 - self.exit_count

    @property
    def nodes(self) -> Array:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


def links_of(timetable: Timetable, min_transfer: int, walk_radius: int, mirrored: bool = False) -> Links:
    def build() -> Links:
        if mirrored:
            return _mirror(links_of(timetable, min_transfer, walk_radius))
        return _Builder(timetable, min_transfer, walk_radius).build()

    return timetable._memo(("links", min_transfer, walk_radius, mirrored), build)


def _mirror(links: Links) -> Links:
    columns = links.place, links.nodes, links.delay, links.to_stop, links.from_stop
    table = pl.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))
    return _index(table, links.entry_count, links.exit_count, links.station_count)


def _index(table: pl.DataFrame, exit_count: int, entry_count: int, station_count: int) -> Links:
    table = table.select(_COLUMNS).cast(pl.Int32).sort("node", "delay", "place", *_STOPS)
    table = table.unique(["node", "place"], keep="first", maintain_order=True)
    node, place, delay, from_stop, to_stop = (column.to_numpy().copy() for column in table.iter_columns())
    first = node.searchsorted(np.arange(exit_count + station_count + 1)).astype(np.int32)
    return Links(first, place, delay, from_stop, to_stop, exit_count, entry_count)


class _Builder:
    def __init__(self, timetable: Timetable, min_transfer: int, walk_radius: int) -> None:
        tables = timetable._tables
        self._limits, self._station_count = timetable._limits, timetable.station_count
        self._exits, self._entries = exits_and_entries(timetable)
        self._lat, self._lon = (tables.stops[name].fill_null(np.nan).to_numpy() for name in ("lat", "lon"))
        self._station = tables.stops["station"].to_numpy().astype(np.int64)
        self._change_time = tables.stations["min_transfer"].fill_null(min_transfer).to_numpy()[self._station]
        self._rules = self._measured(tables.rules.cast(pl.Int64))
        self._near = self._measured(self._near_pairs(walk_radius))

    def build(self) -> Links:
        exit_count, entry_count = len(self._exits.stops), len(self._entries.stops)
        own = pl.DataFrame(dict.fromkeys(_STOPS, np.arange(len(self._station))))
        steps = pl.concat([own.with_columns(delay=pl.lit(0, pl.Int64)), self._walks()])
        origin = exit_count + pl.lit(pl.Series(self._station)).gather("from_stop")
        target = entry_count + pl.lit(pl.Series(self._station)).gather("to_stop")
        parts = [
            self._changes(),
            steps.join(_nodes(self._exits, "node", "from_stop"), on="from_stop").with_columns(place=target),
            steps.join(_nodes(self._entries, "place", "to_stop"), on="to_stop").with_columns(node=origin),
            steps.with_columns(node=origin, place=target),
        ]
        table = pl.concat([part.select(_COLUMNS) for part in parts])
        return _index(table, exit_count, entry_count, self._station_count)

    def _near_pairs(self, walk_radius: int) -> pl.DataFrame:
        """The pairs of stops that need no rule: in one station, or within the radius."""
        self._limits.check("max_walks", int((np.bincount(self._station) ** 2).sum()), "changes within stations")
        stops = pl.DataFrame({"from_stop": np.arange(len(self._station)), "station": self._station})
        together = stops.join(stops.rename({"from_stop": "to_stop"}), on="station").select(_STOPS)
        close = pairs_within(self._lat, self._lon, walk_radius, self._limits)
        return pl.concat([together, pl.DataFrame(dict(zip(_STOPS, close, strict=True)))]).unique()

    def _measured(self, pairs: pl.DataFrame) -> pl.DataFrame:
        """Adds `walk` and `usual`, in seconds, and whether the stops are `apart`, in two stations."""
        one, other = (pairs[name].to_numpy() for name in _STOPS)
        metres = np.nan_to_num(distance(self._lat[one], self._lon[one], self._lat[other], self._lon[other]))
        walk = np.ceil(metres / WALKING_SPEED).astype(np.int64)
        usual = np.maximum(walk, np.maximum(self._change_time[one], self._change_time[other]))
        return pairs.with_columns(walk=walk, usual=usual, apart=self._station[one] != self._station[other])

    def _changes(self) -> pl.DataFrame:
        exit_counts, entry_counts = np.bincount(self._exits.stops), np.bincount(self._entries.stops)
        pairs = pl.concat([self._near.select(_STOPS), self._rules.select(_STOPS)]).unique()
        most = exit_counts[pairs["from_stop"].to_numpy()] @ entry_counts[pairs["to_stop"].to_numpy()]
        self._limits.check("max_walks", int(most), "changes between trips")
        kind, seconds = pl.col("type"), pl.col("seconds")
        delay = pl.when(kind == _NOT_POSSIBLE).then(_NEVER).when(seconds != ANY).then(seconds)
        ruled = (
            self._rules.with_columns(
                delay=delay.when(kind == _TIMED).then(0).otherwise("usual"),
                score=_score("from") + _score("to"),
                from_key=rule_key("from"),
                to_key=rule_key("to"),
            )
            .join(self._exits.matches, left_on=["from_stop", "from_key"], right_on=["stop", "key"])
            .join(
                self._entries.matches.rename({"node": "place"}), left_on=["to_stop", "to_key"], right_on=["stop", "key"]
            )
        )
        usual = (
            self._near.with_columns(delay="usual")
            .join(_nodes(self._exits, "node", "from_stop"), on="from_stop")
            .join(_nodes(self._entries, "place", "to_stop"), on="to_stop")
        )
        winners = _most_specific(ruled, usual, ["node", "place"], ["score", "direct", "delay"], _COLUMNS)
        return winners.filter(pl.col("delay") != _NEVER)

    def _walks(self) -> pl.DataFrame:
        """To another station, before the first ride or after the last."""
        general = (rule_key("from") == ANY) & (rule_key("to") == ANY) & (pl.col("type") != _NOT_POSSIBLE)
        delay = pl.when(pl.col("seconds") != ANY).then("seconds").otherwise("walk")
        ruled = self._rules.filter(general, "apart").with_columns(delay=delay)
        usual = self._near.filter("apart").with_columns(delay="walk")
        return _most_specific(ruled, usual, _STOPS, ["direct", "delay"], (*_STOPS, "delay"))


def _nodes(side: Side, node: str, stop: str) -> pl.DataFrame:
    return pl.DataFrame({node: np.arange(len(side.stops)), stop: side.stops})


def _score(side: str) -> pl.Expr:
    return pl.when(pl.col(f"{side}_trip") != ANY).then(3).when(pl.col(f"{side}_route") != ANY).then(1).otherwise(0)


def _most_specific(
    ruled: pl.DataFrame, usual: pl.DataFrame, pair: list[str], ranking: list[str], columns: tuple[str, ...]
) -> pl.DataFrame:
    """For each pair, its highest ranking rule, or where it has none, the usual."""
    candidates = pl.concat([ruled.sort(ranking, descending=True).select(columns), usual.select(columns)])
    return candidates.unique(pair, keep="first")
