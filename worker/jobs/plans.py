"""A job as it will be run: its resolved options, and where its matrix goes."""

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from typing import Any

from solver.matrix.task import MemoryLimitError, Problem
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
    pin: Pin | None = None  # the live data that the problem was posed with


def make_plan(
    kind: str, reading: Reading, problem: Problem, matrices: Matrices, memory: int, pin: Pin | None = None
) -> Plan:
    """The plan of a new job, which must keep to the limits."""
    try:
        problem.check_limits(memory)
    except MemoryLimitError as error:
        raise LimitError(f"{error.detail} A worker's memory is set by APNP_WORKER_MEMORY_BYTES.") from error
    rows, columns, code_bytes = len(problem.sources), problem.column_count, problem.code_bytes
    cell_limit = matrices.cell_limit(code_bytes)
    if problem.reduction is None and rows * columns > cell_limit:
        raise MatrixTooLargeError(
            f"The matrix would have {rows * columns:,} cells, past the limit of {cell_limit:,} "
            "(APNP_MAX_MATRIX_CELLS). Queries work without it; a job can narrow it with `sources` or `targets`."
        )
    plan = unchecked_plan(kind, reading, problem)
    return replace(plan, small_seconds=_seconds_if_small(problem, memory), pin=pin if problem.live_version else None)


def unchecked_plan(kind: str, reading: Reading, problem: Problem) -> Plan:
    """What follows from the problem alone."""
    options, height = problem.options, problem.block_height
    layout = Layout(
        key=_digest(reading, options, problem.live_version, height),
        rows=len(problem.sources),
        columns=problem.column_count,
        height=height,
        code_bytes=problem.code_bytes,
        holds_sums=problem.reduction is not None,
    )
    rows, warnings = rows_key(reading, problem), [asdict(warning) for warning in problem.warnings]
    return Plan(kind, reading, options, rows, layout, len(problem.targets), warnings, problem.algorithm)


def small_job_bytes(memory: int) -> int:
    """The part of a worker's memory that is set aside for a small job."""
    return min(_SMALL_JOB_BYTES, memory // 8)


def _seconds_if_small(problem: Problem, memory: int) -> float | None:
    seconds = problem.estimated_seconds()
    fits = problem.held_bytes() + problem.working_bytes() <= small_job_bytes(memory)
    return seconds if fits and seconds <= _SMALL_JOB_SECONDS else None


def rows_key(reading: Reading, problem: Problem) -> str:
    """The same for any two problems whose rows are the same."""
    return _digest(reading, problem.rows_key)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps([CACHE_FORMAT, *parts], sort_keys=True).encode()).hexdigest()[:32]
