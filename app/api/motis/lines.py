"""Encoded polylines with MOTIS's six decimals.

Every leg has one by default, so each shape is encoded once, and a ride's line is cut from that text.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from app.api.motis.views import MotisPolyline
from solver.kernels.arrays import Float64s, Int64s
from solver.timetables.model.polylines import DECIMALS, encode
from solver.timetables.model.shapes import TripShape
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.queries.geometry import shape_of_run
from solver.timetables.queries.legs import RidePart

PRECISION = 6
NO_LINE: MotisPolyline = {"points": "", "precision": PRECISION, "length": 0}

_SCALE = 10**PRECISION
_GOES_ON = 95  # a letter from this one on is not the last of its number
_BYTES_PER_CALL = 300


def walk_line(points: Iterable[Iterable[float]]) -> MotisPolyline:
    """Through pairs of latitude and longitude. They are few, and so quicker without numpy."""
    steps, north, east = [], 0, 0
    for lat, lon in points:
        before_north, before_east, north, east = north, east, round(lat * _SCALE), round(lon * _SCALE)
        steps.append(_letters(north - before_north) + _letters(east - before_east))
    return {"points": "".join(steps), "precision": PRECISION, "length": len(steps)}


def ride_line(model: TimetableModel, parts: Iterable[RidePart]) -> MotisPolyline:
    text, length, north, east = "", 0, 0, 0
    for run, boarded, left in parts:
        shape = _encoded_shape(model, run)
        first, start, first_north, first_east = shape.starts[boarded]
        last, end, last_north, last_east = shape.ends[left]
        if first <= last:
            text += _letters(first_north - north) + _letters(first_east - east) + shape.text[start:end]
            length, north, east = length + last - first + 1, last_north, last_east
    if length == 1:  # maps need two points
        text, length = text + 2 * _letters(0), 2
    return {"points": text, "precision": PRECISION, "length": length}


@lru_cache(maxsize=1 << 15)
def _letters(step: int) -> str:
    rest, text = ~(step << 1) if step < 0 else step << 1, ""
    while rest >= 32:
        rest, text = rest >> 5, text + chr(_GOES_ON + (rest & 31))
    return text + chr(63 + rest)


class _EncodedShape:
    """`starts` and `ends` have, by call, a point's number, where its letters end in `text`, and its coordinates.

    They differ only at a call without coordinates, which has the next point as a start and the last as an end.
    """

    def __init__(self, shape: TripShape) -> None:
        is_placed = ~np.isnan(shape.points[:, 0])
        points = np.round(shape.points[is_placed] * _SCALE)
        moves = np.diff(points, axis=0, prepend=np.nan).any(axis=1)
        points = points[moves]
        self.text = encode(points / 10**DECIMALS) if len(points) else ""
        text_ends = np.flatnonzero(np.frombuffer(self.text.encode(), np.uint8) < _GOES_ON)[1::2] + 1
        # The two rows of zeros are for the numbers -1 and one past the last, between which no line lies.
        rows = np.vstack([np.column_stack([text_ends[: len(points)], points]), np.zeros((2, 3))]).astype(np.int64)
        kept = np.flatnonzero(is_placed)[moves]
        ends = kept.searchsorted(shape.point_of_call, side="right") - 1
        starts = ends + ~is_placed[shape.point_of_call]
        self.starts: list[list[int]] = np.column_stack([starts, rows[starts]]).tolist()
        self.ends: list[list[int]] = np.column_stack([ends, rows[ends]]).tolist()
        self.memory = len(self.text) + 2 * _BYTES_PER_CALL * len(ends)


def _encoded_shape(model: TimetableModel, run: Run) -> _EncodedShape:
    def build() -> _EncodedShape:
        return _EncodedShape(shape_of_run(model, run))

    if run.live is not None and not run.live.has_planned_calls:
        return build()
    shapes, distances = model.derived("shapes and distances", lambda: _shapes_and_distances(model))
    own = slice(model.first_call.item(run.trip), model.first_call.item(run.trip + 1))
    key = "MOTIS shape", shapes.item(run.trip), model.calls.stop[own].tobytes(), distances[own].tobytes()
    return model.derived(key, build)


def _shapes_and_distances(model: TimetableModel) -> tuple[Int64s, Float64s]:
    """By trip a number for its shape, and by call how far along that it lies, if the feed says so of any."""
    shapes = model.tables.trips.select("shape_file", "shape").to_struct().rank("dense").to_numpy()
    distances = model.tables.calls["shape_distance"]
    return shapes, distances.to_numpy() if distances.count() else np.empty(0)
