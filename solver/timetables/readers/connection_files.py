"""Connection lists as columns, from tables and from JSON."""

from collections.abc import Sequence
from typing import Any

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.records import field_column, object_keys, record_columns, require_objects, unused_field_warnings
from solver.files.sheet import plain_name
from solver.runtime.errors import InputError, Notice, Remedy, fault_at, shown
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.readers.connections import build_timetable

_ROLES = {
    "from": {"from", "origin", "from_station"},
    "to": {"to", "destination", "to_station"},
    "departure": {"departure", "departs", "dep", "departure_time"},
    "arrival": {"arrival", "arrives", "arr", "arrival_time"},
    "trip": {"trip", "trip_id"},
}
_STATION_FIELDS = ("id", "name", "lat", "lon", "min_transfer")
_NEEDS = "A connection list needs from, to, departure and arrival, and may have trip."


def has_connections(document: Document) -> bool:
    if document.format != "json":
        return _is_header(document.sheet(_is_header).header or [])
    content = document.json
    if isinstance(content, dict):
        return "connections" in content
    return _is_header(list(map(plain_name, object_keys(content[:2]))))


def read_connections(document: Document) -> TimetableModel:
    if document.format == "json":
        return _from_json(document)
    sheet = document.sheet(lambda cells: _is_header(cells) or {"from", "to"} <= set(cells))
    if document.format == "text" and b"\n" not in document.data:
        raise InputError("The file is a single line.", remedy=Remedy("line-ends-lost"))
    positions = _choose(sheet.header or [], f"The first rows are {sheet.preview()}.")
    bad_rows = BadRows(document.options.skip_bad_rows)
    columns = dict(zip(positions, sheet.read(list(positions.values()), bad_rows), strict=True))
    return _from_usable_rows(columns, [], document, sheet.warnings, bad_rows)


def _from_usable_rows(
    columns: dict[str, Column], stations: list[Any], document: Document, warnings: list[Notice], bad_rows: BadRows
) -> TimetableModel:
    described = _stations(stations)

    def build(usable: Sequence[Column]) -> TimetableModel:
        by_role = dict(zip(columns, usable, strict=True))
        notices = [*warnings, *bad_rows.warnings()]
        return build_timetable(by_role, described, document.limits, notices)

    return bad_rows.build(list(columns.values()), build)


def _is_header(cells: list[str]) -> bool:
    return not _ROLES["departure"].isdisjoint(cells) and not _ROLES["arrival"].isdisjoint(cells)


def _choose(header: list[str], context: str) -> dict[str, int]:
    positions: dict[str, int] = {}
    for role, names in (_ROLES if _ROLES["trip"] & set(header) else _ROLES | {"trip": {"train"}}).items():
        found = [at for at, name in enumerate(header) if name in names]
        if len(found) > 1:
            raise InputError(f"Both {header[found[0]]!r} and {header[found[1]]!r} could be `{role}`. Rename one.")
        if not found and role != "trip":
            raise InputError(f"There is no column `{role}`. {context} {_NEEDS}", remedy=Remedy("maybe-graph"))
        positions |= {role: found[0]} if found else {}
    return positions


def _from_json(document: Document) -> TimetableModel:
    from solver.files.envelopes import ConnectionsEnvelope, validate  # brings pydantic

    if not has_connections(document):
        raise InputError(f"The JSON has no `connections`. {_NEEDS}", remedy=Remedy("maybe-graph"))
    content = document.json
    envelope = validate(ConnectionsEnvelope, {"connections": content} if isinstance(content, list) else content)
    records = envelope.connections
    keys = object_keys(records) or ["from", "to", "departure", "arrival"]
    positions = _choose(list(map(plain_name, keys)), f"The fields are {shown(keys)}.")
    used = [keys[at] for at in positions.values()]
    bad_rows = BadRows(document.options.skip_bad_rows)
    read = record_columns(records, used, document.record_place("connections"), bad_rows, named=True)
    columns = dict(zip(positions, read, strict=True))
    return _from_usable_rows(columns, envelope.stations, document, unused_field_warnings(keys, used), bad_rows)


def _stations(objects: list[Any]) -> dict[str, Column]:
    require_objects(objects, "stations")
    for key in object_keys(objects):
        if key not in _STATION_FIELDS:
            row = next(row for row, item in enumerate(objects) if key in item)
            raise fault_at(f"stations[{row}]", f"{shown(key)} is not one of the fields {', '.join(_STATION_FIELDS)}")
    return {field: field_column(objects, field, "stations") for field in _STATION_FIELDS}
