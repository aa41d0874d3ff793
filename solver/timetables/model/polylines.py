"""Lines on the globe. A line is an array with a row of latitude and longitude, in degrees, for each point."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solver.kernels.arrays import Element, Float64s, Int64s
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.geometry import EARTH_RADIUS

DECIMALS = 5
"""Of a degree, which is about a metre."""
FINEST_DETAIL = 1.0
"""In metres. Simplifying always drops a point that matters less."""

_METRES_A_DEGREE = EARTH_RADIUS * np.pi / 180
_LONGEST_STRETCH = 1000  # points; simplifying takes time in their square at worst, and cannot be stopped
_GROUP_SHIFTS = 5 * np.arange(6)  # six groups of five bits hold any step


def steps_between(start: Float64s, end: Float64s) -> Float64s:
    """Degrees north and east, the short way round."""
    steps: Float64s = end - start
    steps[..., 1] -= 360 * np.round(steps[..., 1] / 360)
    return steps


def metres_between(start: Float64s, end: Float64s) -> tuple[Float64s, Float64s]:
    """Metres north and east, on a flat map around `start`."""
    steps = steps_between(start, end) * _METRES_A_DEGREE
    return steps[..., 0], steps[..., 1] * np.cos(np.radians(start[..., 0]))


def nearest_on_segments(
    segments: tuple[Float64s, Float64s], point: tuple[Float64s, Float64s]
) -> tuple[Float64s, Float64s]:
    """How far along each segment, from 0 to 1, it comes nearest to a point, and the metres that remain.

    Both are given in metres from each segment's start.
    """
    north, east = segments
    point_north, point_east = point
    squared_length = np.maximum(north**2 + east**2, 1e-12)
    share = np.clip((point_north * north + point_east * east) / squared_length, 0, 1)
    return share, np.hypot(point_north - share * north, point_east - share * east)


def without_repeats(line: NDArray[Element]) -> NDArray[Element]:
    """A line that stays at one place keeps two points, as maps require."""
    moves = np.append(True, (line[1:] != line[:-1]).any(axis=1))
    kept: NDArray[Element] = line[moves] if moves[1:].any() else line[[0, -1]]
    return kept


def encode(line: Float64s) -> str:
    """In the encoded polyline format, with five decimals."""
    points = without_repeats(np.round(line * 10**DECIMALS).astype(np.int64))
    steps = np.diff(points, axis=0, prepend=0).ravel()
    unsigned = np.where(steps < 0, ~(steps << 1), steps << 1)
    rest = unsigned[:, None] >> _GROUP_SHIFTS
    goes_on = rest >= 32
    letters = (rest & 31) + 32 * goes_on + 63
    is_written = (rest > 0) | (_GROUP_SHIFTS == 0)
    return str(letters[is_written].astype(np.uint8).tobytes().decode())


def kept_by_simplifying(points: Float64s, bounds: Int64s, tolerance: float) -> Int64s:
    """For lines that follow each other, the indices of the points that keep each within `tolerance` metres."""
    import shapely  # only a map needs it

    kept = [np.empty(0)]
    for start, end in pairwise(bounds.tolist()):
        for first in range(start, end - 1, _LONGEST_STRETCH):
            checkpoint(len(points))
            indices = np.arange(first, min(end, first + _LONGEST_STRETCH + 1))
            stretch = shapely.linestrings(*_flattened(points[indices]), indices)  # a point's height is its index
            simplified = shapely.simplify(stretch, max(tolerance, FINEST_DETAIL), preserve_topology=False)
            kept.append(shapely.get_coordinates(simplified, include_z=True)[:, 2])
    return np.unique(np.concatenate(kept)).astype(np.int64)


def cut_at_antimeridian(line: Float64s) -> list[Float64s]:
    """In parts, none of which crosses it. A map would draw such a step the long way round (RFC 7946, 3.1.9)."""
    parts, head, start = [], line[:0], 0
    for end in (np.flatnonzero(np.abs(np.diff(line[:, 1])) > 180) + 1).tolist():
        lat, lon = line[end - 1]
        north, east = steps_between(line[end - 1], line[end])
        edge = np.copysign(180, lon)
        crossing = round(lat + north * (edge - lon) / east, DECIMALS) if east else lat
        parts.append(np.vstack([head, line[start:end], [crossing, edge]]))
        head, start = np.array([[crossing, -edge]]), end
    return [without_repeats(part) for part in (*parts, np.vstack([head, line[start:]]))] if parts else [line]


def _flattened(line: Float64s) -> tuple[Float64s, Float64s]:
    """Metres east and north on a flat map. Its scale is that of the line's widest parallel, so no gap looks smaller."""
    steps = steps_between(line[:1], line) * _METRES_A_DEGREE
    return steps[:, 1] * np.cos(np.radians(line[:, 0])).max(), steps[:, 0]
