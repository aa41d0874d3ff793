"""A body of live data as what it says about one timetable."""

from collections.abc import Iterator
from typing import Any

from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, shown
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.live import Amendment, LiveSource
from solver.timetables.model.live_runs import RunKey
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.alerts import read_alerts
from solver.timetables.realtime.bodies import decode_body
from solver.timetables.realtime.copies import UpdatedRuns
from solver.timetables.realtime.faults import IgnoredError, Tally
from solver.timetables.realtime.json_bodies import PlainUpdate
from solver.timetables.realtime.messages import Message
from solver.timetables.realtime.modifications import Modifications
from solver.timetables.realtime.plain_updates import read_plain_update
from solver.timetables.realtime.trip_updates import TripUpdates

_SIZEABLE = 10  # trip updates
_FAR_FROM_SERVICE = 30 * 86400
_UNUSED_PARTS = {"vehicle": "vehicle position", "shape": "shape", "stop": "stop"}


def read_source(model: TimetableModel, body: bytes, received: int, feed: str | None = None) -> LiveSource:
    """`received` is in seconds since 1970, and `feed` is the label of the feed whose ids the body uses."""
    labels = model.timing.labels
    if feed is not None and feed not in labels:
        known = f"Its feeds are {', '.join(map(shown, labels))}." if labels else "It has only one, so leave it out."
        raise InputError(f"The timetable has no `feed` {shown(feed)}. {known}")
    message = decode_body(body, model.limits)
    if isinstance(message, list):
        return _read_plain(model, message)
    if not isinstance(model.timing, FeedTiming):
        raise InputError('GTFS-Realtime needs a GTFS feed. For a connection list, send {"updates": [...]}.')
    return _read_message(model, model.timing, message, feed, message.timestamp or received)


def _read_plain(model: TimetableModel, updates: list[PlainUpdate]) -> LiveSource:
    tally = Tally()
    amendments: dict[RunKey, Amendment] = {}
    for update in updates:
        checkpoint()
        try:
            amendment = read_plain_update(model, update)
        except IgnoredError as error:
            tally.ignore(error.cause, update.run)
        else:
            amendments.pop(amendment.key, None)  # the last holds, also over its copies
            amendments[amendment.key] = amendment
    return LiveSource(
        amendments=list(amendments.values()),
        is_plain=True,
        applied=len(updates) - tally.ignored,
        ignored=tally.ignored,
        warnings=tally.warnings(),
    )


def _read_message(
    model: TimetableModel, timing: FeedTiming, message: Message, feed: str | None, now: int
) -> LiveSource:
    tally = Tally()
    first, last = timing.running_period
    now = min(max(now, first - _FAR_FROM_SERVICE), last + _FAR_FROM_SERVICE)  # so that it has a date
    updates = TripUpdates(model, timing, message, feed, now, tally)
    updated = UpdatedRuns(model)
    named: set[RunKey] = set()  # by their own ids
    for number, run, is_guess in updates.read():
        if not is_guess:
            named.add(run.key)
        try:
            if not is_guess or run.key not in named:
                updated.complete_from_copies(run)
                updated.add(run)
        except IgnoredError as error:
            tally.ignore(error.cause, message.name_of(number))
    others = [message.entities[number] for number in message.unusual]
    for entity in others:
        for part in _unused_parts(entity):
            tally.note("entities-unused", part)
    current = [entity for entity in others if not entity.is_deleted]
    modifications = Modifications(model, timing, feed, now, tally)
    modified = [run for each in current if each.HasField("trip_modifications") for run in modifications.read(each)]
    count = len(message.trip_updates)
    return LiveSource(
        runs=updated.runs,
        modified=modified,
        alerts=read_alerts(message.decoded, model, feed) if current else [],
        is_foreign=count >= _SIZEABLE and updates.known == 0 and 4 * updates.guessed < count,
        timestamp=message.timestamp,
        applied=count - tally.ignored,
        ignored=tally.ignored,
        warnings=tally.warnings(),
    )


def _unused_parts(entity: Any) -> Iterator[str]:
    if entity.is_deleted:
        yield "deleted entity"
    elif not any(field.message_type for field, _ in entity.ListFields()):
        yield "empty entity"
    else:
        yield from (words for part, words in _UNUSED_PARTS.items() if entity.HasField(part))
