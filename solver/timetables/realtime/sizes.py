"""How much a message may hold."""

from google.protobuf.message import Message

from solver.runtime.errors import LimitError, Remedy
from solver.runtime.limits import Limits

PARTS_PER_ENTITY = 10
"""Stop updates and the like may number this many times `max_live_entities`, however they are spread."""


def check_parts(count: int, limits: Limits) -> None:
    allowed = PARTS_PER_ENTITY * limits.max_live_entities
    if count > allowed:
        cause = f"Too many stop updates and parts of alerts: {count:,} is past the limit of {allowed:,}."
        raise LimitError(cause, remedy=Remedy("past-limit", "max_live_entities"))


def count_parts(message: Message) -> int:
    """The items of all the lists in an entity."""
    count = 0
    for field, value in message.ListFields():
        if field.is_repeated:
            count += len(value)
        elif field.message_type is not None:
            count += count_parts(value)
    return count
