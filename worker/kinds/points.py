"""Points in the service. They have no jobs of their own: a timetable's jobs name them."""

from typing import Any

from solver.files.document import Document
from solver.runtime.limits import Limits
from solver.runtime.schema import listed_warnings
from solver.timetables.model.points import PointsModel
from solver.timetables.points.reading import points_from
from solver.values.names import Names
from worker.kinds.archive import Parts
from worker.kinds.kind import Kind

# Jobs name points by id alone, so stored points never change. Raise this when the same bytes would give other
# points: sent again, they then get an id of their own.
_RULES_VERSION = 3
_FIRST_POINTS = 3
_POINT_BYTES = 200  # its place, its vector, and its id with the index


class PointsKind(Kind[PointsModel]):
    name = "point"
    has_jobs = False

    @property
    def noun(self) -> str:
        return "upload of points"

    def read(self, document: Document, reading_options: dict[str, Any]) -> tuple[PointsModel, list[Any]]:
        chosen = [reading_options[name] for name in ("columns", "crs", "layer")]
        return points_from(document, *chosen), [*chosen, _RULES_VERSION]

    def describe(self, model: PointsModel) -> dict[str, Any]:
        return {
            "point_count": len(model),
            "columns": model.values.columns,
            "first_points": [_shown(model, index) for index in range(min(_FIRST_POINTS, len(model)))],
            "warnings": listed_warnings(model.warnings),
        }

    def to_parts(self, model: PointsModel) -> Parts:
        ids = model.ids.texts.to_frame("id")
        polygons = {} if model.polygons is None else {"polygons": model.polygons.to_frame()}
        return {"ids": ids, "lat": model.lat, "lon": model.lon, "values": model.values, **polygons}

    def from_parts(self, parts: Parts, limits: Limits) -> PointsModel:
        polygons = parts["polygons"].to_series() if "polygons" in parts else None
        return PointsModel(Names(parts["ids"]["id"]), parts["lat"], parts["lon"], parts["values"], polygons=polygons)

    def memory(self, model: PointsModel) -> int:
        polygons = 0 if model.polygons is None else model.polygons.estimated_size()
        return _POINT_BYTES * len(model) + int(model.values.estimated_size() + polygons)

    def build_indexes(self, model: PointsModel) -> None:
        model.ids.build_index()


def _shown(points: PointsModel, index: int) -> dict[str, Any]:
    return {
        "id": points.ids.texts[index],
        "lat": float(points.lat[index]),
        "lon": float(points.lon[index]),
        "values": {column.name: column[index] for column in points.values},
    }
