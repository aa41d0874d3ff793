"""How long a change takes in each feed, where neither the feed nor the traveller says."""

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.kernels.ranges import expand_ranges
from solver.timetables.model.geometry import distance
from solver.timetables.model.shared_stations import feed_of_station, is_rail_trip
from solver.timetables.model.tables import ANY
from solver.timetables.model.timetable import TimetableModel

_MAIN_LINE_SECONDS = 300
_LONGEST_METRO_HOP = 2000  # metres; some metros are published as rail
_SAMPLED_TRIPS = 500


def usual_transfer_times(model: TimetableModel) -> tuple[int, ...]:
    """The default `min_transfer` of each feed, in the order of their labels."""
    return model.inherited_transfer_times or model.derived("usual transfer times", lambda: _by_feed(model))


def _by_feed(model: TimetableModel) -> tuple[int, ...]:
    tables = model.tables
    feed_of_stop = feed_of_station(model)[model.station_of_stop]
    feed_of_trip = feed_of_stop[model.calls.stop[model.first_call[:-1]]]
    has_time = tables.rules["seconds"].to_numpy() != ANY
    giving_times = set(np.unique(feed_of_stop[tables.rules["from_stop"].to_numpy()[has_time]]).tolist())
    is_rail = is_rail_trip(tables)
    starts = np.bincount(model.timing.starts.trip, minlength=model.trip_count)
    times = [model.timing.usual_min_transfer] * max(1, len(model.timing.labels))
    for feed in set(np.unique(feed_of_trip[is_rail]).tolist()) - giving_times:
        is_own = feed_of_trip == feed
        if 2 * starts[is_own & is_rail].sum() > starts[is_own].sum() and not _is_metro(model, is_own & is_rail):
            times[feed] = _MAIN_LINE_SECONDS
    return tuple(times)


def _is_metro(model: TimetableModel, is_counted: Bools) -> bool:
    """Whether most hops of these trips are short."""
    trips: Int64s = np.flatnonzero(is_counted)
    trips = trips[:: 1 + len(trips) // _SAMPLED_TRIPS]
    leaving = expand_ranges(model.first_call[trips], model.first_call[trips + 1] - 1)
    one, other = model.calls.stop[leaving], model.calls.stop[leaving + 1]
    lat, lon = model.stop_coordinates
    is_short = distance(lat[one], lon[one], lat[other], lon[other]) < _LONGEST_METRO_HOP
    return bool(2 * np.count_nonzero(is_short) > len(is_short))
