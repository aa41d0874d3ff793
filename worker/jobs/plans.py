"""A job as it will be run: its resolved options, and where its matrix goes."""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

from solver.matrix.task import MemoryLimitError, Problem
from solver.runtime.errors import LimitError
from worker.cache.matrices import CACHE_FORMAT, Layout, Matrices
from worker.live.state import Pin
from worker.runtime.readings import FIRST_READER, Reading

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
    small_seconds: float | None  # the estimated work of a small job, and None for any other
    pin: Pin | None = None  # the live data that the problem was posed with


def make_plan(
    kind: str, reading: Reading, problem: Problem, matrices: Matrices, memory: int, pin: Pin | None = None
) -> Plan:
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
    options, height = problem.options, problem.block_height
    live_version = pin.state.version if pin else None
    layout = Layout(
        _matrix_key(reading, problem.resolved.without_newer_defaults(), live_version, height),
        rows,
        columns,
        height,
        code_bytes,
        holds_sums=problem.reduction is not None,
    )
    warnings = [asdict(warning) for warning in problem.warnings]
    small_seconds = _seconds_if_small(problem, memory)
    return Plan(
        kind,
        reading,
        options,
        rows_key(problem),
        layout,
        len(problem.targets),
        warnings,
        problem.algorithm,
        small_seconds,
        pin if live_version else None,
    )


def small_job_bytes(memory: int) -> int:
    """The part of a worker's memory that is set aside for a small job."""
    return min(_SMALL_JOB_BYTES, memory // 8)


def _seconds_if_small(problem: Problem, memory: int) -> float | None:
    seconds = problem.estimated_seconds()
    fits = problem.held_bytes() + problem.working_bytes() <= small_job_bytes(memory)
    return seconds if fits and seconds <= _SMALL_JOB_SECONDS else None


def rows_key(problem: Problem) -> str:
    """The same for any two problems on one upload whose rows are the same."""
    return f"{CACHE_FORMAT}{problem.rows_key}"


def _matrix_key(reading: Reading, options: dict[str, Any], live_version: str | None, height: int) -> str:
    if options.get("live"):
        options = options | {"live": [live_version]}
    else:  # format 1 had no such option
        options = {name: value for name, value in options.items() if name != "live"}
    if reading.reader_version == FIRST_READER:  # as in format 1, so that its jobs are found again
        return _digest(reading.upload_id, options, height)
    return _digest(reading.upload_id, reading.reader_version, options, height)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps([CACHE_FORMAT, *parts], sort_keys=True).encode()).hexdigest()[:32]
