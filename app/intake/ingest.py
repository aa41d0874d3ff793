"""What a parser process does: read an upload, check the job asked for with it, and store it."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.intake.multipart import file_field
from solver.files.document import Document
from worker.connections import Connections
from worker.kinds import KINDS
from worker.matrices import Matrices
from worker.plans import MatrixTooLargeError, Plan, make_plan
from worker.settings import Settings
from worker.uploads import Uploads


@dataclass(frozen=True)
class Order:
    kind: str
    path: Path
    content_type: str
    name: str | None
    reading: dict[str, Any]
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
    content = file_field(order.path.read_bytes(), order.content_type)
    network, how = kind.read(Document(content, settings.limits), order.reading)
    digest = hashlib.sha256(json.dumps([kind.name, how]).encode())
    digest.update(content)
    upload_id = digest.hexdigest()[:32]
    problem, plan, warnings = kind.pose(network, order.options), None, []
    try:
        if order.solve:
            plan = make_plan(kind.name, upload_id, problem, matrices, settings.worker_memory_bytes)
    except MatrixTooLargeError as error:
        warnings.append({"code": "matrix-too-large", "message": error.detail, "count": 1, "examples": []})
    record = Uploads(_connections, matrices).save(kind, upload_id, network, order.name)
    return Ingested(record | {"warnings": record["warnings"] + warnings}, plan)
