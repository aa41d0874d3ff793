"""The kinds of upload. All other code of the service treats them alike."""

from typing import Any

from worker.kinds.graph import GraphKind
from worker.kinds.kind import Kind, Model
from worker.kinds.points import PointsKind
from worker.kinds.timetable import TimetableKind

__all__ = ["GRAPH", "KINDS", "POINTS", "TIMETABLE", "Kind", "Model"]

GRAPH, TIMETABLE, POINTS = GraphKind(), TimetableKind(), PointsKind()
KINDS: dict[str, Kind[Any]] = {GRAPH.name: GRAPH, TIMETABLE.name: TIMETABLE, POINTS.name: POINTS}
