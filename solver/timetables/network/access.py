"""The walks between many points and the stops around them."""

from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array
from solver.kernels.ranges import range_bounds
from solver.timetables.model.nearby import Grid, grid_of, pairs_in_pieces, pairs_near, vectors_of
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.ends import Access
from solver.timetables.network.walks import Walking, walking_seconds


class Egress(NamedTuple):
    """The walks to each point, which are those from `first[point]` to `first[point + 1]`.

    As links they would be too many for a sweep to follow. So a sweep's targets are the stops, and these come after it.
    """

    stops: Array  # those that any walk begins at
    first: Array
    start: Array  # an index into `stops`
    delay: Array
    order: Array  # the points, with neighbours together, so that their stops' arrivals stay in the processor's cache

    @property
    def targets(self) -> Access:
        """Makes each of the stops a target of its own."""
        return Access(len(self.stops), np.arange(len(self.stops)), self.stops, np.zeros_like(self.stops))


def stop_vectors(model: TimetableModel) -> Array:
    return model.derived("stop vectors", lambda: vectors_of(*model.stop_coordinates))


def stop_grid(model: TimetableModel, radius: int) -> Grid:
    return model.derived(("stop grid", radius), lambda: grid_of(stop_vectors(model), radius), family="stop grids")


def access_from(model: TimetableModel, vectors: Array, walking: Walking) -> Access:
    pairs = pairs_near(stop_grid(model, walking.radius), vectors)
    return Access(len(vectors), pairs.asker, pairs.place.astype(np.int64), walking_seconds(pairs.metres, walking.speed))


def egress_to(model: TimetableModel, points: PointsModel, walking: Walking) -> Egress:
    def build() -> Egress:
        counts, stops, delays = [], [], []
        for _, pairs in pairs_in_pieces(stop_grid(model, walking.radius), points.vectors):
            counts.append(np.diff(pairs.first))
            stops.append(pairs.place.copy())
            delays.append(walking_seconds(pairs.metres, walking.speed).astype(np.uint32))
            model.limits.check("max_walks", sum(map(len, stops)), "walks to `destinations` within `access_radius`")
        stop = np.concatenate(stops)
        is_used = np.bincount(stop, minlength=len(model.tables.stops)) > 0
        number = (np.cumsum(is_used) - 1).astype(np.int32)
        first = range_bounds(np.concatenate(counts))
        order = grid_of(points.vectors, walking.radius).place
        return Egress(np.flatnonzero(is_used), first, number[stop], np.concatenate(delays), order)

    return model.derived(("egress", points.digest, walking), build, family="egress")
