"""The usual time of a transfer, which holds where no rule gives one."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.timetables.model.shared_stations import feed_of_station
from solver.timetables.model.tables import ANY, NO_TRANSFER
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.transfer_times import usual_transfer_times
from solver.timetables.network.rules import IS_FOR_ALL_TRAINS
from solver.timetables.network.walks import STOPS


class TransferTimes(NamedTuple):
    """What the traveller asks of every transfer, in seconds."""

    usual: int | None  # `min_transfer`, or None for each feed's own
    slack: int
    floor: int


def usual_seconds(model: TimetableModel, pairs: pl.DataFrame, walks: Int64s, min_transfer: int | None) -> Int64s:
    """For pairs of stops, the longest of the walk and the time that is asked at either."""
    feed = feed_of_station(model)
    by_feed = np.array([*usual_transfer_times(model), model.timing.usual_min_transfer])  # the last is for NO_FEED
    by_station = pl.Series(by_feed[feed] if min_transfer is None else np.full(len(feed), min_transfer))
    at_stop = model.tables.stations["min_transfer"].fill_null(by_station).to_numpy()[model.station_of_stop]
    one, other = (pairs[name].to_numpy() for name in STOPS)
    usual: Int64s = np.maximum(walks, np.maximum(at_stop[one], at_stop[other]))
    if model.timing.labels:
        feed_of_stop = feed[model.station_of_stop]
        between = np.flatnonzero(feed_of_stop[one] != feed_of_stop[other])
        alighting, boarding = (_asked_in_station(model, side) for side in STOPS)
        usual[between] = np.max([usual[between], alighting[one[between]], boarding[other[between]]], axis=0)
    return usual


def _asked_in_station(model: TimetableModel, side: str) -> Int64s:
    """By stop, the longest time that its feed gives for a transfer within its station, with it on that side.

    No feed has a rule for another feed's trains, and those are hardly nearer than its own farthest platform.
    """
    rules = model.tables.rules.filter(IS_FOR_ALL_TRAINS, pl.col("seconds") != ANY, pl.col("type") != NO_TRANSFER)
    from_station, to_station = (model.station_of_stop[rules[name].to_numpy()] for name in STOPS)
    within = rules.filter(from_station == to_station)
    asked = np.zeros(len(model.station_of_stop), np.int64)
    np.maximum.at(asked, within[side].to_numpy(), within["seconds"].to_numpy())
    return asked
