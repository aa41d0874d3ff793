"""Uploads in the store."""

import json
import secrets
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, cast

from solver.runtime.errors import shown
from solver.runtime.memo import MEMO
from solver.timetables.model.timetable import TimetableModel
from worker.cache.matrices import Layout, Matrices
from worker.kinds import TIMETABLE, Kind, Model, archive
from worker.runtime.errors import UnavailableError, UnknownIdError, WrongStateError
from worker.runtime.readings import Reading, ReplacedReadingError
from worker.store.chunks import chunk_keys, cut, write_replacement, write_unpublished
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.entries import ENTRY_FIELDS, Entry, upload_key
from worker.store.scenarios import Scenarios, replayed
from worker.store.sources import Source, lay_out

_OTHER_VERSION = "Another version of apnp has read this timetable. Run only one version, and restart it."


class Uploads:
    def __init__(self, connections: Connections, matrices: Matrices) -> None:
        self._connections, self._store, self._matrices = connections, connections.store, matrices
        self.scenarios = Scenarios(connections)

    def save(self, kind: Kind[Model], upload_id: str, model: Model, name: str | None, source: Source) -> Entry:
        """Store an upload, unless it is there already as this reader reads it."""
        with suppress(UnknownIdError):
            standing = self.entry(kind, upload_id)
            if standing.reader_version == kind.reader_version:
                return standing
            name = standing.stored_record["name"]
        return self._publish(kind, upload_id, model, name, source if kind.keeps_source else None)

    def read_anew(self, kind: Kind[Any], upload_id: str) -> None:
        """Put this reader's reading of the stored source in the place of a stale one."""
        standing = self.entry(kind, upload_id)
        if standing.is_stale:
            model, _ = standing.require_source().fetch(self._store).read(kind, self._connections.settings.limits)
            self._publish(kind, upload_id, model, standing.stored_record["name"], source=None, is_renewal=True)

    def entry(self, kind: Kind[Any], upload_id: str) -> Entry:
        return Entry.of(kind, *self._fields(kind, upload_id, *ENTRY_FIELDS))

    def page(self, kind: Kind[Any], offset: int, limit: int) -> dict[str, Any]:
        """Some records as `items`, newest first and with the time they were `created`, and their `total`."""
        index = f"apnp:uploads:{kind.name}"
        pipeline = self._store.pipeline(transaction=False)  # a full store refuses MULTI
        listed = self._store.zrevrangebyscore(index, "+inf", "-inf", offset, limit, withscores=True)
        for upload_id, _ in listed:
            pipeline.hmget(upload_key(upload_id.decode()), ENTRY_FIELDS)
        *entries, total = pipeline.zcard(index).execute()
        items = [
            Entry.of(kind, *fields).record | {"created": datetime.fromtimestamp(created, UTC)}
            for fields, (_, created) in zip(entries, listed, strict=True)
            if fields[0]
        ]
        return {"items": items, "total": total}

    def delete(self, kind: Kind[Any], upload_id: str) -> None:
        (reader,) = self._fields(kind, upload_id, "reader")
        layouts = self._connections.run("delete_upload", upload_id, kind.name)
        if layouts is None:
            raise kind.unknown(upload_id)
        if isinstance(layouts, bytes):
            raise _still_needed(kind, *layouts.decode().split())
        MEMO.forget((kind.name, Reading(upload_id, int(reader))))
        for layout in layouts:
            self._matrices.drop(Layout(**json.loads(layout)))

    def load(self, kind: Kind[Model], reading: Reading) -> Model:
        """The upload itself. The process keeps it, so this does not prove that it is still stored."""
        return MEMO.get((kind.name, reading), lambda: self._fetch(kind, reading), kind.memory)

    def loaded(self, kind: Kind[Model], reading: Reading) -> Model | None:
        model: Model | None = MEMO.peek((kind.name, reading))
        return model

    def _publish(
        self,
        kind: Kind[Model],
        upload_id: str,
        model: Model,
        name: str | None,
        source: Source | None,
        is_renewal: bool = False,
    ) -> Entry:
        self._connections.check_format()
        record = {"id": upload_id, "name": name, **kind.describe(model)}
        scenarios = self.scenarios.renewed(record, cast(TimetableModel, model))  # no other kind has any
        token = secrets.token_hex(8)
        tables = cut(archive.pack(kind.to_parts(model)))
        chunks = dict(zip(chunk_keys(token, len(tables)), tables, strict=True))
        source_field = ""
        if source is not None:
            stored_source, source_chunks = lay_out(source)
            source_field = stored_source.to_json()
            chunks |= source_chunks
        disk, size = Disk(self._connections), sum(map(len, chunks.values()))
        if is_renewal:
            disk.require_room_for_record(size)
            write_replacement(self._connections, chunks)
        else:
            with disk.room_for_upload(size):
                write_unpublished(self._store, chunks)
        outcome, *fields = self._connections.run(
            "publish_upload",
            *(upload_id, kind.name, json.dumps(record), kind.reader_version),
            *(token, len(tables), source_field, int(is_renewal), json.dumps(scenarios)),
        )
        if outcome == b"unknown":
            raise kind.unknown(upload_id)
        if outcome == b"lost":
            raise UnavailableError("The store lost part of the upload while it was written. Send it again.")
        if outcome == b"outrun":
            raise UnavailableError("A scenario was made of the timetable while it was read anew. Try again.")
        return Entry.of(kind, *fields)

    def _fetch(self, kind: Kind[Model], reading: Reading) -> Model:
        token, count, *fields = self._fields(kind, reading.upload_id, "token", "chunks", *ENTRY_FIELDS)
        entry = Entry.of(kind, *fields)
        if entry.reader_version != reading.reader_version:
            raise ReplacedReadingError
        if entry.is_stale and entry.refusal is None:
            raise WrongStateError(_OTHER_VERSION)
        if entry.base_id is not None:
            upload, *scenarios = self.scenarios.lineage(reading.upload_id)
            return cast(Model, replayed(self.load(TIMETABLE, reading._replace(upload_id=upload.id)), scenarios))
        chunks = [self._store.get(key) for key in chunk_keys(token.decode(), int(count))]
        if None in chunks:
            self.entry(kind, reading.upload_id)  # raises if it was deleted
            raise ReplacedReadingError
        return kind.from_parts(archive.unpack(b"".join(chunks)), self._connections.settings.limits)

    def _fields(self, kind: Kind[Any], upload_id: str, *fields: str) -> list[Any]:
        found, *values = self._store.hmget(upload_key(upload_id), ["kind", *fields])
        if found != kind.name.encode():
            raise kind.unknown(upload_id)
        return list(values)


def _still_needed(kind: Kind[Any], by: str, name: str) -> WrongStateError:
    if by == "alias":
        return WrongStateError(f"The alias {shown(name)} names this {kind.name}. Move or delete it first.")
    return WrongStateError(f"This {kind.name} is the base of the scenario {name}. Delete its scenarios first.")
