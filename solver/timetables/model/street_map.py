"""A timetable's streets, prepared for walking: where places join them, and which edges meet.

Lengths are whole millimetres, so that a way is exactly as long in both directions.
"""

import math
from typing import TYPE_CHECKING, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from solver.kernels.allocation import read_only
from solver.kernels.arrays import Bools, Float64s, Int32s, Int64s
from solver.kernels.compiled import in_place, inlined
from solver.kernels.ranges import range_bounds
from solver.runtime.cancellation import checkpoint
from solver.runtime.lazy import cached_property
from solver.timetables.model.geometry import EARTH_RADIUS, Places
from solver.timetables.model.streets import FARTHEST_WAY, UNITS_PER_DEGREE

if TYPE_CHECKING:
    from scipy.spatial import KDTree

MILLIMETRES = 1000
NO_WAY = -1
"""In place of an edge, for a place that has no coordinates or lies too far from every way."""
ONLY_STEPS = -2

_LONGEST_EDGE = 10**9  # far beyond any walk, and small enough to add to
_SAMPLE_METRES = 40
_FIRST_SAMPLES = 12
_SAMPLES_AT_ONCE = 1 << 20
_BYTES_PER_POINT = 70
_BYTES_PER_EDGE = 70


class Courses(NamedTuple):
    """The points that the edges lead through. A segment is known by its first point."""

    first_point: Int64s  # by edge
    lat: Int32s
    lon: Int32s
    along: Int64s  # by point: the length of all segments before it


class Links(NamedTuple):
    """The edges at each vertex are those from `first[vertex]` to `first[vertex + 1]`."""

    first: Int32s
    onward: Int32s  # rows of the other vertex and the length
    edge: Int32s


class Joins(NamedTuple):
    """By place, the nearest point of the nearest way."""

    edge: Int64s
    segment: Int64s
    vertices: Int64s  # rows of the edge's tail and head
    lengths: Int64s  # rows of the way from the place to each of those
    stretch: Int64s  # from the place to the way


