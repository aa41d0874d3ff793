"""The walks between many points and the stops around them."""

from typing import NamedTuple

import numpy as np

from solver.compiled import Array
from solver.effort import checkpoint
from solver.timetables.model.nearby import Grid, count_near, grid_of, pairs_near, vectors_of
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
        grid = stop_grid(model, walking.radius)
        checkpoint(len(points))
        counts = count_near(grid, points.vectors)
        model.limits.check("max_walks", int(counts.sum()), "walks from stops to `destinations` within `access_radius`")
        pairs = pairs_near(grid, points.vectors, counts)
        is_used = np.bincount(pairs.place, minlength=len(model.tables.stops)) > 0
        number = (np.cumsum(is_used) - 1).astype(np.int32)
        delay = walking_seconds(pairs.metres, walking.speed).astype(np.uint32)
        return Egress(np.flatnonzero(is_used), pairs.first, number[pairs.place], delay)

    return model.derived(("egress", points.digest, walking), build, family="egress")
