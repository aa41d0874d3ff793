"""The uploads of points that a job's options name."""

from typing import Any

from solver.timetables.model.points import PointsModel
from worker.errors import UnknownIdError
from worker.kinds import POINTS
from worker.readings import Reading
from worker.uploads import Uploads

_SIDES = ("origins", "destinations")


def points_named_in(options: dict[str, Any]) -> list[str]:
    """Their ids, each once."""
    return sorted({options[side] for side in _SIDES if options.get(side) is not None})


def load_sides(uploads: Uploads, options: dict[str, Any]) -> list[PointsModel | None]:
    """The origins and the destinations, with None for the stations.

    A process may still hold points that were deleted, so `create_job.lua` has the last word on whether they exist.
    """
    return [None if options.get(side) is None else _load(uploads, options[side]) for side in _SIDES]


def _load(uploads: Uploads, points_id: str) -> PointsModel:
    try:
        return uploads.load(POINTS, Reading(points_id, POINTS.reader_version))
    except UnknownIdError:
        raise POINTS.unknown(points_id) from None
