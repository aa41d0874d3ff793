"""Live data as JSON: the JSON form of GTFS-Realtime, and plain updates."""

import re
from dataclasses import dataclass, field
from typing import Any

from google.protobuf.json_format import ParseDict, ParseError
from google.protobuf.message import Message
from google.transit.gtfs_realtime_pb2 import FeedMessage, TripUpdate

from solver.files.document import parse_json
from solver.runtime.errors import InputError, fault_at, shown
from solver.runtime.limits import Limits
from solver.timetables.realtime.sizes import check_parts, count_parts

_PLAIN_FIELDS: dict[str, tuple[type, str]] = {
    "run": (str, "the name of a run, as answers give it"),
    "delay": (int, "a whole number of seconds"),
    "from": (str, "a station, in quotes"),
    "cancelled": (bool, "true or false"),
    "skip": (list, "a list of stations"),
}
_LONGEST_DELAY = 2**31 - 1  # as in GTFS-Realtime
_OBJECTS_PER_PART = 4  # a stop update, its two events and its properties
_LONGEST_REASON = 300


@dataclass(frozen=True)
class PlainUpdate:
    run: str
    delay: int | None = None
    from_station: str | None = None
    cancelled: bool = False
    skip: list[str] = field(default_factory=list)


def decode_json(text: bytes, limits: Limits) -> FeedMessage | list[PlainUpdate]:
    check_parts((text.count(b"{") + text.count(b"[")) // _OBJECTS_PER_PART, limits)  # before they take memory
    content = parse_json(text, limits)
    if isinstance(content, dict) and "header" in content:
        return _read_message(content, limits)
    if isinstance(content, dict) and "updates" in content:
        return _read_updates(content, limits)
    raise InputError('The JSON must be an object with "updates", or with the "header" of a GTFS-Realtime message.')


def _read_message(content: dict[str, Any], limits: Limits) -> FeedMessage:
    for misplaced in ("updates", "entities"):
        if misplaced in content and "entity" not in content:
            raise fault_at(misplaced, 'a message with a "header" lists its content as "entity"')
    message = FeedMessage()
    _fill(message.header, content["header"], "header")
    _check_choice(message.header, content["header"], "incrementality", "header")
    message.header.SetInParent()
    entities = [] if content.get("entity") is None else content["entity"]
    if not isinstance(entities, list):
        raise fault_at("entity", "must be a list")
    limits.check("max_live_entities", len(entities), "entities")
    part_count = 0
    for number, given in enumerate(entities):
        entity = message.entity.add()
        _fill(entity, given, f"entity[{number}]")
        _check_relationships(entity.trip_update, given, f"entity[{number}].trip_update")
        part_count += count_parts(entity)
        check_parts(part_count, limits)
    return message


def _fill(message: Message, given: Any, where: str) -> None:
    if not isinstance(given, dict):
        raise fault_at(where, f"must be an object, not {shown(given)}")
    try:
        ParseDict(given, message, ignore_unknown_fields=True)
    except (ParseError, OverflowError) as error:
        raise fault_at(where, str(error).partition("\n")[0].rstrip(".")[:_LONGEST_REASON]) from error


def _check_choice(message: Message, given: dict[str, Any], name: str, where: str) -> None:
    """Protobuf passes over a value that it does not know, so a train that is "CANCELLED" would run."""
    declared = message.DESCRIPTOR.fields_by_name[name]
    value = given.get(name, given.get(declared.json_name))
    if value is not None and not message.HasField(name):
        choices = ", ".join(declared.enum_type.values_by_name)
        raise fault_at(f"{where}.{name}", f"must be one of {choices}, not {shown(value)}")


def _check_relationships(update: TripUpdate, given_entity: dict[str, Any], where: str) -> None:
    given = given_entity.get("trip_update") or given_entity.get("tripUpdate") or {}
    if not isinstance(given, dict):
        raise fault_at(where, "must be an object")
    stop_updates = given.get("stop_time_update") or given.get("stopTimeUpdate") or []
    parts: list[tuple[Message, Any, str]] = [(update.trip, given.get("trip"), "trip")]
    for number, pair in enumerate(zip(update.stop_time_update, stop_updates, strict=False)):
        parts.append((*pair, f"stop_time_update[{number}]"))
    for message, part, name in parts:
        if isinstance(part, dict):
            _check_choice(message, part, "schedule_relationship", f"{where}.{name}")


def _read_updates(content: dict[str, Any], limits: Limits) -> list[PlainUpdate]:
    for name in content:
        if name != "updates":
            raise fault_at("the body", f'{shown(name)} is not known: the only field is "updates"')
    listed = content["updates"]
    if not isinstance(listed, list):
        raise fault_at("updates", "must be a list")
    limits.check("max_live_entities", len(listed), "updates")
    updates = [_read_update(given, f"updates[{number}]") for number, given in enumerate(listed)]
    check_parts(sum(len(update.skip) for update in updates), limits)
    return updates


def _is_whole(value: Any) -> bool:
    """A form sends its numbers as text."""
    if isinstance(value, str):
        return bool(re.fullmatch(r"\s*[-+]?[0-9]{1,20}\s*", value))
    return isinstance(value, float) and value.is_integer()


def _read_update(given: Any, where: str) -> PlainUpdate:
    if not isinstance(given, dict):
        raise fault_at(where, f"must be an object, not {shown(given)}")
    for name, value in given.items():
        if name not in _PLAIN_FIELDS:
            raise fault_at(where, f"{shown(name)} is not known: the fields are {', '.join(_PLAIN_FIELDS)}")
        kind, wanted = _PLAIN_FIELDS[name]
        if name == "delay" and _is_whole(value):
            value = given[name] = int(value)
        if value is not None and type(value) is not kind:
            raise fault_at(f"{where}.{name}", f"must be {wanted}, not {shown(value)}")
    if not given.get("run"):
        raise fault_at(where, f'needs "run", {_PLAIN_FIELDS["run"][1]}')
    if abs(given.get("delay") or 0) > _LONGEST_DELAY:
        raise fault_at(f"{where}.delay", f"must lie within {_LONGEST_DELAY:,} seconds of 0")
    skip = given.get("skip") or []
    for number, station in enumerate(skip):
        if not isinstance(station, str):
            raise fault_at(f"{where}.skip[{number}]", f"must be a station, in quotes, not {shown(station)}")
    return PlainUpdate(given["run"], given.get("delay"), given.get("from"), bool(given.get("cancelled")), skip)
