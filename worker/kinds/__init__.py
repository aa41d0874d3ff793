"""The kinds of upload. All other code of the service treats them alike."""

from typing import Any

from worker.kinds.demand import DemandKind
from worker.kinds.graph import GraphKind
from worker.kinds.kind import Kind, Model
from worker.kinds.points import PointsKind
from worker.kinds.timetable import TimetableKind

__all__ = ["DEMAND", "GRAPH", "KINDS", "POINTS", "TIMETABLE", "Kind", "Model"]

GRAPH, TIMETABLE, POINTS, DEMAND = GraphKind(), TimetableKind(), PointsKind(), DemandKind()
KINDS: dict[str, Kind[Any]] = {kind.name: kind for kind in (GRAPH, TIMETABLE, POINTS, DEMAND)}
