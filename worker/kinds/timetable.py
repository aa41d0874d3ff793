"""Timetables in the service."""

from dataclasses import asdict
from typing import Any

from solver.files.document import Document
from solver.limits import Limits
from solver.scales import Scale
from solver.timetables.answers.problem import TimetableProblem
from solver.timetables.model.calendar import Calendar
from solver.timetables.model.clocks import PlainClock, ZonedClock
from solver.timetables.model.stations import stations_of
from solver.timetables.options import TimetableOptions, default_depart_at, default_max_duration
from solver.timetables.reading import READER_VERSION, timetable_from
from solver.timetables.timetable import Period, Schedule, Tables, Timetable, memory_of
from worker.archive import Parts
from worker.kinds.kind import Kind


class TimetableKind(Kind[Timetable]):
    name = "timetable"
    reader_version = READER_VERSION

    def read(self, document: Document, reading: dict[str, Any]) -> tuple[Timetable, list[Any]]:
        return timetable_from(document), []

    def describe(self, network: Timetable) -> dict[str, Any]:
        facts = ("station_count", "trip_count", "timezone", "first_date", "last_date")
        return {fact: getattr(network, fact) for fact in facts} | {
            "default_depart_at": network._time_text(default_depart_at(network)),
            "default_max_duration": default_max_duration(network),
            "warnings": [asdict(warning) for warning in network.warnings],
        }

    def to_parts(self, network: Timetable) -> Parts:
        timing, tables = network._timing, network._tables._asdict()
        if not isinstance(timing, Schedule):
            return tables | {"scale": asdict(timing.scale)}
        return tables | {
            "zone": timing.clock.zone_name,
            "period": asdict(timing.period),
            "weekly": timing.calendar.weekly,
            "exceptions": timing.calendar.exceptions,
            "trip_counts": timing.calendar.trip_counts,
        }

    def from_parts(self, parts: Parts, limits: Limits) -> Timetable:
        tables = Tables(*(parts[name] for name in Tables._fields))
        if "scale" in parts:
            return Timetable(tables, PlainClock(Scale(**parts["scale"])), (), limits)
        calendar = Calendar(parts["weekly"], parts["exceptions"], parts["trip_counts"])
        return Timetable(tables, Schedule(ZonedClock(parts["zone"]), calendar, Period(**parts["period"])), (), limits)

    def memory(self, network: Timetable) -> int:
        return 2 * memory_of(network._tables) + 65536

    def build_indexes(self, network: Timetable) -> None:
        stations_of(network)
        network._names.build_index()
        default_max_duration(network)

    def pose(self, network: Timetable, options: dict[str, Any]) -> TimetableProblem:
        return TimetableProblem(network, TimetableOptions(**options))
