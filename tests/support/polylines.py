"""Encoded polylines, read a letter at a time, and small maps drawn in metres."""

import math
from itertools import pairwise

from tests.support.feeds import METRE

_EAST = 5  # degrees, since a feed's 0,0 means that it has no coordinates


def decoded(text):
    """Latitudes and longitudes."""
    numbers, value, shift = [], 0, 0
    for letter in text:
        group = ord(letter) - 63
        value += group % 32 << shift
        shift += 5
        if group < 32:
            numbers.append(-(value + 1) // 2 if value % 2 else value // 2)
            value = shift = 0
    return [(sum(numbers[0:end:2]) / 1e5, sum(numbers[1:end:2]) / 1e5) for end in range(2, len(numbers) + 1, 2)]


def in_metres(text):
    return [metres_of(lat, lon) for lat, lon in decoded(text)]


def metres_of(lat, lon):
    """East and north of a point on the equator, to the nearest ten."""
    return round((lon - _EAST) / METRE, -1), round(lat / METRE, -1)


def stop_rows(**places):
    return [
        {"stop_id": name, "stop_name": name, "stop_lat": north * METRE, "stop_lon": _EAST + east * METRE}
        for name, (east, north) in places.items()
    ]


def with_shape(files, points, along=None, of_calls=None):
    """A feed's files, in which every trip follows these points. The last two are shape_dist_traveled."""
    shape = [
        {
            "shape_id": "s",
            "shape_pt_lat": north * METRE,
            "shape_pt_lon": _EAST + east * METRE,
            "shape_pt_sequence": number,
        }
        for number, (east, north) in enumerate(points)
    ]
    for rows, distances in (shape, along), (files["stop_times.txt"], of_calls):
        for row, distance in zip(rows, distances or (), strict=False):
            row["shape_dist_traveled"] = distance
    return files | {"shapes.txt": shape[::-1], "trips.txt": [row | {"shape_id": "s"} for row in files["trips.txt"]]}


def gap_to_line(point, line):
    """On a flat map."""

    def gap(start, end):
        spot, step = complex(*point) - complex(*start), complex(*end) - complex(*start)
        share = min(max((spot / step).real, 0), 1) if step else 0
        return abs(spot - share * step)

    return min((gap(start, end) for start, end in pairwise(line)), default=math.inf)
