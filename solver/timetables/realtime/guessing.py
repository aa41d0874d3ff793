"""The trips that an update may mean if the timetable lacks its id."""

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.clocks import DAY
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.planned import routes_of_trips

_MOST_ENDINGS = 200  # an id that ends more of them names none
_BYTES_PER_TRIP = 150


class _Endings:
    def __init__(self, ids: pl.Series) -> None:
        checkpoint(len(ids))
        backwards = np.array([name[::-1] for name in ids.fill_null("").to_list()], object)
        self.trips = pl.Series(backwards.tolist(), dtype=pl.String).arg_sort().to_numpy()
        self.backwards = backwards[self.trips]
        self.memory = _BYTES_PER_TRIP * len(ids)


def trips_ending_in(model: TimetableModel, prefix: str, ending: str) -> list[int]:
    """Those whose id starts with a feed's `prefix`, and ends so after a mark. 234 is not the end of 1234."""
    endings = model.derived("endings of trip ids", lambda: _Endings(model.tables.trips["id"]))
    wanted = ending[::-1]
    first, end = endings.backwards.searchsorted(np.array([wanted, wanted + chr(0x10FFFF)], object))
    if end - first > _MOST_ENDINGS:
        return []
    found = zip(endings.trips[first:end].tolist(), endings.backwards[first:end], strict=True)
    return [
        trip
        for trip, backwards in found
        if not backwards[len(wanted) :][:1].isalnum() and backwards[len(wanted) :].endswith(prefix[::-1])
    ]


def starts_of_route(model: TimetableModel, route: int, direction: int | None, clock: int) -> list[int]:
    """The rows of `Starts` that begin at that time of any day."""

    def build() -> tuple[Int64s, Int64s]:
        starts = model.timing.starts
        checkpoint(len(starts.trip))
        keys = routes_of_trips(model)[starts.trip].astype(np.int64) * DAY + starts.begins % DAY
        rows = np.argsort(keys, kind="stable")
        return keys[rows], rows

    keys, rows = model.derived("starts by route and time", build)
    key = route * DAY + clock % DAY
    found: list[int] = rows[slice(*keys.searchsorted([key, key + 1]))].tolist()
    directions, trips = model.tables.trips["direction"], model.timing.starts.trip
    return [row for row in found if direction is None or directions[trips.item(row)] in (direction, None)]
