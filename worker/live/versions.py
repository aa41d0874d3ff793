"""What this process has read of live data.

For each timetable, the memo keeps the version that queries use and the one that a job used last. Any other lasts
only while something works with it. A body is read once, however many versions it is part of.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from threading import Lock
from typing import Any
from weakref import WeakValueDictionary

from solver.runtime.cancellation import StoppedError
from solver.runtime.errors import InputError, LimitError, Notice, shown
from solver.runtime.memo import MEMO
from solver.runtime.schema import listed_warnings
from solver.timetables.model.live import NO_LIVE, Live, LiveSource
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.realtime.combining import combine
from solver.timetables.realtime.reading import read_source
from worker.live.state import LiveState, Pin, SourceRecord
from worker.live.store import LiveStore
from worker.runtime.errors import WrongStateError
from worker.runtime.readings import Reading

_FOR_QUERIES, _FOR_JOBS = "live for queries", "live for jobs"


@dataclass(frozen=True)
class ReadSource:
    token: str
    body: bytes  # for a job to pin, since the store's may be replaced while the job is planned
    content: LiveSource | Notice  # or why it does not fit the timetable that its alias has moved to

    @property
    def memory(self) -> int:
        return len(self.body) + (0 if isinstance(self.content, Notice) else self.content.memory)


@dataclass(frozen=True)
class Version:
    state: LiveState
    sources: list[ReadSource]
    live: Live

    @property
    def pin(self) -> Pin:
        return Pin(self.state, {source.token: source.body for source in self.sources})

    def recounted(self, record: SourceRecord) -> SourceRecord:
        """The record of a source in force, with what applies to this timetable."""
        content = next(source.content for source in self.sources if source.token == record.token)
        if isinstance(content, Notice):
            ignored = record.applied + record.ignored
            return replace(record, applied=0, ignored=ignored, alerts=0, warnings=listed_warnings([content]))
        return replace(record, **counts_of(content))


@dataclass(frozen=True)
class _Kept:
    now: float
    sources: list[ReadSource]
    version: Version | None  # None from an update until the next query


class LiveVersions:
    def __init__(self, store: LiveStore) -> None:
        self._store = store
        self._sources: WeakValueDictionary[Hashable, ReadSource] = WeakValueDictionary()
        self._lives: WeakValueDictionary[Hashable, Live] = WeakValueDictionary()
        self._lock = Lock()

    def at_hand(self, reading: Reading, state: LiveState) -> Version | None:
        """The version, if it takes no work. This may be called on the event loop."""
        if not state.records:
            MEMO.forget((_FOR_QUERIES, reading))
            return Version(state, [], NO_LIVE)
        kept: _Kept | None = MEMO.peek((_FOR_QUERIES, reading))
        if kept and kept.version and kept.version.state.key == state.key:
            return kept.version
        return None

    def for_queries(self, reading: Reading, model: TimetableModel, state: LiveState) -> Version:
        """Raises `ReplacedSourceError` if the state is outdated, and a body that it needs has gone."""
        version = self._load(reading, model, state, partial(self._store.current_body, reading.upload_id))
        self._keep(_FOR_QUERIES, reading, _Kept(state.now, version.sources, version))
        return version

    def for_job(self, reading: Reading, model: TimetableModel, state: LiveState) -> Live:
        with self._lock:
            in_use = self._lives.get((reading, state.key))
        if in_use is not None:
            return in_use
        version = self._load(reading, model, state, self._store.pinned_body)
        self._keep(_FOR_JOBS, reading, _Kept(state.now, version.sources, version))
        return version.live

    def note_update(self, reading: Reading, state: LiveState, source: ReadSource) -> None:
        """Keep a source that this process has just read and stored, in place of the one that it replaced."""
        with self._lock:
            self._sources[reading, source.token] = source
        self._keep(_FOR_QUERIES, reading, _Kept(state.now, list(self._already_read(reading, state).values()), None))

    def forget(self, reading: Reading) -> None:
        for purpose in _FOR_QUERIES, _FOR_JOBS:
            MEMO.forget((purpose, reading))

    def _load(
        self, reading: Reading, model: TimetableModel, state: LiveState, fetch: Callable[[SourceRecord], bytes]
    ) -> Version:
        """Requests that want the same version at the same time share the work."""
        key = "live being read", reading, state.key, fetch == self._store.pinned_body
        try:
            return MEMO.get(key, partial(self._build, reading, model, state, fetch), lambda _: 0)
        finally:
            MEMO.forget(key)

    def _build(
        self, reading: Reading, model: TimetableModel, state: LiveState, fetch: Callable[[SourceRecord], bytes]
    ) -> Version:
        sources = self._already_read(reading, state)
        # All are fetched before any is read, or a fast feed could replace one each time.
        missing = [(record, fetch(record)) for record in state.in_force if record.name not in sources]
        for record, body in missing:
            sources[record.name] = ReadSource(record.token, body, _read_stored(model, record, body))
        read = {name: sources[name].content for name in sorted(sources)}
        contents = {name: content for name, content in read.items() if not isinstance(content, Notice)}
        warnings = [*state.warnings, *(content for content in read.values() if isinstance(content, Notice))]
        if foreign := [name for name, content in contents.items() if content.is_foreign]:
            warnings.append(
                Notice("live-unfit", "This timetable knows no trip of a live source.", len(foreign), foreign)
            )
        live = combine(model, state.version, contents, warnings)
        with self._lock:
            self._sources.update({(reading, source.token): source for source in sources.values()})
            live = self._lives.setdefault((reading, state.key), live)
        return Version(state, list(sources.values()), live)

    def _already_read(self, reading: Reading, state: LiveState) -> dict[str, ReadSource]:
        with self._lock:
            found = {record.name: self._sources.get((reading, record.token)) for record in state.in_force}
        return {name: source for name, source in found.items() if source is not None}

    def _keep(self, purpose: str, reading: Reading, kept: _Kept) -> None:
        key = purpose, reading
        with self._lock:
            standing: _Kept | None = MEMO.peek(key)
            if purpose == _FOR_QUERIES and standing and standing.now > kept.now:  # a slow request was overtaken
                return
            MEMO.forget(key)
            MEMO.get(key, lambda: kept, _bytes_of)


def counts_of(content: LiveSource) -> dict[str, Any]:
    """The fields of a source's record that depend on the timetable."""
    warnings = listed_warnings(content.warnings)
    return {"applied": content.applied, "ignored": content.ignored, "alerts": len(content.alerts), "warnings": warnings}


def _bytes_of(kept: _Kept) -> int:
    return 1000 + sum(source.memory for source in kept.sources)


def _read_stored(model: TimetableModel, record: SourceRecord, body: bytes) -> LiveSource | Notice:
    try:
        return read_source(model, body, int(record.received), record.feed)
    except StoppedError:
        raise
    except LimitError as error:  # it has been lowered since, and perhaps not for every process
        raise WrongStateError(
            f"The live source {shown(record.name)} can no longer be read. {error.detail} "
            "Replace or delete it, or ask with live=false."
        ) from error
    except InputError as error:  # this edition lacks its feed, say
        message = f"The live source {shown(record.name)} does not fit this timetable, and is not used. {error.detail}"
        return Notice("live-unfit", message, examples=[record.name])
