"""Connection lists as columns, from tables and from JSON."""

from typing import Any

from solver.errors import InputError, Remedy, fault_at, shown
from solver.files.column import Column
from solver.files.document import Document
from solver.files.records import field_column, object_keys
from solver.files.sheet import plain_name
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
    return bool(content) and isinstance(content[0], dict) and _is_header(list(map(plain_name, content[0])))


def read_connections(document: Document) -> TimetableModel:
    if document.format == "json":
        return _from_json(document)
    sheet = document.sheet(lambda cells: _is_header(cells) or {"from", "to"} <= set(cells))
    if document.format == "text" and b"\n" not in document.data:
        raise InputError("The file is a single line.", remedy=Remedy("line-ends-lost"))
    positions = _choose(sheet.header or [], f"The first rows are {sheet.preview()}.")
    columns = dict(zip(positions, sheet.read(list(positions.values())), strict=True))
    return build_timetable(columns, _stations([]), document.limits, [*document.warnings, *sheet.warnings])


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
    keys = object_keys(envelope.connections, "connections")
    positions = _choose(list(map(plain_name, keys)), f"The fields are {shown(keys)}.") if keys else {}
    _refuse_others(envelope.connections, "connections", [keys[at] for at in positions.values()])
    columns = {role: field_column(envelope.connections, keys[at], "connections") for role, at in positions.items()}
    return build_timetable(columns, _stations(envelope.stations), document.limits, document.warnings)


def _stations(objects: list[Any]) -> dict[str, Column]:
    _refuse_others(objects, "stations", list(_STATION_FIELDS))
    return {field: field_column(objects, field, "stations") for field in _STATION_FIELDS}


def _refuse_others(objects: list[Any], label: str, known: list[str]) -> None:
    for key in object_keys(objects, label):
        if key not in known:
            row = next(row for row, item in enumerate(objects) if key in item)
            raise fault_at(f"{label}[{row}]", f"{shown(key)} is not one of the fields {', '.join(known)}")
