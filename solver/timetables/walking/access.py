"""The walks between points and the stops around them."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt32s
from solver.kernels.ranges import range_bounds
from solver.kernels.sorting import order_by
from solver.timetables.model.geometry import Places
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.walking.provider import Walking, stop_places


class Access(NamedTuple):
    """The walks between some places, which are numbered from 0, and the stops around them."""

    place_count: int
    place: Int64s
    stop: Int64s
    delay: Int64s


class Egress(NamedTuple):
    """The walks to each point, which are those from `first[point]` to `first[point + 1]`.

    As footpaths they would be too many for a sweep to follow. So its targets are the stops, and these come after it.
    """

    stops: Int64s  # those that any walk begins at
    first: Int64s
    start: Int32s  # an index into `stops`
    delay: UInt32s
    order: Int32s  # the points, with neighbours together, so that their stops' arrivals stay in the processor's cache

    @property
    def targets(self) -> Access:
        """Makes each of the stops a target of its own."""
        return Access(len(self.stops), np.arange(len(self.stops)), self.stops, np.zeros_like(self.stops))


def access_from(model: TimetableModel, points: Places, walking: Walking) -> Access:
    return Access(len(points), *walking.between(points, stop_places(model)))


def egress_to(model: TimetableModel, points: PointsModel, walking: Walking) -> Egress:
    def build() -> Egress:
        counts = np.zeros(len(points), np.int64)
        stops, delays = [], []
        for point, stop, seconds in walking.in_pieces(points.places, stop_places(model)):
            by_point = order_by(point)[0]
            np.add.at(counts, point, 1)
            stops.append(stop[by_point].astype(np.int32))
            delays.append(seconds[by_point].astype(np.uint32))
            model.limits.check("max_walks", sum(map(len, stops)), "walks to `destinations` within `access_radius`")
        stop = np.concatenate(stops)
        is_used = np.bincount(stop, minlength=len(model.tables.stops)) > 0
        number = (np.cumsum(is_used) - 1).astype(np.int32)
        order = points.places.by_neighbourhood.astype(np.int32)
        return Egress(np.flatnonzero(is_used), range_bounds(counts), number[stop], np.concatenate(delays), order)

    return model.derived(("egress", points.digest, walking), build, family="egress")
