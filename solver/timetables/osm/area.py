"""The area of a timetable, to which a far larger extract is cut."""

import math

import numpy as np

from solver.kernels.arrays import Bools, Float64s

MARGIN = 11_000
"""Metres around the stops: the longest walk, and room for the stretch of way on which it ends."""
FAR_LARGER = 4
_METRES_PER_DEGREE = 111_000


class Area:
    """The rectangle around some stops, with the margin. Positions are degrees north and east of its middle."""

    def __init__(self, lat: Float64s, lon: Float64s) -> None:
        east = _wrapped(lon - lon[0])
        self._middle = (lat.min() + lat.max()) / 2, lon[0] + (east.min() + east.max()) / 2
        margin = MARGIN / _METRES_PER_DEGREE
        narrowest = math.cos(math.radians(min(np.abs(lat).max() + margin, 90)))
        self._reach = np.array([np.ptp(lat) / 2 + margin, min(np.ptp(east) / 2 + margin / narrowest, 180)])
        self._least, self._most = -self._reach, self._reach

    def overlaps(self, south: float, west: float, north: float, east: float) -> bool:
        apart = np.array([(south + north) / 2 - self._middle[0], _wrapped((west + east) / 2 - self._middle[1])])
        return bool((np.abs(apart) <= self._reach + np.abs([north - south, east - west]) / 2).all())

    def meet(self, lat: Float64s, lon: Float64s) -> Bools:
        """Take note of some of an extract's nodes, and say which lie inside."""
        positions = np.stack([lat - self._middle[0], _wrapped(lon - self._middle[1])])
        self._least = np.minimum(self._least, positions.min(axis=1, initial=0))
        self._most = np.maximum(self._most, positions.max(axis=1, initial=0))
        return np.asarray((np.abs(positions) <= self._reach[:, None]).all(axis=0))

    @property
    def is_far_exceeded(self) -> bool:
        """By the nodes that it has met. Once true, it stays so."""
        return bool(np.prod(self._most - self._least) > FAR_LARGER * np.prod(2 * self._reach))


def _wrapped(degrees: Float64s) -> Float64s:
    wrapped: Float64s = degrees - 360 * np.rint(degrees / 360)
    return wrapped
