"""Timetables in the service."""

import hashlib
from collections.abc import Sequence
from typing import Any

from solver.files.document import Document
from solver.files.encoding import Encodings
from solver.files.options import FileOptions
from solver.runtime.limits import Limits
from solver.runtime.schema import listed_warnings
from solver.timetables.analysis.task import TimetableProblem, timetable_bytes
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.parts import from_parts, to_parts
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MatrixOptions
from solver.timetables.readers.labels import label_of
from solver.timetables.readers.reading import READER_VERSION, timetable_from
from solver.timetables.readers.several_feeds import NamedSource, read_files
from worker.kinds.archive import Parts
from worker.kinds.kind import Kind, SourceFile


class TimetableKind(Kind[TimetableModel]):
    name = "timetable"
    reader_version = READER_VERSION
    keeps_source = True
    takes_several_files = True

    def read(self, document: Document, reading: dict[str, Any]) -> tuple[TimetableModel, list[Any]]:
        return timetable_from(document), []

    def read_several(
        self, files: Sequence[SourceFile], limits: Limits, options: FileOptions, encodings: Encodings
    ) -> tuple[TimetableModel, list[Any]]:
        model = read_files([NamedSource(*file, encodings) for file in files], limits, options)
        return model, sorted([label_of(file.name), hashlib.sha256(file.content).hexdigest()] for file in files)

    def describe(self, network: TimetableModel) -> dict[str, Any]:
        timing = network.timing
        return {
            "station_count": network.station_count,
            "trip_count": network.trip_count,
            "timezone": timing.timezone,
            "first_date": timing.first_date,
            "last_date": timing.last_date,
            "feeds": timing.feed_facts(),
            "default_depart_at": timing.text(timing.default_depart_at),
            "default_max_duration": timing.default_max_duration,
            "base_id": None,
            "changes": None,
            "trips_touched": None,
            "warnings": listed_warnings(network.warnings),
        }

    def to_parts(self, network: TimetableModel) -> Parts:
        return to_parts(network)

    def from_parts(self, parts: Parts, limits: Limits) -> TimetableModel:
        return from_parts(parts, limits)

    def memory(self, network: TimetableModel) -> int:
        return timetable_bytes(network)

    def build_indexes(self, network: TimetableModel) -> None:
        stations_of(network)
        network.station_ids.build_index()
        _ = network.timing.default_max_duration

    def pose(self, network: TimetableModel, options: dict[str, Any], live: Live = NO_LIVE) -> TimetableProblem:
        return TimetableProblem(network, MatrixOptions(**options), live)
