"""A decoded GTFS-Realtime message, with its stop updates as one array."""

from typing import Any

import numpy as np
from google.transit.gtfs_realtime_pb2 import FeedMessage, TripDescriptor

from solver.kernels.arrays import Int64s
from solver.kernels.ranges import range_bounds
from solver.runtime.lazy import cached_property
from solver.timetables.realtime.descriptors import read_moment
from solver.timetables.realtime.wire import (
    ABSENT,
    ARRIVAL_TIME,
    DEPARTURE_TIME,
    HAS_HEADSIGN,
    NO_DATA_STOP,
    RELATIONSHIP,
    SKIPPED_STOP,
    STOP_UPDATE_COUNT,
    USUAL,
    stop_update_table,
)


class Message:
    """An entity is known by its number in `entities`."""

    def __init__(self, decoded: FeedMessage, body: bytes, survey: Int64s) -> None:
        """`body` is its protobuf."""
        self.decoded = decoded
        self.entities: list[Any] = list(decoded.entity)
        self.timestamp = read_moment(decoded.header.timestamp)
        self._bounds = range_bounds(survey[:, STOP_UPDATE_COUNT])
        self.unusual: list[int] = np.flatnonzero(survey[:, USUAL] == 0).tolist()  # not just a trip update
        self.bounds: list[int] = self._bounds.tolist()  # by entity, the row of its first stop update
        self.stop_updates = stop_update_table(body, self.bounds[-1])

    @cached_property
    def trip_updates(self) -> list[int]:
        """The entities that have one."""
        without = {
            at for at in self.unusual if self.entities[at].is_deleted or not self.entities[at].HasField("trip_update")
        }
        return [number for number in range(len(self.entities)) if number not in without]

    def name_of(self, number: int) -> str:
        entity = self.entities[number]
        return str(entity.trip_update.trip.trip_id or entity.id)

    def rows_of(self, number: int) -> slice:
        return slice(self.bounds[number], self.bounds[number + 1])

    def stop_updates_of(self, number: int) -> Int64s:
        return self.stop_updates[self.rows_of(number)]

    def entities_of(self, rows: Int64s) -> list[int]:
        numbers: list[int] = (self._bounds.searchsorted(rows, "right") - 1).tolist()
        return numbers

    @cached_property
    def first_timed(self) -> list[int]:
        """By entity, the first row from its own on that has a time, which may be a later entity's."""
        table = self.stop_updates
        has_time = (table[:, ARRIVAL_TIME] != ABSENT) | (table[:, DEPARTURE_TIME] != ABSENT)
        has_time &= (table[:, RELATIONSHIP] != SKIPPED_STOP) & (table[:, RELATIONSHIP] != NO_DATA_STOP)
        timed = np.append(np.flatnonzero(has_time), len(table))
        rows: list[int] = timed[timed.searchsorted(self._bounds[:-1])].tolist()
        return rows

    @cached_property
    def first_times(self) -> list[int | None]:
        """By entity, the first time that its stop updates give."""
        rows = np.array(self.first_timed, np.int64)
        is_own = rows < self._bounds[1:]
        arrivals, departures = (self.stop_updates[rows[is_own], column] for column in (ARRIVAL_TIME, DEPARTURE_TIME))
        times = np.full(len(rows), None, object)
        times[is_own] = np.where(arrivals == ABSENT, departures, arrivals).tolist()
        return list(times)

    @cached_property
    def with_stop_headsigns(self) -> set[int]:
        return set(self.entities_of(np.flatnonzero(self.stop_updates[:, HAS_HEADSIGN] != ABSENT)))

    @cached_property
    def duplicated_trip_ids(self) -> set[str]:
        """Of the trips that are copied."""
        trips = (self.entities[number].trip_update.trip for number in self.trip_updates)
        return {trip.trip_id for trip in trips if trip.schedule_relationship == TripDescriptor.DUPLICATED}
