"""The stop updates of a message as one array, read from its bytes.

A message can hold a million of them, and protobuf's objects cost a microsecond for each field. Protobuf decodes the
same bytes too, and finds their faults. Whatever they are, nothing here reads past them.
"""

from collections.abc import Sequence

import numpy as np

from solver.kernels.arrays import Int64s, UInt8s
from solver.kernels.compiled import in_place
from solver.kernels.ranges import range_bounds

# The columns. An id is held as its hash. Each event's delay follows its time.
SEQUENCE, STOP_ID, ASSIGNED_ID, RELATIONSHIP, PICKUP, DROP_OFF, HAS_HEADSIGN = range(7)
ARRIVAL_TIME, ARRIVAL_DELAY, DEPARTURE_TIME, DEPARTURE_DELAY = range(7, 11)
_COLUMNS = 11
ABSENT = -(2**62)

# The columns of a survey, which has a row for each entity. One is USUAL if it has a trip update and nothing else.
START, END, STOP_UPDATE_COUNT, USUAL = range(4)

SKIPPED_STOP, NO_DATA_STOP = 1, 2  # StopTimeUpdate.ScheduleRelationship
NOT_ALLOWED = 1  # as a pickup or a drop-off
LAST_SECOND = 10**11  # the year 5138, so a later time is in milliseconds

# A tag is 8 times a field's number, plus its wire type.
_VARINT, _FIXED_64, _SIZED, _GROUP_START, _GROUP_END = range(5)
_ENTITY, _TRIP_UPDATE, _STOP_TIME_UPDATE = 8 * 2 + _SIZED, 8 * 3 + _SIZED, 8 * 2 + _SIZED
_ENTITY_ID, _IS_DELETED = 8 * 1 + _SIZED, 8 * 2
_STOP_SEQUENCE, _SCHEDULE_RELATIONSHIP = 8 * 1, 8 * 5
_ARRIVAL, _DEPARTURE, _STOP_ID, _PROPERTIES = (8 * number + _SIZED for number in (2, 3, 4, 6))
_DELAY, _TIME = 8 * 1, 8 * 2
_ASSIGNED_STOP_ID, _STOP_HEADSIGN, _PICKUP_TYPE, _DROP_OFF_TYPE = 8 * 1 + _SIZED, 8 * 2 + _SIZED, 8 * 3, 8 * 4
_ENUM_VALUES = 4  # protobuf passes over a value that it does not know
_HASH_START, _HASH_FACTOR = np.uint64(0xCBF29CE484222325), np.uint64(0x9E3779B97F4A7C15)


