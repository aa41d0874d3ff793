"""How much a message may hold."""

from google.protobuf.message import Message
from google.transit.gtfs_realtime_pb2 import FeedEntity

from solver.runtime.errors import LimitError, Remedy
from solver.runtime.limits import Limits

PARTS_PER_ENTITY = 10
"""Stop updates and the like may number this many times `max_live_entities`, however they are spread."""


def count_parts(entity: FeedEntity) -> int:
    """The items of all the lists in an entity."""
    if entity.HasField("trip_update") and len(entity.ListFields()) <= 2 and entity.HasField("id"):
        return len(entity.trip_update.stop_time_update)  # nearly every entity, and much quicker
    return _count_items(entity)


def check_parts(count: int, limits: Limits) -> None:
    allowed = PARTS_PER_ENTITY * limits.max_live_entities
    if count > allowed:
        cause = f"Too many stop updates and parts of alerts: {count:,} is past the limit of {allowed:,}."
        raise LimitError(cause, remedy=Remedy("past-limit", "max_live_entities"))


def _count_items(message: Message) -> int:
    count = 0
    for field, value in message.ListFields():
        if field.is_repeated:
            count += len(value)
        elif field.message_type is not None:
            count += _count_items(value)
    return count
