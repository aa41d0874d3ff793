"""What a parser process does: read an upload, check the job asked for with it, and store it; or read one anew."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.intake.multipart import file_field
from solver.files.document import Document
from worker.connections import Connections
from worker.kinds import KINDS, Kind, Network
from worker.matrices import Matrices
from worker.plans import MatrixTooLargeError, Plan, make_plan
from worker.readings import Reading
from worker.settings import Settings
from worker.sources import Source
from worker.uploads import Uploads


@dataclass(frozen=True)
class Order:
    kind: str
    path: Path
    content_type: str
    name: str | None
    reading_options: dict[str, Any]
    options: dict[str, Any]
    solve: bool


@dataclass(frozen=True)
class Ingested:
    record: dict[str, Any]
    plan: Plan | None


_connections: Connections


def connect(settings: Settings) -> None:
    global _connections
    _connections = Connections(settings)


def ingest(order: Order) -> Ingested:
    kind, settings, matrices = KINDS[order.kind], _connections.settings, Matrices(_connections)
    source = Source([file_field(order.path.read_bytes(), order.content_type)], order.reading_options)
    network, how = _read(kind, source)
    digest = hashlib.sha256(json.dumps([kind.name, how]).encode())
    digest.update(source.files[0].content)
    upload_id = digest.hexdigest()[:32]
    problem, plan, warnings = kind.pose(network, order.options), None, []
    try:
        if order.solve:
            reading = Reading(upload_id, kind.reader_version)
            plan = make_plan(kind.name, reading, problem, matrices, settings.worker_memory_bytes)
    except MatrixTooLargeError as error:
        warnings.append({"code": "matrix-too-large", "message": error.detail, "count": 1, "examples": []})
    record = Uploads(_connections, matrices).save(kind, upload_id, network, order.name, source).record
    return Ingested(record | {"warnings": record["warnings"] + warnings}, plan)


def read_anew(kind_name: str, upload_id: str) -> dict[str, Any]:
    """Read an upload's stored source with this version's reader, and return the record that then stands."""
    uploads = Uploads(_connections, Matrices(_connections))
    standing = uploads.entry(KINDS[kind_name], upload_id)
    if not standing.has_older_reader:  # another request came first
        return standing.record
    network, _ = _read(standing.kind, standing.require_source().fetch(_connections.store))
    return uploads.replace_reading(standing, network).record


def _read(kind: Kind[Network], source: Source) -> tuple[Network, list[Any]]:
    (file,) = source.files
    return kind.read(Document(file.content, _connections.settings.limits), source.reading_options)