class StreetMap:
    """Each part is built at its first use. A timetable shares it with its scenarios."""

    def __init__(self, edges: pl.DataFrame, points: pl.DataFrame) -> None:
        self._edges, self._points = edges, points
        self.memory = _BYTES_PER_EDGE * len(edges) + _BYTES_PER_POINT * len(points)
        self._joins: dict[bool, WeakKeyDictionary[Places, Joins]] = {
            each: WeakKeyDictionary() for each in (False, True)
        }

    def links(self, step_free: bool) -> Links:
        return self._step_free_links if step_free else self._all_links

    def joins(self, places: Places, step_free: bool) -> Joins:
        known = self._joins[step_free]
        if (joins := known.get(places)) is None:
            joins = known[places] = self._join(places, step_free)
        return joins

    @cached_property
    def courses(self) -> Courses:
        checkpoint(len(self._points))
        lat, lon = (read_only(self._points[name].to_numpy()) for name in ("lat", "lon"))
        first_point = range_bounds(self._edges["point_count"].to_numpy())
        courses = Courses(first_point, lat, lon, np.empty(len(lat), np.int64))
        _measure(courses)
        return courses

    @cached_property
    def _ends(self) -> Int32s:
        return np.stack([self._edges[name].to_numpy() for name in ("tail", "head")], axis=1)

    @cached_property
    def _usable(self) -> dict[bool, Bools]:
        """By `step_free`, and then by edge."""
        return {False: np.ones(len(self._edges), np.bool_), True: self._edges["step_free"].to_numpy().copy()}

    @cached_property
    def _all_links(self) -> Links:
        return self._link(self._usable[False])

    @cached_property
    def _step_free_links(self) -> Links:
        return self._link(self._usable[True])

    def _link(self, is_usable: Bools) -> Links:
        counts = np.bincount(self._ends[is_usable].ravel(), minlength=self._ends.max() + 1)
        first = range_bounds(counts).astype(np.int32)
        links = Links(first, np.empty((first[-1], 2), np.int32), np.empty(first[-1], np.int32))
        _fill_links(self.courses, self._ends, is_usable, first.copy(), links)
        return links

    @cached_property
    def _samples(self) -> "_Samples":
        """A tree finds points, so each segment is stood in for by the middles of its pieces."""
        courses = self.courses
        # The pieces grow if a few absurdly long ways would make too many.
        longest = max(_SAMPLE_METRES * MILLIMETRES, courses.along.item(-1) // (2 * len(courses.along) + 100_000))
        count = _sample(courses, longest, np.empty((0, 3)), np.empty((0, 2), np.int32))
        vectors, owners = np.empty((count, 3)), np.empty((count, 2), np.int32)
        _sample(courses, longest, vectors, owners)
        checkpoint(count)
        from scipy.spatial import KDTree

        return _Samples(KDTree(vectors, balanced_tree=False, compact_nodes=False), owners, longest / MILLIMETRES / 2)

    def _join(self, places: Places, step_free: bool) -> Joins:
        count = len(places)
        segment, stretch, vertices, lengths = (
            np.zeros(shape, np.int64) for shape in (count, count, (count, 2), (count, 2))
        )
        joins = Joins(np.full(count, NO_WAY), segment, vertices, lengths, stretch)
        tree, owners, slack = self._samples
        usable, unsure, tried = self._usable[step_free], places.placed, _FIRST_SAMPLES
        while len(unsure):
            step, left = max(1, _SAMPLES_AT_ONCE // tried), []
            for start in range(0, len(unsure), step):
                checkpoint(len(unsure))
                piece = unsure[start : start + step]
                apart, found = tree.query(places.vectors[piece], tried, distance_upper_bound=FARTHEST_WAY + slack + 1)
                _join_nearest(self.courses, self._ends, usable, owners, places.vectors, piece, np.asarray(found), joins)
                nearest = np.where(joins.edge[piece] < 0, FARTHEST_WAY, joins.stretch[piece] / MILLIMETRES)
                left.append(piece[np.asarray(apart)[:, -1] <= nearest + slack + 1])
            unsure, tried = np.concatenate(left), 4 * tried
        return joins

    def course(self, joins: Joins, place: int, end: int) -> Float64s:
        """Rows of latitude and longitude, from where a place joins its edge to the edge's tail (0) or head (1)."""
        edge, segment = joins.edge.item(place), joins.segment.item(place)
        first, stop = self.courses.first_point[edge : edge + 2].tolist()
        points = np.arange(segment + 1, stop) if end else np.arange(segment, first - 1, -1)
        return np.concatenate([self.joint(joins, place), self.degrees(points)])

    def joint(self, joins: Joins, place: int) -> Float64s:
        segment, along = joins.segment.item(place), self.courses.along
        start = along.item(self.courses.first_point.item(joins.edge.item(place)))
        at = start + joins.lengths.item(place, 0) - joins.stretch.item(place)
        share = (at - along.item(segment)) / max(1, along.item(segment + 1) - along.item(segment))
        one, other = self.degrees(np.array([segment, segment + 1]))
        joint: Float64s = (one + share * ((other - one + 180) % 360 - 180))[None]
        return joint

    def degrees(self, points: Int64s) -> Float64s:
        return np.stack([self.courses.lat[points], self.courses.lon[points]], axis=1) / UNITS_PER_DEGREE

    def points_from(self, edge: int, vertex: int) -> Int64s:
        """Those of an edge, from that end of it."""
        points = np.arange(*self.courses.first_point[edge : edge + 2])
        return points if self._ends.item(edge, 0) == vertex else points[::-1]


class _Samples(NamedTuple):
    tree: "KDTree"
    owners: Int32s  # rows of each one's edge and segment
    slack: float  # no point of a segment is more metres from all its samples


@inlined
def _vector(courses: Courses, point: int) -> tuple[float, float, float]:
    north, east = (
        math.radians(courses.lat[point] / UNITS_PER_DEGREE),
        math.radians(courses.lon[point] / UNITS_PER_DEGREE),
    )
    across = EARTH_RADIUS * math.cos(north)
    return across * math.cos(east), across * math.sin(east), EARTH_RADIUS * math.sin(north)


@in_place
def _measure(courses: Courses) -> None:
    total = 0
    for edge in range(len(courses.first_point) - 1):
        first = courses.first_point[edge]
        x, y, z = _vector(courses, first)
        courses.along[first] = total
        for point in range(first + 1, courses.first_point[edge + 1]):
            last_x, last_y, last_z = x, y, z
            x, y, z = _vector(courses, point)
            total += max(1, round(MILLIMETRES * math.sqrt((x - last_x) ** 2 + (y - last_y) ** 2 + (z - last_z) ** 2)))
            courses.along[point] = total


@in_place
def _fill_links(courses: Courses, ends: Int32s, is_usable: Bools, free: Int32s, links: Links) -> None:
    for edge in range(len(ends)):
        length = courses.along[courses.first_point[edge + 1] - 1] - courses.along[courses.first_point[edge]]
        for end in range(2 * is_usable[edge]):
            link = free[ends[edge, end]]
            free[ends[edge, end]] += 1
            links.onward[link, 0], links.onward[link, 1] = ends[edge, 1 - end], min(length, _LONGEST_EDGE)
            links.edge[link] = edge


@in_place
def _sample(courses: Courses, longest: int, vectors: Float64s, owners: Int32s) -> int:
    """Returns how many there are, and writes them if there is room."""
    count = 0
    for edge in range(len(courses.first_point) - 1):
        x, y, z = _vector(courses, courses.first_point[edge]) if len(vectors) else (0.0, 0.0, 0.0)
        for segment in range(courses.first_point[edge], courses.first_point[edge + 1] - 1):
            pieces = (courses.along[segment + 1] - courses.along[segment] + longest - 1) // longest
            if len(vectors):
                next_x, next_y, next_z = _vector(courses, segment + 1)
                for piece in range(pieces):
                    share, row = (piece + 0.5) / pieces, count + piece
                    vectors[row, 0], vectors[row, 1] = x + share * (next_x - x), y + share * (next_y - y)
                    vectors[row, 2], owners[row, 0], owners[row, 1] = z + share * (next_z - z), edge, segment
                x, y, z = next_x, next_y, next_z
            count += pieces
    return count


@in_place
def _join_nearest(
    courses: Courses,
    ends: Int32s,
    is_usable: Bools,
    owners: Int32s,
    vectors: Float64s,
    places: Int64s,
    samples: Int64s,
    joins: Joins,
) -> None:
    """Join each place to the nearest of its samples' segments, or of equals to the first."""
    for row, place in enumerate(places):
        least, best_share = FARTHEST_WAY * MILLIMETRES + 1, 0.0
        best_edge, best_segment = NO_WAY, 0
        for sample in samples[row]:
            if sample == len(owners):  # there are no more in reach
                break
            edge, segment = owners[sample, 0], owners[sample, 1]
            stretch, share = _to_segment(courses, segment, vectors[place, 0], vectors[place, 1], vectors[place, 2])
            if not is_usable[edge]:
                best_edge = ONLY_STEPS if best_edge == NO_WAY and stretch < least else best_edge
            elif stretch < least or (stretch == least and segment < best_segment):
                least, best_share, best_edge, best_segment = stretch, share, edge, segment
        joins.edge[place] = best_edge
        if best_edge >= 0:
            before, after = courses.along[best_segment], courses.along[best_segment + 1]
            at = before + round(best_share * (after - before))
            joins.segment[place], joins.stretch[place] = best_segment, least
            joins.vertices[place, 0], joins.vertices[place, 1] = ends[best_edge, 0], ends[best_edge, 1]
            joins.lengths[place, 0] = least + at - courses.along[courses.first_point[best_edge]]
            joins.lengths[place, 1] = least + courses.along[courses.first_point[best_edge + 1] - 1] - at


@in_place
def _to_segment(courses: Courses, segment: int, x: float, y: float, z: float) -> tuple[int, float]:
    """The length of the stretch to its nearest point, and what share of it lies before that."""
    start_x, start_y, start_z = _vector(courses, segment)
    end_x, end_y, end_z = _vector(courses, segment + 1)
    x, y, z = x - start_x, y - start_y, z - start_z
    end_x, end_y, end_z = end_x - start_x, end_y - start_y, end_z - start_z
    share = min(1.0, max(0.0, (x * end_x + y * end_y + z * end_z) / max(1e-12, end_x**2 + end_y**2 + end_z**2)))
    metres = math.sqrt((x - share * end_x) ** 2 + (y - share * end_y) ** 2 + (z - share * end_z) ** 2)
    return round(MILLIMETRES * metres), share
