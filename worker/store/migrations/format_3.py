"""From formats 1 and 2. Format 2 only stamped a store of format 1, so its uploads and jobs may be of either."""

import codecs
import gzip
import json
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl

from solver.runtime.errors import InputError
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.ids import ids_of
from solver.timetables.model.parts import from_parts
from solver.timetables.model.tables import make_tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.model.tokens import decode_token, encode_token
from solver.timetables.scenarios.scenario import apply_changes, read_changes
from worker.kinds import archive
from worker.store.chunks import chunk_keys, cut
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.lock import Command, Lock
from worker.store.migrations.guessed_encodings import guessed_encodings
from worker.store.sources import StoredSource

# What a job meant that was stored without the option.
_JOB_OPTIONS: dict[str, dict[str, Any]] = {
    "graph": {"measure": "earliest_arrival", "max_wait": None, "criticality": None},
    "timetable": {
        "live": False,
        "modes": None,
        "exclude_routes": None,
        "wheelchair": False,
        "bikes": False,
        "walk_speed": 1.2,
        "max_transfers": None,
        "access_radius": 1000,
        "detour": 1.0,
        "origins": None,
        "destinations": None,
        "accessibility": None,
        "transfer_slack": 0,
        "transfer_floor": 0,
        "demand": None,
        "loads": False,
        "criticality": None,
    },
}
_WHOLE = "-3"  # ends the token of tables that have all of this format's columns
_JOBS_A_WRITE = 200  # each write waits for the disk


def migrate(lock: Lock) -> None:
    store = lock.connections.store
    for kind in "graph", "timetable":  # points came with format 2, and are as they were
        for upload_id in store.zrange(f"apnp:uploads:{kind}", 0, -1):
            _convert_upload(lock, kind, f"apnp:upload:{upload_id.decode()}")
    for timetable_id in store.zrange("apnp:uploads:timetable", 0, -1):
        _convert_live_bodies(lock, f"apnp:upload:{timetable_id.decode()}")
    _give_sources_their_alias(lock)
    job_ids = [job_id.decode() for job_id in store.zrange("apnp:jobs", 0, -1)]
    for start in range(0, len(job_ids), _JOBS_A_WRITE):
        batch = job_ids[start : start + _JOBS_A_WRITE]
        lock.write(*(command for job_id in batch for command in _job_conversion(store, job_id)))


# Uploads


def _convert_upload(lock: Lock, kind: str, key: str) -> None:
    store = lock.connections.store
    record, reader, source, token = store.hmget(key, "record", "reader", "source", "token")
    record = _whole_record(kind, json.loads(record))
    if kind == "timetable" and record["timezone"] is not None:
        record["default_depart_at"] = _default_depart_at(lock.connections, key)
    commands: list[Command] = [("HSET", key, "record", json.dumps(record))]
    if reader is None:  # format 1 had no readers
        commands.append(("HSET", key, "reader", 1))
    if kind == "timetable" and record["base_id"] is None and not token.endswith(_WHOLE.encode()):
        commands += _write_whole_tables(lock, key)
    if source is not None and "encodings" not in (fields := json.loads(source)):
        files = StoredSource(**fields, encodings={}).fetch(store).files
        encodings = guessed_encodings((file.content for file in files), fields["reading_options"].get("encoding"))
        commands.append(("HSET", key, "source", json.dumps(fields | {"encodings": encodings})))
    lock.write(*commands)


def _whole_record(kind: str, record: dict[str, Any]) -> dict[str, Any]:
    if kind == "graph":
        return {"has_durations": False} | record
    record["warnings"] = [warning for warning in record["warnings"] if warning["code"] != "directions-unknown"]
    feed = {"label": None} | {name: record[name] for name in ("first_date", "last_date", "trip_count")}
    feeds = [] if record["timezone"] is None else [feed]
    return {"feeds": feeds, "streets": None, "base_id": None, "changes": None, "trips_touched": None} | record


def _default_depart_at(connections: Connections, key: str) -> str | int:
    """It was always 08:00. A scenario has its base's, and a stored job holds the time that it was given."""
    while base := connections.store.hget(key, "base"):
        key = f"apnp:upload:{base.decode()}"
    timing = _model_of(connections, key).timing
    return timing.text(timing.default_depart_at)


def _write_whole_tables(lock: Lock, key: str) -> list[Command]:
    """Write the tables with all of today's columns beside the old ones. Returns the commands that switch to them."""
    store = lock.connections.store
    token, count = store.hmget(key, "token", "chunks")
    new_token = token.decode() + _WHOLE  # the same at each try, so that a kill leaves nothing behind
    chunks = cut(archive.pack(_whole_parts(store, key)))
    Disk(lock.connections).require_room_for_record(sum(map(len, chunks)))
    for chunk_key, chunk in zip(chunk_keys(new_token, len(chunks)), chunks, strict=True):
        lock.write(("SET", chunk_key, chunk))
    old_chunks = [("UNLINK", chunk_key) for chunk_key in chunk_keys(token.decode(), int(count))]
    return [("HSET", key, "token", new_token, "chunks", len(chunks)), *old_chunks]


