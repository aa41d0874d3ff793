"""The walks between stops: those that make transfers, and those that open or close a journey."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.shared_stations import shared_stations_of
from solver.timetables.model.tables import ANY, NO_TRANSFER
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.rules import IS_FOR_ALL_TRAINS
from solver.timetables.network.stop_walks import near_stops, seconds_between
from solver.timetables.walking.pathways import NO_WAY
from solver.timetables.walking.provider import Walking

STOPS = ["from_stop", "to_stop"]


class StopWalks(NamedTuple):
    """Each table has from_stop, to_stop and `delay`, in seconds."""

    between_stops: pl.DataFrame  # those that need no rule for a transfer: in one place, or within the radius
    # The quickest way for each pair of ends, which within a station takes no time.
    opening: pl.DataFrame  # from an `origin` to a stop
    closing: pl.DataFrame  # from a stop to a `target`
    whole: pl.DataFrame  # from an `origin` to a `target`


def build_walks(model: TimetableModel, walking: Walking) -> StopWalks:
    between_stops = _near_pairs(model, walking)
    checkpoint(len(between_stops))
    station = pl.lit(pl.Series(model.station_of_stop))
    ends = {"origin": station.gather("from_stop"), "target": station.gather("to_stop")}
    between_stations = (
        _with_rules(model, between_stops, walking).with_columns(**ends).filter(pl.col("origin") != pl.col("target"))
    )
    staying = pl.DataFrame(dict.fromkeys(STOPS, np.arange(len(model.tables.stops))))
    staying = staying.with_columns(delay=pl.lit(0, pl.Int64), **ends)
    quickest_first = pl.concat([staying, between_stations]).cast(pl.Int32).sort("delay", *STOPS)
    checkpoint(len(between_stops))
    return StopWalks(
        between_stops=between_stops,
        opening=quickest_first.unique(["origin", "to_stop"], keep="first").drop("target"),
        closing=quickest_first.unique(["from_stop", "target"], keep="first").drop("origin"),
        whole=quickest_first.unique(["origin", "target"], keep="first"),
    )


def seconds_between_stops(model: TimetableModel, pairs: pl.DataFrame, walking: Walking) -> Int64s:
    """From each row's from_stop to its to_stop. It may be NO_WAY."""
    return seconds_between(model, pairs["from_stop"].to_numpy(), pairs["to_stop"].to_numpy(), walking)


def _near_pairs(model: TimetableModel, walking: Walking) -> pl.DataFrame:
    station = model.station_of_stop
    model.limits.check("max_walks", int((np.bincount(station) ** 2).sum()), "changes within stations")
    stops = pl.DataFrame({"from_stop": np.arange(len(station)), "station": station})
    together = stops.join(stops.rename({"from_stop": "to_stop"}), on="station").select(STOPS)
    together = together.with_columns(delay=seconds_between_stops(model, together, walking))
    shared = shared_stations_of(model)
    if len(shared.one):
        stop_counts = np.bincount(station)
        model.limits.check("max_walks", int(stop_counts[shared.one] @ stop_counts[shared.other]), "changes of feed")
        across = (
            pl.DataFrame({"station": shared.one, "other": shared.other})
            .join(stops, on="station")
            .join(stops.rename({"from_stop": "to_stop", "station": "other"}), on="other")
        )
        together = pl.concat([together, across.select(*STOPS, delay=seconds_between_stops(model, across, walking))])
    together = together.filter(pl.col("delay") != NO_WAY)
    one, other, delay = near_stops(model, walking)
    near = pl.DataFrame({"from_stop": one, "to_stop": other, "delay": delay})
    are_apart = (station[one] != station[other]) & ~shared.includes(station[one], station[other])
    return pl.concat([together, near.filter(are_apart)])


def _with_rules(model: TimetableModel, between_stops: pl.DataFrame, walking: Walking) -> pl.DataFrame:
    """The walks that may open or close a journey. Rules for all trains add to them, and set their times."""
    rules = model.tables.rules.filter(IS_FOR_ALL_TRAINS, pl.col("type") != NO_TRANSFER).cast(pl.Int64)
    walked = pl.Series(seconds_between_stops(model, rules, walking))
    delay = pl.when(pl.col("seconds") != ANY).then("seconds").otherwise(walked)
    passable = rules.with_columns(delay=delay).filter(walked != NO_WAY)
    ruled = passable.sort("direct", "delay").unique(STOPS, keep="last").select(*STOPS, "delay")
    return pl.concat([ruled, between_stops.join(ruled, on=STOPS, how="anti")])