def survey(body: bytes, most_entities: int) -> tuple[int, Int64s]:
    """The number of a FeedMessage's entities, and a row for each of the first so many."""
    table = np.zeros((min(most_entities, len(body) // 2), USUAL + 1), np.int64)
    count = _survey(np.frombuffer(body, np.uint8), table)
    return count, table[:count]


def empty_table(count: int) -> Int64s:
    return np.full((count, _COLUMNS), ABSENT, np.int64)


def stop_update_table(body: bytes, count: int) -> Int64s:
    """A row for each of a FeedMessage's stop updates, in order."""
    table = empty_table(count)
    _read_message(np.frombuffer(body, np.uint8), table)
    return table


def hash_ids(ids: Sequence[str]) -> Int64s:
    """As the table has them."""
    encoded = [text.encode() for text in ids]
    hashes = np.empty(len(ids), np.int64)
    bounds = range_bounds(np.array(list(map(len, encoded)), np.int64))
    _hash_each(np.frombuffer(b"".join(encoded), np.uint8), bounds, hashes)
    return hashes


@in_place
def _survey(body: UInt8s, table: Int64s) -> int:
    count = at = 0
    while at < len(body):
        tag, in_entity, at = _field(body, at, len(body))
        count += tag == _ENTITY
        if tag != _ENTITY or count > len(table):
            continue
        row, has_other_parts = table[count - 1], False
        row[START], row[END] = in_entity, at
        while in_entity < at:
            part, value, in_entity = _field(body, in_entity, at)
            has_other_parts |= part != _TRIP_UPDATE and part != _ENTITY_ID and (part != _IS_DELETED or value != 0)
            row[USUAL] |= part == _TRIP_UPDATE
            while part == _TRIP_UPDATE and value < in_entity:
                member, _, value = _field(body, value, in_entity)
                row[STOP_UPDATE_COUNT] += member == _STOP_TIME_UPDATE
        row[USUAL] &= not has_other_parts
    return count


@in_place
def _read_message(body: UInt8s, table: Int64s) -> None:
    row = at = 0
    while at < len(body):
        tag, in_entity, at = _field(body, at, len(body))
        while tag == _ENTITY and in_entity < at:
            part, in_update, in_entity = _field(body, in_entity, at)
            while part == _TRIP_UPDATE and in_update < in_entity:
                member, start, in_update = _field(body, in_update, in_entity)
                if member == _STOP_TIME_UPDATE and row < len(table):
                    _read_stop_update(body, start, in_update, table[row])
                    row += 1


@in_place
def _read_stop_update(body: UInt8s, at: int, end: int, row: Int64s) -> None:
    while at < end:
        tag, value, at = _field(body, at, end)
        if tag == _STOP_SEQUENCE:
            row[SEQUENCE] = value & 0xFFFFFFFF
        elif tag == _STOP_ID:
            row[STOP_ID] = _hash(body, value, at)
        elif tag == _SCHEDULE_RELATIONSHIP and 0 <= np.int32(value) < _ENUM_VALUES:
            row[RELATIONSHIP] = np.int32(value)
        elif tag == _ARRIVAL or tag == _DEPARTURE:  # noqa: SIM109
            _read_event(body, value, at, row[ARRIVAL_TIME if tag == _ARRIVAL else DEPARTURE_TIME :])
        elif tag == _PROPERTIES:
            _read_properties(body, value, at, row)


@in_place
def _read_event(body: UInt8s, at: int, end: int, time_and_delay: Int64s) -> None:
    while at < end:
        tag, value, at = _field(body, at, end)
        if tag == _TIME:
            seconds = value // 1000 if value > LAST_SECOND else max(value, -LAST_SECOND)
            time_and_delay[0] = seconds if seconds else ABSENT
        elif tag == _DELAY:
            time_and_delay[1] = np.int32(value)


@in_place
def _read_properties(body: UInt8s, at: int, end: int, row: Int64s) -> None:
    while at < end:
        tag, value, at = _field(body, at, end)
        if tag == _ASSIGNED_STOP_ID:
            row[ASSIGNED_ID] = _hash(body, value, at)
        elif tag == _STOP_HEADSIGN:
            row[HAS_HEADSIGN] = 1
        elif tag == _PICKUP_TYPE and 0 <= np.int32(value) < _ENUM_VALUES:
            row[PICKUP] = np.int32(value)
        elif tag == _DROP_OFF_TYPE and 0 <= np.int32(value) < _ENUM_VALUES:
            row[DROP_OFF] = np.int32(value)


@in_place
def _field(body: UInt8s, at: int, end: int) -> tuple[int, int, int]:
    """Its tag, its number or the start of its bytes, and its end, which never lies past `end`."""
    depth = 0  # in the groups of an extension, which are passed over whole
    while True:
        tag, at = _varint(body, at, end)
        value, wire_type = 0, tag & 7
        if wire_type == _VARINT:
            value, at = _varint(body, at, end)
        elif wire_type == _SIZED:
            size, value = _varint(body, at, end)
            at = value + min(size & 0xFFFFFFFF, end - value)
        elif wire_type == _GROUP_START:
            depth += 1
        elif wire_type == _GROUP_END:
            depth -= 1
        else:
            at = min(at + (8 if wire_type == _FIXED_64 else 4), end)
        if depth <= 0 or at >= end:
            return tag & 0xFFFFFFFF, value, at


@in_place
def _varint(body: UInt8s, at: int, end: int) -> tuple[int, int]:
    number = shift = 0
    while at < end:
        byte = np.int64(body[at])
        at += 1
        number |= (byte & 0x7F) << (shift & 63)  # type: ignore[assignment]
        shift += 7
        if byte < 0x80:
            break
    return number, at


@in_place
def _hash(text: UInt8s, start: int, end: int) -> int:
    """With 63 bits, two of a feed's ids do not meet by chance. An empty id is none."""
    mixed = _HASH_START
    for at in range(start, end):
        mixed = (mixed ^ np.uint64(text[at])) * _HASH_FACTOR
        mixed ^= mixed >> np.uint64(29)
    return np.int64(mixed >> np.uint64(1)) - 2**61 if start < end else ABSENT  # type: ignore[return-value]


@in_place
def _hash_each(text: UInt8s, bounds: Int64s, hashes: Int64s) -> None:
    for number in range(len(hashes)):
        hashes[number] = _hash(text, bounds[number], bounds[number + 1])