def _whole_parts(store: Any, key: str) -> archive.Parts:
    """What was not kept is null, but a feed's starts tell which of its trips have frequencies."""
    token, count = store.hmget(key, "token", "chunks")
    parts = archive.unpack(b"".join(map(store.get, chunk_keys(token.decode(), int(count)))))
    parts.pop("format", None)
    if "zone" in parts and "has_frequencies" not in parts["trips"].columns:
        repeated = np.zeros(len(parts["trips"]), np.bool_)
        repeated[parts["starts"].filter(pl.col("shift") != 0)["trip"].to_numpy()] = True
        parts["trips"] = parts["trips"].with_columns(has_frequencies=repeated, exact_times=~repeated)
        parts["merged_feeds"] = []
    return parts | make_tables(parts)._asdict()


# Live data


def _convert_live_bodies(lock: Lock, key: str) -> None:
    """Those of a timetable's sources, and those that its jobs hold on to. Each keeps its token."""
    store = lock.connections.store
    model = cache(partial(_model_of, lock.connections, key))
    for name in store.hkeys(f"{key}:live"):
        body_key = f"{key}:live:{name.decode()}"
        expiry = store.pexpiretime(body_key)
        if body := _with_full_names(store.hget(body_key, "body"), model):
            # This reaches the store's file even if the source has not, so its expiry must too.
            lapse = [("HDEL", body_key, "not_in_file"), ("PEXPIREAT", body_key, expiry)] if expiry > 0 else []
            lock.write(("HSET", body_key, "body", body), *lapse)
    pins = [store.hget(f"apnp:job:{job_id.decode()}", "pins") or b"" for job_id in store.smembers(f"{key}:jobs")]
    for token in sorted(set(b" ".join(pins).decode().split())):
        if body := _with_full_names(store.get(f"apnp:pinned:{token}"), model):
            lock.write(("SET", f"apnp:pinned:{token}", body))


def _give_sources_their_alias(lock: Lock) -> None:
    """How a source was sent was not kept. It is taken to follow its timetable's alias, if that has just one."""
    store = lock.connections.store
    aliases = store.hgetall("apnp:aliases")
    counts = Counter(aliases.values())
    for alias, target in sorted(aliases.items()):
        index = f"apnp:upload:{target.decode().split()[1]}:live"
        for name, record in store.hgetall(index).items() if counts[target] == 1 else ():
            lock.write(("HSET", index, name, json.dumps(json.loads(record) | {"alias": alias.decode()})))


def _model_of(connections: Connections, key: str) -> TimetableModel:
    """As the body's sender saw it: from the stored tables, whatever their reader."""
    base, record = connections.store.hmget(key, "base", "record")
    if base is None:
        return from_parts(_whole_parts(connections.store, key), connections.settings.limits)
    changes = read_changes(json.loads(record)["changes"])
    return apply_changes(_model_of(connections, f"apnp:upload:{base.decode()}"), changes).model


def _with_full_names(body: bytes | None, model: Callable[[], TimetableModel]) -> bytes | None:
    """Plain updates with the short run names of version 0.1.0 written out. None if there is nothing to change."""
    updates = _plain_updates(body) if body else []
    renamed = updates
    with suppress(InputError):  # a scenario that no longer fits answers nothing, with or without its updates
        renamed = [update | {"run": _full_name(update["run"], model)} for update in updates]
    return None if renamed == updates else json.dumps({"updates": renamed}, separators=(",", ":")).encode()


def _plain_updates(body: bytes) -> list[dict[str, Any]]:
    if body.startswith(b"\x1f\x8b"):
        body = gzip.decompress(body)
    is_wide = body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        content = json.loads(body.decode("utf-16" if is_wide else "utf-8-sig", "replace"))
    except ValueError:  # protobuf
        return []
    return [] if "header" in content else list(content["updates"])


def _full_name(name: str, model: Callable[[], TimetableModel]) -> str:
    """A short name was a list's position of a trip, or a feed's trip id, date and offset. Any other is left alone."""
    parts = decode_token(name)
    kinds = list(map(type, parts))
    if kinds not in ([int], [str, int, int]):
        return name
    timing = model().timing
    if not isinstance(timing, FeedTiming):
        is_known = kinds == [int] and 0 <= parts[0] < model().trip_count
        return encode_token(timing.name_run(Run(parts[0], day=0, shift=0), None)) if is_known else name
    if kinds == [int]:
        return name
    trip_id, day, offset = parts
    trip = ids_of(model(), "trips").exact(trip_id)
    if trip is None or not timing.period.first <= day <= timing.period.last:
        return name
    return encode_token(timing.name_run(Run(trip, day, timing.service_start(day, trip) + offset), trip_id))


# Jobs


def _job_conversion(store: Any, job_id: str) -> list[Command]:
    """Every job is outdated, since matrices have other keys now, and some had wider codes."""
    key, restoration = f"apnp:job:{job_id}", f"{job_id}:restoration"
    kind, upload_id, options, layout = store.hmget(key, "kind", "upload", "options", "layout")
    whole_options = _JOB_OPTIONS[kind.decode()] | json.loads(options)
    reader = store.hget(f"apnp:upload:{upload_id.decode()}", "reader")
    return [
        ("HSET", key, "outdated", 1, "reader", reader, "options", json.dumps(whole_options)),
        ("HSETNX", key, "targets", json.loads(layout)["columns"]),
        # Nobody waits for a restoration any more.
        ("DEL", *(f"apnp:job:{restoration}{part}" for part in ("", ":attempts", ":partial", ":again"))),
        ("ZREM", "apnp:active", restoration),
        ("ZREM", "apnp:small", restoration),
    ]
