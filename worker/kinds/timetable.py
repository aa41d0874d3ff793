"""Timetables in the service."""

import hashlib
from collections.abc import Sequence
from typing import Any

from solver.files.document import Document
from solver.files.encoding import Encodings
from solver.files.options import FileOptions
from solver.runtime.limits import Limits
from solver.runtime.schema import listed_warnings
from solver.timetables.analysis.costs import timetable_bytes
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.model.parts import from_parts, to_parts
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.transfer_times import usual_transfer_times
from solver.timetables.options import MatrixOptions
from solver.timetables.osm.reading import street_facts
from solver.timetables.readers.labels import label_of
from solver.timetables.readers.reading import READER_VERSION, timetable_from
from solver.timetables.readers.several_feeds import NamedSource, read_files
from solver.timetables.readers.trimming import Trimming
from worker.kinds.archive import Parts
from worker.kinds.kind import Kind, SourceFile


class TimetableKind(Kind[TimetableModel]):
    name = "timetable"
    reader_version = READER_VERSION
    keeps_source = True
    takes_several_files = True

    def read(self, document: Document, reading_options: dict[str, Any]) -> tuple[TimetableModel, list[Any]]:
        return timetable_from(document), []

    def read_several(
        self, files: Sequence[SourceFile], limits: Limits, options: FileOptions, encodings: Encodings
    ) -> tuple[TimetableModel, list[Any]]:
        model = read_files([NamedSource(*file, encodings) for file in files], limits, options)
        return model, sorted([label_of(file.name), hashlib.sha256(file.content).hexdigest()] for file in files)

    def files_to_keep(self, files: list[SourceFile], model: TimetableModel) -> list[SourceFile]:
        trimming = Trimming(model)
        return [SourceFile(name, trimming.kept(content)) for name, content in files]

    def describe(self, model: TimetableModel) -> dict[str, Any]:
        timing = model.timing
        return {
            "station_count": model.station_count,
            "trip_count": model.trip_count,
            "timezone": timing.timezone,
            "first_date": timing.first_date,
            "last_date": timing.last_date,
            "feeds": timing.feed_facts(),
            "streets": street_facts(model),
            "default_depart_at": timing.text(timing.default_depart_at),
            "default_max_duration": timing.default_max_duration,
            "base_id": None,
            "changes": None,
            "trips_touched": None,
            "warnings": listed_warnings(model.warnings),
        }

    def to_parts(self, model: TimetableModel) -> Parts:
        return to_parts(model)

    def from_parts(self, parts: Parts, limits: Limits) -> TimetableModel:
        return from_parts(parts, limits)

    def memory(self, model: TimetableModel) -> int:
        return timetable_bytes(model)

    def build_indexes(self, model: TimetableModel) -> None:
        _ = stations_of(model).twin_groups, usual_transfer_times(model)
        model.station_ids.build_index()
        _ = model.timing.default_max_duration

    def make_task(self, model: TimetableModel, options: dict[str, Any]) -> TravelTimeTask:
        return TravelTimeTask(model, MatrixOptions(**options))
