"""GTFS-Realtime as protobuf.

A message is measured before it is decoded, since two bytes of protobuf can become a hundred.

GTFS-Realtime is declared in an old syntax, in which protobuf hands over a string that is not UTF-8 as bytes.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError
from google.protobuf.message import Message as Decoded
from google.transit import gtfs_realtime_pb2
from google.transit.gtfs_realtime_pb2 import FeedEntity, FeedMessage

from solver.kernels.arrays import Int64s
from solver.runtime.errors import Fault, InputError
from solver.runtime.limits import Limits
from solver.timetables.realtime.messages import Message
from solver.timetables.realtime.sizes import check_parts, count_parts
from solver.timetables.realtime.wire import END, START, STOP_UPDATE_COUNT, USUAL, survey

_VARINT, _SIZED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}  # by wire type
_LONGEST_VARINT = 10
_LARGEST_ENTITY = 4 << 20
_OTHER_FIELDS = 100  # the header and extensions


def decode_protobuf(body: bytes, limits: Limits) -> Message:
    entity_count, entities = survey(body, limits.max_live_entities)
    limits.check("max_live_entities", entity_count, "entities")
    try:
        _check_sizes(body, entities, limits)
        message = FeedMessage.FromString(body)
    except DecodeError as error:
        raise _first_fault(body) from error
    if has_broken_strings(body):
        repair_strings(message)
    return Message(message, body, entities)


def _check_sizes(body: bytes, entities: Int64s, limits: Limits) -> None:
    for start in entities[entities[:, END] - entities[:, START] > _LARGEST_ENTITY, START].tolist():
        raise _broken(start, f"an entity may take at most {_LARGEST_ENTITY:,} bytes")
    part_count = int(entities[:, STOP_UPDATE_COUNT].sum())
    check_parts(part_count, limits)
    for start, end, stop_updates, _ in entities[entities[:, USUAL] == 0].tolist():
        part_count += count_parts(FeedEntity.FromString(body[start:end])) - stop_updates
        check_parts(part_count, limits)


def _first_fault(body: bytes) -> InputError:
    entity_count = 0
    for field_count, (start, end) in enumerate(_field_spans(body)):
        if field_count - entity_count > _OTHER_FIELDS:
            return _broken(start, "most of what comes before is neither a header nor an entity")
        try:
            entity_count += len(FeedMessage.FromString(body[start:end]).entity)
        except DecodeError:
            return _broken(start, f"what follows the first {entity_count:,} entities cannot be decoded")
    return _broken(0, "it cannot be decoded")


def _field_spans(body: bytes) -> Iterator[tuple[int, int]]:
    """Where each of the message's own fields starts and ends."""
    start = 0
    while start < len(body):
        tag, end = _read_varint(body, start)
        wire_type = tag & 7
        if wire_type == _SIZED:
            size, end = _read_varint(body, end)
            end += size
        elif wire_type == _VARINT:
            _, end = _read_varint(body, end)
        elif wire_type in _FIXED_BYTES:
            end += _FIXED_BYTES[wire_type]
        else:
            raise _broken(start, "no field of a message starts like this")
        if end > len(body):
            raise _broken(start, f"the data is cut short: this part needs {end - len(body):,} more bytes")
        yield start, end
        start = end


def _read_varint(body: bytes, start: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for position, byte in enumerate(body[start : start + _LONGEST_VARINT]):
        number |= (byte & 0x7F) << 7 * position
        if byte < 0x80:
            return number, start + position + 1
    raise _broken(start, "the data is cut short or garbled within a number")


def _broken(position: int, message: str) -> InputError:
    detail = "The live data is damaged, or is not a GTFS-Realtime message. Fetch it again."
    return InputError(detail, [Fault(f"byte {position:,}", message)])


def has_broken_strings(body: bytes) -> bool:
    """For a message that is otherwise sound. It is many times quicker than looking at each string."""
    try:
        _strict_message_class().FromString(body)
    except DecodeError:
        return True
    return False


def repair_strings(message: Decoded) -> None:
    """Puts the replacement character in place of what is not UTF-8."""
    for field, value in message.ListFields():
        if field.message_type is not None:
            for part in value if field.is_repeated else [value]:
                repair_strings(part)
        elif field.type == field.TYPE_STRING and field.is_repeated:
            value[:] = [text.decode(errors="replace") if isinstance(text, bytes) else text for text in value]
        elif field.type == field.TYPE_STRING and isinstance(value, bytes):
            setattr(message, field.name, value.decode(errors="replace"))


@cache
def _strict_message_class() -> Any:
    """`FeedMessage` declared anew in a later edition, which checks strings."""
    file = descriptor_pb2.FileDescriptorProto.FromString(gtfs_realtime_pb2.DESCRIPTOR.serialized_pb)
    file.syntax, file.edition = "editions", descriptor_pb2.EDITION_2023
    file.options.features.enum_type = descriptor_pb2.FeatureSet.CLOSED
    _require_nothing(file.message_type)
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("transit_realtime.FeedMessage"))


def _require_nothing(declarations: Any) -> None:
    """The later edition has no label for a required field."""
    for declaration in declarations:
        _require_nothing(declaration.nested_type)
        for field in declaration.field:
            if field.label == field.LABEL_REQUIRED:
                field.label = field.LABEL_OPTIONAL
