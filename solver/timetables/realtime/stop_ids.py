"""Finding stops by the hashes of their ids, which is how `wire` has them."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s
from solver.kernels.compiled import in_place
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.shared_stations import NO_FEED, feed_of_station
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.wire import ABSENT, hash_ids

NO_STOP = -1


class StopIds(NamedTuple):
    """A key is an id's hash plus its feed's number. An id with its label counts as of NO_FEED."""

    keys: Int64s  # in order
    stops: Int64s  # by key. A station's id gives its first stop, plus the number of stops.
    key_of_stop: Int64s
    feed_of_stop: Int64s


def stop_ids_of(model: TimetableModel) -> StopIds:
    return model.derived("hashed stop ids", lambda: _build(model))


def _build(model: TimetableModel) -> StopIds:
    station_of_stop, tables = model.station_of_stop, model.tables
    stations, first_stops = np.unique(station_of_stop, return_index=True)
    ids = tables.stops["id"].to_list() + tables.stations["id"].gather(stations).to_list()
    stops = np.concatenate([np.arange(len(station_of_stop)), len(station_of_stop) + first_stops])
    feeds = feed_of_station(model)[np.concatenate([station_of_stop, stations])]
    prefixes = [*map(id_prefix, model.timing.labels), ""]  # the last is for NO_FEED, or for the only feed
    keys = hash_ids([name.removeprefix(prefixes[feed]) for name, feed in zip(ids, feeds.tolist(), strict=True)]) + feeds
    all_keys, first = np.unique(np.concatenate([keys, hash_ids(ids) + NO_FEED]), return_index=True)
    return StopIds(all_keys, np.tile(stops, 2)[first], keys[: len(station_of_stop)], feeds[: len(station_of_stop)])


@in_place
def find_stop(ids: StopIds, hashed: int, feed: int) -> tuple[int, bool]:
    """The stop or NO_STOP, and whether the id is its own, and not its station's."""
    for key in hashed + feed, hashed + NO_FEED:
        at = first_from(ids.keys, 0, len(ids.keys), key)
        if hashed != ABSENT and at < len(ids.keys) and ids.keys[at] == key:
            return ids.stops[at] % len(ids.key_of_stop), ids.stops[at] < len(ids.key_of_stop)
    return NO_STOP, False


@in_place
def first_from(ordered: Int64s, start: int, end: int, value: int) -> int:
    """Where in that range the numbers reach the value."""
    while start < end:
        middle = (start + end) // 2
        if ordered[middle] < value:
            start = middle + 1
        else:
            end = middle
    return start
