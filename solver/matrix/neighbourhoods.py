"""Sources that lie near each other, which are quicker to solve together.

Their travellers soon ride the same trains, so they reach each stop in fewer and larger parties.
"""

import numpy as np

from solver.kernels.compiled import Array
from solver.runtime.arithmetic import ceil_div


def neighbourhoods(lat: Array, lon: Array, size: int) -> list[Array]:
    """The places' numbers in ascending groups of `size`, of which only the last may be smaller.

    A place without coordinates goes into any group.
    """
    north = np.nan_to_num(lat)
    east = np.nan_to_num(lon) * np.cos(np.radians(np.median(north)))
    return _halved(np.arange(len(north)), north, east, size)


def _halved(places: Array, north: Array, east: Array, size: int) -> list[Array]:
    """Cut across the longer side, again and again."""
    group_count = ceil_div(len(places), size)
    if group_count < 2:
        return [np.sort(places)]
    longer_side = max(north[places], east[places], key=np.ptp)
    cut = group_count // 2 * size
    places = places[np.argpartition(longer_side, cut)]
    return _halved(places[:cut], north, east, size) + _halved(places[cut:], north, east, size)
