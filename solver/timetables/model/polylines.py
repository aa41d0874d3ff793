"""Lines on the globe. A line is an array with a row of latitude and longitude, in degrees, for each point."""

import numpy as np

from solver.kernels.compiled import Array
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.geometry import EARTH_RADIUS

DECIMALS = 5
"""Of a degree, which is about a metre."""
FINEST_DETAIL = 1.0
"""In metres. Simplifying always drops a point that matters less."""

_METRES_A_DEGREE = EARTH_RADIUS * np.pi / 180
_GROUP_SHIFTS = 5 * np.arange(6)  # six groups of five bits hold any step


def steps_between(start: Array, end: Array) -> Array:
    """Degrees north and east, the short way round."""
    steps: Array = end - start
    steps[..., 1] -= 360 * np.round(steps[..., 1] / 360)
    return steps


def metres_between(start: Array, end: Array) -> tuple[Array, Array]:
    """Metres north and east, on a flat map around `start`."""
    steps = steps_between(start, end) * _METRES_A_DEGREE
    return steps[..., 0], steps[..., 1] * np.cos(np.radians(start[..., 0]))


def nearest_on_segments(segments: tuple[Array, Array], point: tuple[Array, Array]) -> tuple[Array, Array]:
    """How far along each segment, from 0 to 1, it comes nearest to a point, and the metres that remain.

    Both are given in metres from each segment's start.
    """
    north, east = segments
    point_north, point_east = point
    squared_length = np.maximum(north**2 + east**2, 1e-12)
    share = np.clip((point_north * north + point_east * east) / squared_length, 0, 1)
    return share, np.hypot(point_north - share * north, point_east - share * east)


def without_repeats(line: Array) -> Array:
    """A line that stays at one place keeps two points, as maps require."""
    moves = np.append(True, (line[1:] != line[:-1]).any(axis=1))
    kept: Array = line[moves] if moves[1:].any() else line[[0, -1]]
    return kept


def encode(line: Array) -> str:
    """In the encoded polyline format, with five decimals."""
    points = without_repeats(np.round(line * 10**DECIMALS).astype(np.int64))
    steps = np.diff(points, axis=0, prepend=0).ravel()
    unsigned = np.where(steps < 0, ~(steps << 1), steps << 1)
    rest = unsigned[:, None] >> _GROUP_SHIFTS
    goes_on = rest >= 32
    letters = (rest & 31) + 32 * goes_on + 63
    is_written = (rest > 0) | (_GROUP_SHIFTS == 0)
    return str(letters[is_written].astype(np.uint8).tobytes().decode())


def importance(points: Array, bounds: Array) -> Array:
    """For the points of lines that follow each other: the tolerance, in metres, from which simplifying drops each.

    This is the Douglas-Peucker algorithm, run once for all tolerances and on all lines together.
    """
    metres = np.zeros(len(points))
    first, last = bounds[:-1], bounds[1:] - 1
    metres[first] = metres[last] = np.inf
    while (has_inner := last - first > 1).any():
        first, last = first[has_inner], last[has_inner]
        farthest, gap = _farthest_points(points, first, last)
        matters = gap > FINEST_DETAIL
        first, farthest, last = first[matters], farthest[matters], last[matters]
        # A point is looked at only if both ends of its stretch were kept.
        metres[farthest] = np.minimum(gap[matters], np.minimum(metres[first], metres[last]))
        first, last = np.append(first, farthest), np.append(farthest, last)
    return metres


def _farthest_points(points: Array, first: Array, last: Array) -> tuple[Array, Array]:
    """For each stretch, the point farthest from the segment between its ends, and how far that is."""
    inner = expand_ranges(first + 1, last)
    checkpoint(len(inner))
    counts = last - first - 1
    stretch = np.repeat(np.arange(len(first)), counts)
    north, east = metres_between(points[first], points[last])
    from_first = metres_between(points[first[stretch]], points[inner])
    _, gaps = nearest_on_segments((north[stretch], east[stretch]), from_first)
    widest = np.maximum.reduceat(gaps, range_bounds(counts)[:-1])
    ties = np.flatnonzero(gaps == widest[stretch])
    return inner[ties[stretch[ties].searchsorted(np.arange(len(first)))]], widest
