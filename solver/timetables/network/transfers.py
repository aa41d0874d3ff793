"""How long a transfer takes, from each exit to each entry.

The tables here have `node` (an exit), `place` (an entry), `delay` in seconds, from_stop and to_stop, and say
whether a transfer is `timed`, which means that the feed guarantees it.
"""

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.timetables.model.tables import TIMED_TRANSFER
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.nodes import Nodes, SharedNodes
from solver.timetables.network.rules import IMPOSSIBLE, IS_PAIR_RULE, rule_delay, rule_key, rule_score
from solver.timetables.network.transfer_times import TransferTimes, usual_seconds
from solver.timetables.network.walks import STOPS, seconds_between_stops
from solver.timetables.walking.provider import Walking

ENDS = ["node", "place"]
COLUMNS = [*ENDS, "delay", *STOPS]


def shared_transfers(
    model: TimetableModel,
    exits: SharedNodes,
    entries: SharedNodes,
    between_stops: pl.DataFrame,
    times: TransferTimes,
    walking: Walking,
) -> pl.DataFrame:
    """The transfers that are possible between shared nodes. Pair rules play no part in them."""
    rules = _with_delays(model, model.tables.rules.filter(~IS_PAIR_RULE), times, walking)
    _check_size(model, exits, entries, pl.concat([between_stops.select(STOPS), rules.select(STOPS)]))
    ruled = (
        rules.with_columns(score=rule_score(), from_key=rule_key("from"), to_key=rule_key("to"))
        .join(exits.matches, left_on=["from_stop", "from_key"], right_on=["stop", "key"])
        .join(entries.matches.rename({"node": "place"}), left_on=["to_stop", "to_key"], right_on=["stop", "key"])
        .sort("score", "direct", "delay", "timed")
        .unique(ENDS, keep="last")
    )
    seconds = usual_seconds(model, between_stops, between_stops["delay"].to_numpy(), times.usual)
    usual = (
        between_stops.with_columns(delay=np.maximum(seconds, times.floor) + times.slack)
        .join(nodes_by_stop(exits.stop, "node", "from_stop"), on="from_stop")
        .join(nodes_by_stop(entries.stop, "place", "to_stop"), on="to_stop")
        .join(ruled, on=ENDS, how="anti")
    )
    possible = ruled.filter(pl.col("delay") != IMPOSSIBLE)
    numbers = pl.col(COLUMNS).cast(pl.Int32)
    return pl.concat([possible.select(numbers, "timed"), usual.select(numbers, timed=False)])


def pair_transfers(
    model: TimetableModel,
    exits: Nodes,
    entries: Nodes,
    rules: pl.DataFrame,
    shared: pl.DataFrame,
    times: TransferTimes,
    walking: Walking,
) -> pl.DataFrame:
    """The transfers that these pair rules decide, with the delay of the `shared` transfer as `otherwise`.

    Either time may be IMPOSSIBLE.
    """
    rules = _with_delays(model, rules, times, walking)
    node = exits.find(rules["from_stop"].to_numpy(), rules["from_trip"].to_numpy())
    place = entries.find(rules["to_stop"].to_numpy(), rules["to_trip"].to_numpy())
    winners = (
        rules.with_columns(node=node, place=place, exit_parent=exits.parent[node], entry_parent=entries.parent[place])
        .sort("direct", "delay", "timed")
        .unique(ENDS, keep="last")
    )
    inherited = shared.select(exit_parent="node", entry_parent="place", otherwise="delay").cast(pl.Int64)
    compared = winners.join(inherited, on=["exit_parent", "entry_parent"], how="left")
    return compared.select(*COLUMNS, "timed", pl.col("otherwise").fill_null(IMPOSSIBLE))


def nodes_by_stop(stop_of_node: Int64s, node: str, stop: str) -> pl.DataFrame:
    """Every node beside its stop, in columns of these names."""
    return pl.DataFrame({node: np.arange(len(stop_of_node)), stop: stop_of_node})


def _with_delays(model: TimetableModel, rules: pl.DataFrame, times: TransferTimes, walking: Walking) -> pl.DataFrame:
    usual = usual_seconds(model, rules, seconds_between_stops(model, rules, walking), times.usual)
    delay = rule_delay(pl.lit(pl.Series(usual)), times.floor, times.slack)
    return rules.cast(pl.Int64).with_columns(delay=delay, timed=pl.col("type") == TIMED_TRANSFER)


def _check_size(model: TimetableModel, exits: SharedNodes, entries: SharedNodes, pairs: pl.DataFrame) -> None:
    one, other = (column.to_numpy() for column in pairs.unique().iter_columns())
    most = np.bincount(exits.stop)[one] @ np.bincount(entries.stop)[other]
    model.limits.check("max_walks", int(most), "changes between stops, and between the routes that rules name")
