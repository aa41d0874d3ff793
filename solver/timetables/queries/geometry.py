"""The lines that runs draw on a map."""

from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Float64s, Ints
from solver.kernels.ranges import range_bounds
from solver.runtime.errors import Notice
from solver.timetables.gtfs.shapes import shapes_of
from solver.timetables.model.live_runs import STOP
from solver.timetables.model.polylines import encode
from solver.timetables.model.shapes import Shape, TripShape, along, through
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run

_BYTES_PER_SHAPE = 300


def ride_geometry(model: TimetableModel, parts: Sequence[tuple[Run, int, int]]) -> str | None:
    """An encoded polyline, or None without coordinates.

    Each part is a run, the position at which it is boarded, and the position at which it is left.
    """
    return polyline(np.concatenate([shape_of_run(model, run).between(start, end) for run, start, end in parts]))


def polyline(line: Float64s) -> str | None:
    return encode(line) if len(line) > 1 else None


def geometry_warnings(model: TimetableModel) -> list[Notice]:
    """For an answer with lines: what is wrong with the shapes."""
    return list(_shapes(model).warnings)


def shape_of_trip(model: TimetableModel, trip: int) -> TripShape:
    own = slice(model.first_call.item(trip), model.first_call.item(trip + 1))
    stops = model.calls.stop[own]
    shape_id = model.tables.trips["shape_file"][trip], model.tables.trips["shape"][trip]
    shape = None if shape_id[1] is None else _shapes(model).find(*shape_id)
    if shape is None:
        return through(_coordinates(model, stops))
    distances = model.tables.calls["shape_distance"][own].to_numpy()
    key = "trip shape", shape_id, stops.tobytes(), distances.tobytes()
    return model.derived(key, lambda: along(shape, _coordinates(model, stops), distances))


def shape_of_run(model: TimetableModel, run: Run) -> TripShape:
    if run.live is None or run.live.has_planned_calls:
        return shape_of_trip(model, run.trip)
    return through(_coordinates(model, run.live.calls[:, STOP]))


def _coordinates(model: TimetableModel, stops: Ints) -> Float64s:
    lat, lon = model.stop_coordinates
    return np.stack([lat[stops], lon[stops]], axis=1)


def _shapes(model: TimetableModel) -> "_Shapes":
    return model.derived("shapes by id", lambda: _Shapes(model))


class _Shapes:
    def __init__(self, model: TimetableModel) -> None:
        table, self.warnings = shapes_of(model)
        self._points = np.stack([table["lat"].to_numpy(), table["lon"].to_numpy()], axis=1)
        self._distances = table["distance"].to_numpy()
        sizes = table.group_by("shape_file", "shape", maintain_order=True).len()
        bounds = range_bounds(sizes["len"].to_numpy()).tolist()
        ids = sizes.select("shape_file", "shape").iter_rows()
        self._rows = {shape_id: slice(*bounds[number : number + 2]) for number, shape_id in enumerate(ids)}
        self.memory = self._points.nbytes + self._distances.nbytes + _BYTES_PER_SHAPE * len(self._rows)

    def find(self, shape_file: int, shape_id: str) -> Shape | None:
        rows = self._rows.get((shape_file, shape_id))
        return None if rows is None else Shape(self._points[rows], self._distances[rows])
