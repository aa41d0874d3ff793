"""The calls of all trips as the kernels see them, forwards or with time reversed."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array
from solver.timetables.network.nodes import exits_and_entries
from solver.timetables.timetable import Timetable


class Calls(NamedTuple):
    exit: Array  # or FORBIDDEN
    entry: Array
    arrival: Array
    departure: Array


def calls_of(timetable: Timetable, mirrored: bool = False) -> Calls:
    """Mirrored, the last call comes first, times are negated, and boarding and alighting swap."""

    def build() -> Calls:
        exits, entries = (side.of_call for side in exits_and_entries(timetable))
        arrival, departure = timetable._calls["arrival"], timetable._calls["departure"]
        columns = (entries, exits, -departure, -arrival) if mirrored else (exits, entries, arrival, departure)
        return Calls(*(np.array(column[:: -1 if mirrored else 1], np.int32) for column in columns))

    return timetable._memo(("calls", mirrored), build)
