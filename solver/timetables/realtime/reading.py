"""A body of live data as what it says about one timetable."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, shown
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.live import LiveSource
from solver.timetables.model.live_runs import LiveRun, RunName, lay_over
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.alerts import read_alerts
from solver.timetables.realtime.bodies import decode_body
from solver.timetables.realtime.copies import updated_copies
from solver.timetables.realtime.faults import IgnoredError, Tally
from solver.timetables.realtime.matching import Matcher
from solver.timetables.realtime.plain_updates import read_plain_update
from solver.timetables.realtime.trip_updates import TripUpdates

Update = TypeVar("Update")

_UPDATES_A_CHECKPOINT = 100


def read_source(model: TimetableModel, body: bytes, received: int, feed: str | None = None) -> LiveSource:
    """`received` is in seconds since 1970, and `feed` is the label of the feed whose ids the body uses."""
    labels = model.timing.labels
    if feed is not None and feed not in labels:
        known = f"Its feeds are {', '.join(map(shown, labels))}." if labels else "It has only one, so leave it out."
        raise InputError(f"The timetable has no `feed` {shown(feed)}. {known}")
    message = decode_body(body, model.limits)
    tally = Tally()
    if isinstance(message, list):
        runs, ignored = _read_each(model, message, partial(read_plain_update, model), lambda update: update.run, tally)
        return LiveSource(runs, [], True, None, len(message) - ignored, ignored, tally.warnings())
    if not isinstance(model.timing, FeedTiming):
        raise InputError('GTFS-Realtime needs a GTFS feed. For a connection list, send {"updates": [...]}.')
    timestamp = message.header.timestamp or None
    reader = TripUpdates(model, model.timing, Matcher(model, model.timing, feed, timestamp or received), tally)
    entities = [entity for entity in message.entity if entity.HasField("trip_update") and not entity.is_deleted]
    runs, ignored = _read_each(model, entities, reader.read, _trip_of, tally)
    alerts = read_alerts(message, model, feed)
    return LiveSource(runs, alerts, False, timestamp, len(entities) - ignored, ignored, tally.warnings())


def _read_each(
    model: TimetableModel,
    updates: Iterable[Update],
    read: Callable[[Update], LiveRun],
    example: Callable[[Update], str],
    tally: Tally,
) -> tuple[dict[RunName, LiveRun], int]:
    """The runs, each by its last update that can be applied, and the count of updates that cannot."""
    runs: dict[RunName, LiveRun] = {}
    ignored = 0
    for number, update in enumerate(updates):
        if number % _UPDATES_A_CHECKPOINT == 0:
            checkpoint()
        try:
            run = read(update)
            copies = updated_copies(model, run, runs)
        except IgnoredError as error:
            ignored += 1
            tally.note(error.cause, example(update))
        else:
            lay_over(runs, [run, *copies])
    return runs, ignored


def _trip_of(entity: Any) -> str:
    return str(entity.trip_update.trip.trip_id or entity.id)
