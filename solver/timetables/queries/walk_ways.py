"""The way that a walk leg takes: out of one station, along the street, and into another."""

import numpy as np

from solver.kernels.arrays import Float64s, Int64s
from solver.timetables.model.geometry import Places
from solver.timetables.model.pathways import NO_NODE, Label
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.queries.ends import Point
from solver.timetables.walking.pathways import NO_WAY, Interiors, interiors_of
from solver.timetables.walking.provider import Walking, Walks, Way, stop_places

Location = int | Point
"""A stop, or the point at one end of a journey."""


def way_between(
    model: TimetableModel, walking: Walking, start: Location, end: Location, seconds: int, with_line: bool
) -> Way:
    """That of a walk for which a search found so many seconds. `walking` has the radius that it was found in."""
    interiors = interiors_of(model, walking)
    if interiors is None or not any(isinstance(at, int) and interiors.has_pathways[at] for at in (start, end)):
        return walking.provider.way(*_among_places(model, start), *_among_places(model, end), with_line)
    out, into = _Side(interiors, start, leaving=True), _Side(interiors, end, leaving=False)
    passage = None
    if isinstance(start, int) and isinstance(end, int) and interiors.has_pathways[start]:
        passage = _passage(interiors, start, end, with_line)
    inside, way_inside = passage or (NO_WAY, None)
    by_street, one, other = _quickest(interiors, out, into, walking.between(out.places, into.places))
    if min(inside, by_street) > seconds:  # a transfer rule, or a station that two feeds share, knows no radius
        by_street, one, other = _quickest(interiors, out, into, _every_walk(walking, out.places, into.places))
    if way_inside is not None and inside <= by_street:
        return way_inside
    street = walking.provider.way(out.places, one, into.places, other, with_line)
    (metres_out, way_out), (metres_in, way_in) = out.way_from(one), into.way_from(other)
    line = None if street.line is None else _line(way_out[::-1], street.line, way_in)
    return Way(metres_out + street.metres + metres_in, line, street.follows_streets)


class _Side:
    """The places where one end of a walk meets the street."""

    def __init__(self, interiors: Interiors, location: Location, leaving: bool) -> None:
        self._interiors, self._location, self._leaving = interiors, location, leaving
        self.doors: Int64s | None = None
        if isinstance(location, Point):
            self.places, self.seconds = location.place, np.zeros(1, np.int64)
        else:
            _, self.doors, self.seconds = interiors.doors(leaving).of_stop.follow(np.array([location]))
            self.places = interiors.places[self.doors]

    def way_from(self, place: int) -> tuple[float, Float64s]:
        """The metres from one of `places` to the stop, and the course."""
        interiors, stop = self._interiors, self._location
        if (
            self.doors is None
            or isinstance(stop, Point)
            or not (labels := interiors.ways_to_street(stop, self._leaving))
        ):
            return 0, np.empty((0, 2))
        metres, course = _course(interiors, self.doors.item(place) - interiors.stop_count, labels)
        return metres, np.concatenate([course, interiors.places.degrees(stop)])


def _passage(interiors: Interiors, start: int, end: int, with_line: bool) -> tuple[int, Way] | None:
    """The seconds and the way from one stop to another by pathways alone."""
    if (found := interiors.ways_to_stops(start).get(end)) is None:
        return None
    node, labels = found
    metres, course = _course(interiors, node, labels)
    line = _line(interiors.places.degrees(start), course[::-1], interiors.places.degrees(end)) if with_line else None
    return labels[node].seconds, Way(metres, line, follows_streets=False)


def _among_places(model: TimetableModel, location: Location) -> tuple[Places, int]:
    return (location.place, 0) if isinstance(location, Point) else (stop_places(model), location)


def _every_walk(walking: Walking, starts: Places, ends: Places) -> Walks:
    start, end = np.indices((len(starts), len(ends))).reshape(2, -1)
    places = Places(np.concatenate([starts.vectors, ends.vectors]))
    return Walks(start, end, walking.seconds(places, start, len(starts) + end))


def _quickest(interiors: Interiors, out: _Side, into: _Side, walks: Walks) -> tuple[int, int, int]:
    """Its seconds from end to end, and its place on either side."""
    start, end, outside = walks
    seconds = out.seconds[start] + outside + into.seconds[end]
    if out.doors is not None and into.doors is not None:
        seconds[interiors.are_joined(out.doors[start], into.doors[end])] = NO_WAY
    return min(zip(seconds.tolist(), start.tolist(), end.tolist(), strict=True), default=(NO_WAY, 0, 0))


def _course(interiors: Interiors, node: int, labels: dict[int, Label]) -> tuple[float, Float64s]:
    """The metres and the coordinates from a node back to where its search began."""
    metres, points = labels[node].metres, []
    while node != NO_NODE:
        points.append(interiors.places.degrees(interiors.stop_count + node))
        node = labels[node].previous
    return metres, np.concatenate(points)


def _line(*pieces: Float64s) -> Float64s:
    """Without the nodes that have no coordinates, and with each point once."""
    line = np.concatenate(pieces)
    line = line[~np.isnan(line[:, 0])]
    return line[np.diff(line, axis=0, prepend=np.nan).any(axis=1)]
