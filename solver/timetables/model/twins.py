"""Twins: stations that a feed lists apart, and that travellers know as one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from solver.kernels.arrays import Float64s
from solver.runtime.limits import Limits
from solver.timetables.model.geometry import Places, count_within, distance, pairs_within
from solver.timetables.model.name_words import core_words
from solver.timetables.model.shared_stations import SharedStations

NAMESAKE_METRES = 250
MOST_NAMESAKES = 50
_LONGER_NAME_METRES = 100
_SAME_SPOT_METRES = 3
_WIDEST_METRES = 400  # keeps a row of like-named stops along a road from becoming one station


def group_twins(
    names: Sequence[str], lat: Float64s, lon: Float64s, shared: SharedStations, limits: Limits
) -> dict[int, list[int]]:
    """For each station that has twins, all of its group, in order. The nearest pairs are joined first."""
    groups: dict[int, list[int]] = {}

    def join(one: int, other: int, may_be_wide: bool) -> None:
        own, others = groups.get(one, [one]), groups.get(other, [other])
        if own is others or len(own) + len(others) > MOST_NAMESAKES:
            return
        joined = sorted(own + others)
        if may_be_wide or len(joined) == 2 or width_of(lat[joined], lon[joined]) <= _WIDEST_METRES:
            groups.update(dict.fromkeys(joined, joined))

    for one, other in _pairs_of_twins(names, _without_placeholders(lat, lon), lon, limits):
        join(one, other, may_be_wide=False)
    for one, other in zip(shared.one.tolist(), shared.other.tolist(), strict=True):
        join(one, other, may_be_wide=True)
    return groups


def width_of(lat: Float64s, lon: Float64s) -> float:
    """The metres between the two points that are farthest apart, or NaN if any has no coordinates."""
    return float(distance(lat[:, None], lon[:, None], lat, lon).max())


def _without_placeholders(lat: Float64s, lon: Float64s) -> Float64s:
    """The latitudes, with NaN for a point that so many stations share that it must stand for "unknown"."""
    points = list(zip(lat.tolist(), lon.tolist(), strict=True))
    counts = Counter(points)
    return np.where([counts[point] > MOST_NAMESAKES for point in points], np.nan, lat)


def _pairs_of_twins(names: Sequence[str], lat: Float64s, lon: Float64s, limits: Limits) -> Iterator[tuple[int, int]]:
    places = Places.at(lat, lon)
    if count_within(places, places, NAMESAKE_METRES) > limits.max_walks:
        return  # boards and search need no walks, so that limit must not refuse them
    ones, others, metres = map(np.concatenate, zip(*pairs_within(places, places, NAMESAKE_METRES), strict=True))
    once = ones < others
    ones, others, metres = ones[once], others[once], metres[once]
    order = np.lexsort((others, ones, metres))
    core = cache(core_words)
    for one, other, apart in zip(ones[order].tolist(), others[order].tolist(), metres[order].tolist(), strict=True):
        if _are_alike(core(names[one]), core(names[other]), apart):
            yield one, other


def _are_alike(one: frozenset[str], other: frozenset[str], metres: float) -> bool:
    if metres <= _SAME_SPOT_METRES or one == other:
        return True
    return metres <= _LONGER_NAME_METRES and (one < other or other < one)
