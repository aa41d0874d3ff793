"""What a parser process does: read an upload, check the job asked for with it, and store it."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from app.intake.joining import joined
from app.intake.multipart import file_fields
from solver.files.options import FileOptions, codec_named
from worker.cache.matrices import Matrices
from worker.jobs.plans import MatrixTooLargeError, Plan, make_plan
from worker.kinds import KINDS, Kind
from worker.runtime.readings import Reading
from worker.runtime.settings import Settings
from worker.store.connections import Connections
from worker.store.sources import Source
from worker.store.uploads import Uploads


@dataclass(frozen=True)
class Order:
    kind: str
    path: Path
    content_type: str
    name: str | None
    reading_options: dict[str, Any]
    options: dict[str, Any]  # of its job
    solve: bool
    included: Sequence[str] = ()  # the ids of stored timetables whose files join those that were sent


@dataclass(frozen=True)
class Ingested:
    record: dict[str, Any]
    plan: Plan | None


_connections: Connections


def connect(settings: Settings) -> None:
    global _connections
    _connections = Connections(settings)


def ingest(order: Order) -> Ingested:
    kind, settings = KINDS[order.kind], _connections.settings
    matrices = Matrices(_connections.cache, settings)
    files = file_fields(order.path.read_bytes(), order.content_type, kind.takes_several_files)
    source = Source(files, order.reading_options)
    uploads = Uploads(_connections, matrices)
    if order.included:
        entries = [uploads.entry(kind, upload_id) for upload_id in order.included]
        source = joined(source, entries, _connections, settings.limits)
    model, how = source.read(kind, settings.limits)
    upload_id = _id_of(kind, source, how)
    task = kind.make_task(model, order.options) if kind.has_jobs else None
    plan, warnings = None, []
    try:
        if task is not None and order.solve:
            reading = Reading(upload_id, kind.reader_version)
            plan = make_plan(kind.name, reading, task, matrices, settings.worker_memory_bytes)
    except MatrixTooLargeError as error:
        warnings.append({"code": "matrix-too-large", "message": error.detail, "count": 1, "examples": []})
    kept = replace(source, files=kind.files_to_keep(source.files, model))
    record = uploads.save(kind, upload_id, model, order.name, kept).record
    return Ingested(record | {"warnings": record["warnings"] + warnings}, plan)


def _id_of(kind: Kind[Any], source: Source, how: list[Any]) -> str:
    """An option at its default is left out, so that a new option changes no upload's id."""
    options, defaults = FileOptions.among(source.reading_options).as_dict(), FileOptions().as_dict()
    changed = {name: value for name, value in options.items() if value != defaults[name]}
    if "encoding" in changed:
        changed["encoding"] = codec_named(changed["encoding"])
    described = [kind.name, how, changed] if changed else [kind.name, how]
    digest = hashlib.sha256(json.dumps(described, sort_keys=True).encode())
    if len(source.files) == 1:  # for several, `how` covers the content
        digest.update(source.files[0].content)
    return digest.hexdigest()[:32]
