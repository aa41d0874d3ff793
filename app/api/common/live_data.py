"""A timetable with the live data that now lies over it: opening both, updating a source, and waiting for a change."""

import asyncio
import secrets
import time
from contextlib import suppress
from typing import NamedTuple

from app.runtime.redis_reads import pause_after
from app.runtime.services import OpenedId, Services
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.plan_only import SCENARIO_OF_THE_PLAN
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.reading import read_source
from worker.kinds import TIMETABLE
from worker.live.renewal import checksum_of, in_place_of
from worker.live.state import LiveState, SourceRecord
from worker.live.store import LOOK_UP_TIMETABLE, MovedAliasError, ReplacedSourceError
from worker.live.versions import ReadSource, Version, counts_of
from worker.runtime.errors import UnknownIdError
from worker.runtime.readings import Reading
from worker.store.aliases import is_upload_id

_USUAL_MAX_AGE = 600  # for GTFS-Realtime; plain updates never lapse unless the sender says so


class Opened(NamedTuple):
    upload_id: OpenedId
    model: TimetableModel
    version: Version | None  # None if the request wants no live data
    base_has_live: bool = False

    @property
    def live(self) -> Live:
        """For a query."""
        live = NO_LIVE if self.version is None else self.version.live
        if self.base_has_live and live.version is None:
            return Live(None, {}, [*live.warnings, SCENARIO_OF_THE_PLAN])
        return live


class Standing(NamedTuple):
    reading: Reading
    state: LiveState
    base_has_live: bool  # for a scenario, whether any timetable that it rests on has a source in force


async def look_up(services: Services, reference: str) -> Standing:
    """The reading and the sources that stand for an id or an alias, both as of one moment."""
    id_and_alias = (reference, "") if is_upload_id(reference) else ("", reference)
    reply = await services.store.read("EVAL", LOOK_UP_TIMETABLE, 0, *id_and_alias)
    upload_id, kind, reader, clock, stored, of_bases = reply
    if kind != TIMETABLE.name.encode():
        raise TIMETABLE.unknown(reference)
    base_has_live = bool(of_bases and LiveState.of(clock, of_bases).in_force)
    return Standing(Reading(upload_id.decode(), int(reader)), LiveState.of(clock, stored), base_has_live)


async def open_timetable(services: Services, reference: str, live: bool | None) -> Opened:
    """`live` is a query's option. If anything is replaced before it is read, this starts again."""
    if live is False:
        return Opened(*await services.open(TIMETABLE, reference), None)
    versions = services.backend.live_versions
    reading, state, base_has_live = await look_up(services, reference)
    while True:
        try:
            model = await services.model_of(TIMETABLE, reading)
            version = versions.at_hand(reading, state)
            if version is None:
                version = await services.compute(versions.for_queries, reading, model, state)
            return Opened(OpenedId.of(reading), model, version, base_has_live)
        except (UnknownIdError, ReplacedSourceError):
            tried = reading, state.key
            reading, state, base_has_live = await look_up(services, reference)
            if (reading, state.key) == tried:
                raise


async def update_source(
    services: Services, reference: str, name: str, body: bytes, feed: str | None, max_age: int | None
) -> tuple[SourceRecord, LiveState]:
    """The body is read whole before anything is stored, so a broken one changes nothing."""

    async def update(reading: Reading) -> tuple[SourceRecord, LiveState]:
        state = (await look_up(services, reference)).state
        model = await services.model_of(TIMETABLE, reading)
        content = await services.compute(read_source, model, body, int(state.now), feed)
        content.refuse_if_foreign()
        record = SourceRecord(
            name=name,
            token=secrets.token_hex(12),
            feed=feed,
            received=state.now,
            max_age=(0 if content.is_plain else _USUAL_MAX_AGE) if max_age is None else max_age,
            timestamp=content.timestamp,
            alias=None if is_upload_id(reference) else reference,
            checksum=checksum_of(content, body),
            **counts_of(content),
        )
        if last := next((each for each in state.records if each.name == name), None):
            record = in_place_of(last, record)

        def store() -> LiveState:
            stored = services.backend.live_store.put(reading.upload_id, record, body, state.now)
            services.backend.live_versions.note_update(reading, stored, ReadSource(record.token, body, content))
            return stored

        return record, await asyncio.to_thread(store)

    while True:
        with suppress(MovedAliasError):
            return await services.follow(TIMETABLE, reference, update)


async def state_after_waiting(services: Services, reference: str, known: str | None, seconds: float) -> LiveState:
    """The sources, as soon as their version is not the known one, or else after so many seconds."""
    started = time.monotonic()
    while True:
        state = (await look_up(services, reference)).state
        waited = time.monotonic() - started
        if state.version != known or waited >= seconds or services.closing():
            return state
        await asyncio.sleep(min(pause_after(waited), seconds - waited))
