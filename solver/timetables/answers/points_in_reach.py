"""Doubts about points that lie far from every stop."""

import numpy as np

from solver.errors import MAX_EXAMPLES, Notice
from solver.timetables.model.nearby import has_near, metres_to_each, vectors_of
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.access import stop_grid, stop_vectors

_NEAR_THE_NETWORK = 5000


def reach_warnings(model: TimetableModel, points: PointsModel, side: str, radius: int) -> list[Notice]:
    """`side` is what the warnings call the points."""
    key = "points in reach", points.digest, side, radius
    return model.derived(key, lambda: _warnings(model, points, side, radius))


def _warnings(model: TimetableModel, points: PointsModel, side: str, radius: int) -> list[Notice]:
    stranded = np.flatnonzero(~has_near(stop_grid(model, radius), points.vectors))
    if len(stranded) == 0:
        return []
    examples = []
    for point in stranded[:MAX_EXAMPLES].tolist():
        nearest = np.nanmin(metres_to_each(stop_vectors(model), points.vectors[point]))
        examples.append(f"{points.ids.text(point)}: the nearest stop is {nearest:,.0f} m away")
    message = (
        f"{len(stranded):,} of {len(points):,} {side} have no stop within the `access_radius` of {radius:,} m, "
        "so they are joined to others only on foot."
    )
    warnings = [Notice("no-stop-in-reach", message, len(stranded), examples)]
    if 2 * len(stranded) > len(points) and _look_swapped(model, points):
        message = f"The latitude and longitude of the {side} look swapped: the other way round, they lie near stops."
        warnings.append(Notice("coordinates-swapped", message))
    return warnings


def _look_swapped(model: TimetableModel, points: PointsModel) -> bool:
    grid = stop_grid(model, _NEAR_THE_NETWORK)
    sample = slice(None, None, 1 + len(points) // 1000)
    as_given = np.count_nonzero(has_near(grid, points.vectors[sample].copy()))
    swapped = np.count_nonzero(has_near(grid, vectors_of(points.lon[sample], points.lat[sample])))
    return bool(swapped > 2 * as_given)
