"""A job as it will be run: its resolved options, and where its matrix goes."""

import hashlib
import json
from dataclasses import asdict, dataclass
from typing import Any

from solver.errors import LimitError
from solver.matrix.problem import Problem
from worker.matrices import CACHE_FORMAT, Layout, Matrices
from worker.readings import FIRST_READER, Reading


class MatrixTooLargeError(LimitError):
    pass


@dataclass(frozen=True)
class Plan:
    kind: str
    reading: Reading
    options: dict[str, Any]
    rows_key: str
    layout: Layout
    warnings: list[dict[str, Any]]
    algorithm: str


def make_plan(kind: str, reading: Reading, problem: Problem, matrices: Matrices, memory: int) -> Plan:
    problem.check_limits(memory)
    rows, columns, code_bytes = len(problem.sources), len(problem.targets), problem.packing.code_bytes
    cell_limit = matrices.cell_limit(code_bytes)
    if rows * columns > cell_limit:
        raise MatrixTooLargeError(
            f"The matrix would have {rows * columns:,} cells, past the limit of {cell_limit:,} "
            "(APNP_MAX_MATRIX_CELLS). Queries work without it; a job can narrow it with `sources` or `targets`."
        )
    options, height = problem.options, problem.block_height
    layout = Layout(_matrix_key(reading, options, height), rows, columns, height, code_bytes)
    warnings = [asdict(warning) for warning in problem.warnings]
    return Plan(kind, reading, options, rows_key(problem), layout, warnings, problem.algorithm)


def rows_key(problem: Problem) -> str:
    """The same for any two problems on one upload whose rows are the same."""
    return f"{CACHE_FORMAT}{problem.rows_key}"


def _matrix_key(reading: Reading, options: dict[str, Any], height: int) -> str:
    if reading.reader_version == FIRST_READER:  # as in format 1, so that its jobs are found again
        return _digest(reading.upload_id, options, height)
    return _digest(reading.upload_id, reading.reader_version, options, height)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps([CACHE_FORMAT, *parts], sort_keys=True).encode()).hexdigest()[:32]
