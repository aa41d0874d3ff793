"""Walks along a timetable's streets. docs/routing-rules.md has the rules."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.kernels.arrays import Bools, Float64s, Int64s, Ints
from solver.kernels.sorting import order_by
from solver.runtime.cancellation import checkpoint
from solver.timetables.model.geometry import Pairs, Places, metres_apart, pairs_within
from solver.timetables.model.street_map import MILLIMETRES, NO_WAY, Joins, StreetMap
from solver.timetables.walking.provider import StraightLines, WalkProvider, Way
from solver.timetables.walking.street_search import Search, length_to, measure_from_nearest, measure_pairs, new_search

_LONGEST_WALK = 10_001  # metres: twice the widest `access_radius`
_STARTS_AT_ONCE = 256


@dataclass(frozen=True)
class Streets(WalkProvider):
    streets: StreetMap
    step_free: bool
    otherwise: StraightLines  # to and from a place that is far from every way

    def indoors(self) -> WalkProvider:
        return self.otherwise

    def ways_within(self, starts: Places, ends: Places, radius: int) -> Iterator[Pairs]:
        search = self._search(radius)
        for start, end, straight in pairs_within(starts, ends, radius):
            is_straight = self._is_straight(starts, start, ends, end, straight)
            metres = self._along_streets(search, starts, start, ends, end, is_straight)
            metres[is_straight] = self.otherwise.detour * straight[is_straight]
            is_near = is_straight | (metres <= radius)
            yield Pairs(start[is_near], end[is_near], metres[is_near])

    def metres(self, starts: Places, start: Ints, ends: Places, end: Ints) -> Float64s:
        """Where the streets give no walk, a transfer rule must know of a way that they lack."""
        straight = metres_apart(starts, start, ends, end)
        is_straight = self._is_straight(starts, start, ends, end, straight) | (straight > _LONGEST_WALK)
        metres = self._along_streets(self._search(_LONGEST_WALK), starts, start, ends, end, is_straight)
        return np.where(metres <= _LONGEST_WALK, metres, self.otherwise.detour * np.nan_to_num(straight))

    def way(self, starts: Places, start: int, ends: Places, end: int, with_line: bool) -> Way:
        pair = np.array([start]), np.array([end])
        search = self._search(_LONGEST_WALK)
        is_straight = self._is_straight(starts, pair[0], ends, pair[1], metres_apart(starts, pair[0], ends, pair[1]))
        metres = self._along_streets(search, starts, pair[0], ends, pair[1], is_straight).item()
        if metres > _LONGEST_WALK:
            return self.otherwise.way(starts, start, ends, end, with_line)
        if not with_line:
            return Way(metres, None, follows_streets=True)
        course = self._course(search, self._joins(starts), start, self._joins(ends), end, round(metres * MILLIMETRES))
        return Way(metres, np.concatenate([starts.degrees(start), course, ends.degrees(end)]), follows_streets=True)

    def reaches(self, starts: Places, ends: Places, radius: int) -> Bools:
        own, others = self._joins(starts), self._joins(ends)
        lengths = np.empty(len(starts), np.int64)
        measure_from_nearest(self.streets.links(self.step_free), self._search(radius), others, own, lengths)
        is_reached: Bools = lengths <= radius * MILLIMETRES
        # That leaves the ways along one edge, and those off the streets.
        unsure = np.flatnonzero(~is_reached)
        for start, _, _ in self.ways_within(starts[unsure], ends, radius):
            is_reached[unsure[start]] = True
        return is_reached

    def is_off_streets(self, places: Places) -> Bools:
        is_off: Bools = self._joins(places).edge == NO_WAY
        return is_off

    def _joins(self, places: Places) -> Joins:
        return self.streets.joins(places, self.step_free)

    def _search(self, metres: int) -> Search:
        return new_search(self.streets.links(self.step_free), metres * MILLIMETRES)

    def _is_straight(self, starts: Places, start: Ints, ends: Places, end: Ints, straight: Float64s) -> Bools:
        """Nobody goes to the street and back to stay on one spot."""
        is_straight: Bools = (straight == 0) | (self._joins(starts).edge[start] == NO_WAY)
        is_straight |= self._joins(ends).edge[end] == NO_WAY
        return is_straight

    def _along_streets(
        self, search: Search, starts: Places, start: Ints, ends: Places, end: Ints, is_left_out: Bools
    ) -> Float64s:
        """The metres for each pair. They are past the search's limit where there is no way within it."""
        metres = np.full(len(start), np.inf)
        pairs = np.flatnonzero(~is_left_out)
        if len(pairs) == 0:
            return metres
        if len(starts) > 1 < len(pairs):
            pairs = pairs[order_by(start[pairs].astype(np.int64))[0]]
        start, end, lengths = start[pairs].astype(np.int64), end[pairs].astype(np.int64), np.empty(len(pairs), np.int64)
        links, own, others = self.streets.links(self.step_free), self._joins(starts), self._joins(ends)
        for piece in _pieces(start):
            checkpoint(len(pairs))
            measure_pairs(links, search, own, others, start[piece], end[piece], lengths[piece])
        metres[pairs] = lengths / MILLIMETRES
        return metres

    def _course(self, search: Search, starts: Joins, start: int, ends: Joins, end: int, length: int) -> Float64s:
        """Follow a search's lengths back from the end."""
        streets, links = self.streets, self.streets.links(self.step_free)
        last = [
            side for side in (0, 1) if length_to(search, ends.vertices[end, side]) + ends.lengths[end, side] == length
        ]
        if not last:  # both lie along one edge
            first, second = starts.segment.item(start), ends.segment.item(end)
            between = np.arange(first + 1, second + 1) if first <= second else np.arange(first, second, -1)
            return np.concatenate([streets.joint(starts, start), streets.degrees(between), streets.joint(ends, end)])
        backwards = [streets.course(ends, end, last[0])]
        vertex = ends.vertices.item(end, last[0])
        first_steps = list(zip(starts.vertices[start].tolist(), starts.lengths[start].tolist(), strict=True))
        while (vertex, left := length_to(search, vertex)) not in first_steps:
            link = next(
                link
                for link in range(*links.first[vertex : vertex + 2])
                if length_to(search, links.onward.item(link, 0)) + links.onward.item(link, 1) == left
            )
            backwards.append(streets.degrees(streets.points_from(links.edge.item(link), vertex)[1:]))
            vertex = links.onward.item(link, 0)
        opening = streets.course(starts, start, first_steps.index((vertex, left)))
        return np.concatenate([opening[:-1], np.concatenate(backwards)[::-1]])


def _pieces(start: Int64s) -> Iterator[slice]:
    """Of pairs that are in the order of their starts."""
    first = 0
    while first < len(start):
        end = int(start.searchsorted(start.item(first) + _STARTS_AT_ONCE))
        yield slice(first, end)
        first = end
