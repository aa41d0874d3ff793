"""Uploads in the store."""

import json
import secrets
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, cast

from solver.runtime.errors import shown
from solver.runtime.memo import MEMO
from worker.cache.matrices import Layout, Matrices
from worker.kinds import TIMETABLE, Kind, Network, archive
from worker.runtime.errors import UnavailableError, UnknownIdError, WrongStateError
from worker.runtime.readings import FIRST_READER, Reading, ReplacedReadingError, stored_version
from worker.store.chunks import cut, write_unpublished
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.entries import ENTRY_FIELDS, Entry, upload_key
from worker.store.scenarios import Scenarios, replayed
from worker.store.sources import Source, lay_out

__all__ = ["Entry", "Uploads", "upload_key"]


class Uploads:
    def __init__(self, connections: Connections, matrices: Matrices) -> None:
        self._connections, self._store, self._matrices = connections, connections.store, matrices
        self.scenarios = Scenarios(connections)

    def save(self, kind: Kind[Network], upload_id: str, network: Network, name: str | None, source: Source) -> Entry:
        """Store an upload, unless it is there already from a reader that is no older."""
        with suppress(UnknownIdError):
            standing = self.entry(kind, upload_id)
            if not standing.has_older_reader:
                return standing
            if standing.source is not None:
                return self.replace_reading(standing, network)
            name = standing.stored_record["name"]
        return self._publish(kind, upload_id, network, name, source if kind.keeps_source else None)

    def replace_reading(self, standing: Entry, network: Any) -> Entry:
        """Put a newer reading of the stored source in the older one's place."""
        name = standing.stored_record["name"]
        return self._publish(standing.kind, standing.id, network, name, source=None, must_exist=True)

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
        _forget_readings(kind, upload_id, up_to=stored_version(reader))
        self._drop_matrices(layouts)

    def load(self, kind: Kind[Network], reading: Reading) -> Network:
        """The upload itself. The process keeps it, so this does not prove that it is still stored."""
        return MEMO.get((kind.name, reading), lambda: self._fetch(kind, reading), kind.memory)

    def loaded(self, kind: Kind[Network], reading: Reading) -> Network | None:
        network: Network | None = MEMO.peek((kind.name, reading))
        return network

    def _publish(
        self,
        kind: Kind[Network],
        upload_id: str,
        network: Network,
        name: str | None,
        source: Source | None,
        must_exist: bool = False,
    ) -> Entry:
        self._connections.check_format()
        record = {"id": upload_id, "name": name, **kind.describe(network)}
        scenario_records = self.scenarios.records_after_rereading(record, network)
        token = secrets.token_hex(8)
        tables = cut(archive.pack(kind.to_parts(network)))
        chunks = dict(zip(_chunk_keys(token, len(tables)), tables, strict=True))
        source_field = ""
        if source is not None:
            stored_source, source_chunks = lay_out(source)
            source_field = stored_source.to_json()
            chunks |= source_chunks
        with Disk(self._connections).room_for_upload(sum(map(len, chunks.values()))):
            write_unpublished(self._store, chunks)
        outcome, *details = self._connections.run(
            "publish_upload",
            *(upload_id, kind.name, json.dumps(record), kind.reader_version),
            *(token, len(tables), source_field, int(must_exist), json.dumps(scenario_records)),
        )
        if outcome == b"unknown":
            raise kind.unknown(upload_id)
        if outcome == b"lost":
            raise UnavailableError("The store lost part of the upload while it was written. Send it again.")
        if outcome == b"outrun":
            raise UnavailableError("A scenario was made of the timetable while it was read anew. Try again.")
        fields, layouts = details
        self._drop_matrices(layouts)
        return Entry.of(kind, *fields)

    def _drop_matrices(self, layouts: list[bytes]) -> None:
        for layout in layouts:
            self._matrices.drop(Layout(**json.loads(layout)))

    def _fetch(self, kind: Kind[Network], reading: Reading) -> Network:
        token, count, reader, base_id = self._fields(kind, reading.upload_id, "token", "chunks", "reader", "base")
        if stored_version(reader) != reading.reader_version:
            raise ReplacedReadingError
        _forget_readings(kind, reading.upload_id, up_to=reading.reader_version - 1)
        if base_id is not None:
            upload, *scenarios = self.scenarios.lineage(reading.upload_id)
            return cast(Network, replayed(self.load(TIMETABLE, reading._replace(upload_id=upload.id)), scenarios))
        chunks = [self._store.get(key) for key in _chunk_keys(token.decode(), int(count))]
        if None in chunks:
            raise kind.unknown(reading.upload_id)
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


def _chunk_keys(token: str, count: int) -> list[str]:
    return [f"apnp:chunk:{token}:{number}" for number in range(count)]


def _forget_readings(kind: Kind[Any], upload_id: str, up_to: int) -> None:
    """This only gives memory back sooner: a reading that has gone is never asked for."""
    for version in range(FIRST_READER, up_to + 1):
        MEMO.forget((kind.name, Reading(upload_id, version)))
