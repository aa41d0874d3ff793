"""A job as it will be run: its resolved options, and where its matrix goes."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from typing import Any

from solver.matrix.task import MatrixTask, MemoryLimitError
from solver.runtime.errors import LimitError
from worker.cache.matrices import CACHE_FORMAT, Layout, Matrices
from worker.live.state import Pin
from worker.runtime.readings import Reading

_SMALL_JOB_SECONDS = 0.5
_SMALL_JOB_BYTES = 128 << 20


class MatrixTooLargeError(LimitError):
    pass


@dataclass(frozen=True)
class Plan:
    kind: str
    reading: Reading
    options: dict[str, Any]
    rows_key: str
    layout: Layout
    target_count: int  # which are the layout's columns, unless rows are reduced
    warnings: list[dict[str, Any]]
    algorithm: str
    small_seconds: float | None = None  # the estimated work of a small job, and None for any other
    pin: Pin | None = None  # the live data that the task was made with


def make_plan(
    kind: str, reading: Reading, task: MatrixTask, matrices: Matrices, memory: int, pin: Pin | None = None
) -> Plan:
    """The plan of a new job, which must keep to the limits."""
    try:
        task.check_limits(memory)
    except MemoryLimitError as error:
        raise LimitError(f"{error.detail} A worker's memory is set by APNP_WORKER_MEMORY_BYTES.") from error
    rows, columns, code_bytes = len(task.sources), task.column_count, task.code_bytes
    cell_limit = matrices.cell_limit(code_bytes)
    if task.reduction is None and rows * columns > cell_limit:
        raise MatrixTooLargeError(
            f"The matrix would have {rows * columns:,} cells, past the limit of {cell_limit:,} "
            "(APNP_MAX_MATRIX_CELLS). Queries work without it; a job can narrow it with `sources` or `targets`."
        )
    plan = unchecked_plan(kind, reading, task)
    return replace(plan, small_seconds=_seconds_if_small(task, memory), pin=pin if task.live_version else None)


def unchecked_plan(kind: str, reading: Reading, task: MatrixTask) -> Plan:
    """What follows from the task alone."""
    options, height = task.resolved.as_dict(), task.block_height
    layout = Layout(
        key=_digest(reading, options, task.live_version, height),
        rows=len(task.sources),
        columns=task.column_count,
        height=height,
        code_bytes=task.code_bytes,
        holds_sums=task.reduction is not None,
        holds_tallies=task.study is not None,
        has_extra_bit=task.reduction is None and task.packing.has_extra_bit,
    )
    rows, warnings = rows_key(reading, task), [asdict(warning) for warning in task.warnings]
    return Plan(kind, reading, options, rows, layout, len(task.targets), warnings, task.algorithm)


def small_job_bytes(memory: int) -> int:
    """The part of a worker's memory that is set aside for a small job."""
    return min(_SMALL_JOB_BYTES, memory // 8)


def _seconds_if_small(task: MatrixTask, memory: int) -> float | None:
    seconds, held, working = task.cost()
    fits = held + working <= small_job_bytes(memory)
    return seconds if fits and seconds <= _SMALL_JOB_SECONDS else None


def rows_key(reading: Reading, task: MatrixTask) -> str:
    """The same for any two tasks whose rows are the same."""
    return _digest(reading, task.resolved.row_options(), task.live_version)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps([CACHE_FORMAT, *parts], sort_keys=True).encode()).hexdigest()[:32]
