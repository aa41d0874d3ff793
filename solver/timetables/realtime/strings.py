"""Strings that are not UTF-8.

GTFS-Realtime is declared in an old syntax, in which protobuf lets such a string through and hands it over as bytes.
"""

from functools import cache
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError, Message
from google.transit import gtfs_realtime_pb2


def has_broken_strings(body: bytes) -> bool:
    """For a message that is otherwise sound. It is many times quicker than looking at each string."""
    try:
        _strict_message_class().FromString(body)
    except DecodeError:
        return True
    return False


def repair_strings(message: Message) -> None:
    """Puts the replacement character in place of what is not UTF-8."""
    for field, value in message.ListFields():
        if field.message_type is not None:
            for part in value if field.is_repeated else [value]:
                repair_strings(part)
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
