"""transfers.txt, as rules between pairs of stops."""

import numpy as np
import polars as pl

from solver.files.values import read_whole
from solver.names import positions_in
from solver.timetables.readers.gtfs.feed import Feed
from solver.timetables.timetable import ANY, LONGEST_WAIT, RULE_COLUMNS, Tables

_TIMED, _STAY_SEATED, _IGNORED = 1, 4, 5
_SIDES = ("from", "to")


def read_rules(feed: Feed, tables: Tables) -> pl.DataFrame:
    named = [f"{side}_{what}_id" for side in _SIDES for what in ("stop", "trip", "route")]
    table = feed.table("transfers", [], [*named, "transfer_type", "min_transfer_time"])
    if len(table["transfer_type"].values) == 0:
        return pl.DataFrame(schema=dict.fromkeys(RULE_COLUMNS, pl.Int32))
    kind = read_whole(table["transfer_type"], 0, 5).fill_null(0).to_numpy()
    seconds = read_whole(table["min_transfer_time"], 0, LONGEST_WAIT).fill_null(ANY).to_numpy()
    seated, unknown = kind == _STAY_SEATED, np.zeros(len(kind), np.bool_)
    rules = pl.DataFrame({"type": np.where(seated, _TIMED, kind), "seconds": np.where(seated, ANY, seconds)})
    covered, last_call = _covered_stops(tables), np.cumsum(tables.trips["call_count"].to_numpy()) - 1
    end_calls = {"from": last_call, "to": last_call + 1 - tables.trips["call_count"].to_numpy()}
    for side in _SIDES:
        for what, ids in ("trip", tables.trips["id"]), ("route", tables.routes["id"]):
            given = table[f"{side}_{what}_id"].values
            rules = rules.with_columns(pl.Series(f"{side}_{what}", positions_in(ids, given)))
            unknown |= (given.is_not_null() & (rules[f"{side}_{what}"] < 0)).to_numpy()
        trip = rules[f"{side}_trip"].to_numpy()
        end = tables.stops["id"].gather(tables.calls["stop"].gather(end_calls[side][trip]))
        place = end.zip_with(pl.Series(seated), table[f"{side}_stop_id"].values)
        unknown |= ~place.is_in(covered["id"].implode()).fill_null(False).to_numpy() | (seated & (trip < 0))
        rules = rules.with_columns(place.alias(f"{side}_id"))
    message = "Transfer rules that name an unknown id, a trip that was left out, or an empty station were skipped."
    feed.warn_rows("transfer-with-unknown-id", message, table["transfer_type"], unknown & (kind != _IGNORED))
    rules = rules.filter(~unknown & (kind != _IGNORED)).unique()
    sizes = dict(covered["id"].value_counts().iter_rows())
    pairs = rules["from_id"].replace_strict(sizes, return_dtype=pl.Int64) * rules["to_id"].replace_strict(
        sizes, return_dtype=pl.Int64
    )
    feed.limits.check("max_walks", int(pairs.sum()), "pairs of stops in transfers.txt")
    for side in _SIDES:
        rules = rules.join(covered.select(pl.all().name.prefix(f"{side}_")), on=f"{side}_id")
    rules = rules.with_columns(direct=pl.col("from_direct") + pl.col("to_direct"))
    return rules.select(RULE_COLUMNS).cast(pl.Int32).sort(RULE_COLUMNS)


def _covered_stops(tables: Tables) -> pl.DataFrame:
    """The stops that each id stands for, and whether it names them directly."""
    stops = tables.stops.select("id", stop=pl.int_range(pl.len()), direct=1)
    by_station = stops.with_columns(id=tables.stations["id"].gather(tables.stops["station"]), direct=0)
    return pl.concat([stops, by_station]).unique(["id", "stop"], keep="first")
