"""How long it takes from one stop to another, by pathways where there are some, and else from door to door."""

import numpy as np

from solver.kernels.arrays import Bools, Int64s, Ints
from solver.timetables.model.geometry import count_within
from solver.timetables.model.shared_stations import shared_stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.walking.pathways import NO_WAY, Interiors, Links, door_places, interiors_of
from solver.timetables.walking.provider import Walking, Walks, stop_places

_NEAR = "walks within `walk_radius`"


def seconds_between(model: TimetableModel, one: Ints, other: Ints, walking: Walking) -> Int64s:
    """For each pair of stops, however far apart. It may be NO_WAY."""
    interiors = interiors_of(model, walking)
    if interiors is None:
        return _without_pathways(model, one, other, walking)
    seconds = np.empty(len(one), np.int64)
    inside = (interiors.has_pathways[one] | interiors.has_pathways[other]) & (one != other)
    seconds[~inside] = _without_pathways(model, one[~inside], other[~inside], walking)
    pairs, pair = np.unique(one[inside].astype(np.int64) << 32 | other[inside], return_inverse=True)
    seconds[inside] = _with_pathways(model, interiors, pairs, walking)[pair]
    return seconds


def near_stops(model: TimetableModel, walking: Walking) -> Walks:
    """The pairs of stops whose doors lie within the radius, or that pathways join."""
    interiors = interiors_of(model, walking)
    start = end = seconds = np.empty(0, np.int64)
    if walking.radius > 0:
        leaving, entering = (door_places(model, walking, leaving) for leaving in (True, False))
        model.limits.check("max_walks", count_within(leaving, entering, walking.radius), _NEAR)
        start, end, seconds = walking.between(leaving, entering)
    if interiors is None:
        return Walks(start, end, seconds)
    outside = ~interiors.are_joined(start, end)
    start, end, seconds = start[outside], end[outside], seconds[outside]
    ways_out, ways_in = interiors.leaving.to_stops, interiors.entering.to_stops
    model.limits.check("max_walks", int(ways_out.count_from(start) @ ways_in.count_from(end)), _NEAR)
    walk, one, before = ways_out.follow(start)
    way, other, after = ways_in.follow(end[walk])
    by_street = one[way], other, before[way] + seconds[walk[way]] + after
    return Walks(*Links.of(*map(np.concatenate, zip(by_street, interiors.between, strict=True))))


def _without_pathways(model: TimetableModel, one: Ints, other: Ints, walking: Walking) -> Int64s:
    station, places = model.station_of_stop, stop_places(model)
    indoors = station[one] == station[other]
    seconds = np.zeros(len(one), np.int64)
    for chosen, way in (indoors, walking.indoors()), (~indoors & ~_are_misplaced(model, one, other), walking):
        seconds[chosen] = way.seconds(places, one[chosen], other[chosen])
    return seconds


def _with_pathways(model: TimetableModel, interiors: Interiors, pairs: Int64s, walking: Walking) -> Int64s:
    """`pairs` are sorted, each with one stop in its upper 32 bits and the other in its lower."""
    one, other = pairs >> 32, pairs & 0xFFFFFFFF
    ways_out, ways_in = interiors.leaving.of_stop, interiors.entering.of_stop
    count = int(ways_out.count_from(one) @ ways_in.count_from(other))
    model.limits.check("max_walks", count, "ways between the entrances of stations")
    pair, door, before = ways_out.follow(one)
    way, other_door, after = ways_in.follow(other[pair])
    pair, door, before = pair[way], door[way], before[way]
    outside = np.zeros(len(pair), np.int64)
    are_stops = np.maximum(door, other_door) < interiors.stop_count
    outside[are_stops] = _without_pathways(model, door[are_stops], other_door[are_stops], walking)
    outside[~are_stops] = walking.seconds(interiors.places, door[~are_stops], other_door[~are_stops])
    outside[_are_misplaced(model, one, other)[pair]] = 0
    seconds = np.full(len(pairs), NO_WAY)
    kept = ~interiors.are_joined(door, other_door)
    np.minimum.at(seconds, pair[kept], (before + outside + after)[kept])
    start, end, inside = interiors.between
    _, pair, link = np.intersect1d(pairs, start << 32 | end, assume_unique=True, return_indices=True)
    np.minimum.at(seconds, pair, inside[link])
    return seconds


def _are_misplaced(model: TimetableModel, one: Ints, other: Ints) -> Bools:
    """Whether the stops are in one place, whatever their coordinates say, so that no street lies between them."""
    return shared_stations_of(model).are_misplaced(model.station_of_stop[one], model.station_of_stop[other])
