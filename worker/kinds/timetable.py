"""Timetables in the service."""

from typing import Any

from solver.files.document import Document
from solver.limits import Limits
from solver.schema import listed_warnings
from solver.timetables.answers.problem import TimetableProblem
from solver.timetables.model.parts import from_parts, to_parts
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel, memory_of
from solver.timetables.options import MatrixOptions
from solver.timetables.reading import READER_VERSION, timetable_from
from worker.archive import Parts
from worker.kinds.kind import Kind


class TimetableKind(Kind[TimetableModel]):
    name = "timetable"
    reader_version = READER_VERSION

    def read(self, document: Document, reading: dict[str, Any]) -> tuple[TimetableModel, list[Any]]:
        return timetable_from(document), []

    def describe(self, network: TimetableModel) -> dict[str, Any]:
        timing = network.timing
        return {
            "station_count": network.station_count,
            "trip_count": network.trip_count,
            "timezone": timing.timezone,
            "first_date": timing.first_date,
            "last_date": timing.last_date,
            "default_depart_at": timing.text(timing.default_depart_at),
            "default_max_duration": timing.default_max_duration,
            "warnings": listed_warnings(network.warnings),
        }

    def to_parts(self, network: TimetableModel) -> Parts:
        return to_parts(network)

    def from_parts(self, parts: Parts, limits: Limits) -> TimetableModel:
        return from_parts(parts, limits)

    def memory(self, network: TimetableModel) -> int:
        return 2 * memory_of(network.tables) + 65536

    def build_indexes(self, network: TimetableModel) -> None:
        stations_of(network)
        network.station_ids.build_index()
        _ = network.timing.default_max_duration

    def pose(self, network: TimetableModel, options: dict[str, Any]) -> TimetableProblem:
        return TimetableProblem(network, MatrixOptions(**options))
