"""Walks between stops. Every walking time comes from `walking_seconds`, which takes straight lines."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.compiled import Array
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.geometry import distance, pairs_within
from solver.timetables.model.tables import ANY, NO_TRANSFER
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.rules import rule_key

STOPS = ["from_stop", "to_stop"]


class Walking(NamedTuple):
    """Everything that decides where one can walk, and how long that takes."""

    radius: int
    speed: float  # in metres a second


class Walks(NamedTuple):
    """Each table has from_stop, to_stop and `delay`, in seconds."""

    footpaths: pl.DataFrame  # between the stops that need no rule for a change: in one station, or within the radius
    # The quickest way for each pair of ends, which within a station takes no time.
    opening: pl.DataFrame  # from an `origin` to a stop
    closing: pl.DataFrame  # from a stop to a `target`
    whole: pl.DataFrame  # from an `origin` to a `target`


def build_walks(model: TimetableModel, walking: Walking) -> Walks:
    pairs = _near_pairs(model, walking.radius)
    footpaths = pairs.with_columns(delay=seconds_between_stops(model, pairs, walking.speed))
    checkpoint(len(footpaths))
    station = pl.lit(pl.Series(model.station_of_stop))
    ends = {"origin": station.gather("from_stop"), "target": station.gather("to_stop")}
    between_stations = (
        _with_rules(model, footpaths, walking.speed).with_columns(**ends).filter(pl.col("origin") != pl.col("target"))
    )
    staying = pl.DataFrame(dict.fromkeys(STOPS, np.arange(len(model.tables.stops))))
    staying = staying.with_columns(delay=pl.lit(0, pl.Int64), **ends)
    quickest_first = pl.concat([staying, between_stations]).cast(pl.Int32).sort("delay", *STOPS)
    checkpoint(len(footpaths))
    return Walks(
        footpaths=footpaths,
        opening=quickest_first.unique(["origin", "to_stop"], keep="first").drop("target"),
        closing=quickest_first.unique(["from_stop", "target"], keep="first").drop("origin"),
        whole=quickest_first.unique(["origin", "target"], keep="first"),
    )


def walking_seconds(metres: Array, speed: float) -> Array:
    seconds: Array = np.ceil(metres / speed).astype(np.int64)
    return seconds


def seconds_between_stops(model: TimetableModel, pairs: pl.DataFrame, speed: float) -> Array:
    """From each row's from_stop to its to_stop. A stop without coordinates is no distance from any other."""
    lat, lon = model.stop_coordinates
    one, other = (pairs[name].to_numpy() for name in STOPS)
    metres = np.nan_to_num(distance(lat[one], lon[one], lat[other], lon[other]))
    return walking_seconds(metres, speed)


def _near_pairs(model: TimetableModel, radius: int) -> pl.DataFrame:
    station = model.station_of_stop
    model.limits.check("max_walks", int((np.bincount(station) ** 2).sum()), "changes within stations")
    stops = pl.DataFrame({"from_stop": np.arange(len(station)), "station": station})
    together = stops.join(stops.rename({"from_stop": "to_stop"}), on="station").select(STOPS)
    one, other = pairs_within(*model.stop_coordinates, radius, model.limits)
    apart = station[one] != station[other]
    return pl.concat([together, pl.DataFrame({"from_stop": one[apart], "to_stop": other[apart]})])


def _with_rules(model: TimetableModel, footpaths: pl.DataFrame, speed: float) -> pl.DataFrame:
    """The walks that may open or close a journey. Rules for all trains add to them, and set their times."""
    for_all_trains = (rule_key("from") == ANY) & (rule_key("to") == ANY)
    rules = model.tables.rules.filter(for_all_trains, pl.col("type") != NO_TRANSFER).cast(pl.Int64)
    walked = pl.Series(seconds_between_stops(model, rules, speed))
    delay = pl.when(pl.col("seconds") != ANY).then("seconds").otherwise(walked)
    ruled = rules.with_columns(delay=delay).sort("direct", "delay").unique(STOPS, keep="last").select(*STOPS, "delay")
    return pl.concat([ruled, footpaths.join(ruled, on=STOPS, how="anti")])
