"""The walks between points and the stops around them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s, Ints, UInt32s
from solver.kernels.ranges import range_bounds
from solver.kernels.sorting import order_by
from solver.timetables.model.geometry import Places
from solver.timetables.model.points import PointsModel
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.walking.pathways import Links, door_places, interiors_of
from solver.timetables.walking.provider import Walking, Walks, stop_places


class Access(NamedTuple):
    """The walks between some places, which are numbered from 0, and the stops around them."""

    place_count: int
    place: Int64s
    stop: Int64s
    delay: Int64s


class Egress(NamedTuple):
    """The walks to each point, which are those from `first[point]` to `first[point + 1]`.

    As footpaths they would be too many for a sweep to follow. So its targets are the stops, and these come after it.
    """

    stops: Int64s  # those that any walk begins at
    first: Int64s
    start: Int32s  # an index into `stops`
    delay: UInt32s
    order: Int32s  # the points, with neighbours together, so that their stops' arrivals stay in the processor's cache

    @property
    def targets(self) -> Access:
        """Makes each of the stops a target of its own."""
        return Access(len(self.stops), np.arange(len(self.stops)), self.stops, np.zeros_like(self.stops))


def walks_at_points(model: TimetableModel, points: Places, walking: Walking, leaving: bool = False) -> Iterator[Walks]:
    """Each point with the stops that it leads to, by the best entrance within the radius, in one piece or more.

    leaving: the walks are those from the stops, though each still has its point as `start`.
    """
    interiors = interiors_of(model, walking)
    if interiors is None:
        yield from walking.in_pieces(points, stop_places(model))
        return
    doors = interiors.doors(leaving)
    for point, door, outside in walking.in_pieces(points, doors.places):
        model.limits.check("max_walks", int(doors.to_stops.count_from(door).sum()), "walks within `access_radius`")
        walk, stop, inside = doors.to_stops.follow(door)
        yield Walks(*Links.of(point[walk], stop, outside[walk] + inside))


def whole_walks(
    model: TimetableModel, walking: Walking, origins: PointsModel | None, sources: Ints, targets: PointsModel | None
) -> Iterator[Walks]:
    """The journeys on foot alone, from some of the origins. One side may be None, for the stations.

    A walk's `start` is an index into `sources`, and a pair may have several walks.
    """
    walking, station = walking.all_the_way(), model.station_of_stop
    if origins is not None and targets is not None:
        yield from walking.in_pieces(origins.places[sources], targets.places)
    elif origins is not None:
        for point, stop, seconds in walks_at_points(model, origins.places[sources], walking):
            yield Walks(point, station[stop], seconds)
    elif targets is not None:
        row_of_station = np.full(model.station_count, -1)
        row_of_station[sources] = np.arange(len(sources))
        stops = np.flatnonzero(row_of_station[station] >= 0)
        for stop, point, seconds in _walks_from_stops(model, stops, targets.places, walking):
            yield Walks(row_of_station[station[stops[stop]]], point, seconds)


def _walks_from_stops(model: TimetableModel, stops: Int64s, points: Places, walking: Walking) -> Iterator[Walks]:
    interiors = interiors_of(model, walking)
    if interiors is None:
        yield from walking.in_pieces(stop_places(model)[stops], points)
        return
    stop, door, inside = interiors.leaving.of_stop.follow(stops)
    for way, point, outside in walking.in_pieces(interiors.places[door], points):
        yield Walks(stop[way], point, inside[way] + outside)


def have_access(model: TimetableModel, points: Places, walking: Walking) -> Bools:
    """By point, whether any walk leads from it to a stop, or from a stop to it."""
    found = walking.reaches(points, door_places(model, walking, leaving=False))
    if not model.tables.pathways.is_empty():
        others = np.flatnonzero(~found)
        found[others] = walking.reaches(points[others], door_places(model, walking, leaving=True))
    return found


def access_from(model: TimetableModel, points: Places, walking: Walking, leaving: bool = False) -> Access:
    pieces = walks_at_points(model, points, walking, leaving)
    return Access(len(points), *map(np.concatenate, zip(*pieces, strict=True)))


def egress_to(model: TimetableModel, points: PointsModel, walking: Walking) -> Egress:
    def build() -> Egress:
        counts = np.zeros(len(points), np.int64)
        stops, delays = [], []
        for point, stop, seconds in walks_at_points(model, points.places, walking, leaving=True):
            by_point = order_by(point)[0]
            np.add.at(counts, point, 1)
            stops.append(stop[by_point].astype(np.int32))
            delays.append(seconds[by_point].astype(np.uint32))
            model.limits.check("max_walks", sum(map(len, stops)), "walks to `destinations` within `access_radius`")
        stop = np.concatenate(stops)
        is_used = np.bincount(stop, minlength=len(model.tables.stops)) > 0
        number = (np.cumsum(is_used) - 1).astype(np.int32)
        order = points.places.by_neighbourhood.astype(np.int32)
        return Egress(np.flatnonzero(is_used), range_bounds(counts), number[stop], np.concatenate(delays), order)

    return model.derived(("egress", points.digest, walking), build, family="egress")
