"""What a run's name says of its start, so that it never stands for another train in a new edition."""

import zlib

from solver.kernels.ranges import range_bounds
from solver.timetables.model.tables import Tables


class TripEnds:
    """When and where each trip begins, and where it ends."""

    def __init__(self, tables: Tables) -> None:
        first_call = range_bounds(tables.trips["call_count"].to_numpy())
        stops = tables.calls["stop"].to_numpy()
        station_of_stop = tables.stops["station"].to_numpy()
        self._departures = tables.calls["departure"].to_numpy()[first_call[:-1]]
        self._origins = station_of_stop[stops[first_call[:-1]]]
        self._termini = station_of_stop[stops[first_call[1:] - 1]]
        self._station_ids = tables.stations["id"]

    def departure(self, trip: int) -> int:
        """The time of its first call, before any shift."""
        return int(self._departures.item(trip))

    def origin(self, trip: int) -> str:
        """The id of the station, which a change of platform leaves as it is."""
        return str(self._station_ids[self._origins.item(trip)])

    def terminus(self, trip: int) -> str:
        return str(self._station_ids[self._termini.item(trip)])


def mark_of(*ids: str) -> int:
    """A number that stands for ids of any length, to keep names short."""
    return zlib.crc32("\n".join(ids).encode())
