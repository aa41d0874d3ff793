"""Compiling every kernel before a process reports ready, so that no request waits for it."""

import fcntl
import tempfile
from collections.abc import Callable

import numpy as np

from solver.compiled import CACHE_ROOT
from solver.graphs.reading import read_graph
from solver.graphs.solve import solve
from solver.matrix.cells import by_rows


def warm_readers() -> None:
    for text in b"1 2 1\n", b"a,b,1.5\n", b'{"edges": [["a", "b", "8:05"]]}':
        read_graph(text)


def _warm_graphs() -> None:
    graph = read_graph(b"1 2 1\n2 3 1\n")
    solve(graph)
    solve(graph, sources=[1])
    by_rows(np.zeros((2, 2), np.uint32, order="F"))


def _warm_paper() -> None:
    graph = read_graph(b"1 2 1\n1 2 2\n1 2 3\n2 3 4\n", directed=False)
    for algorithm in "naive", "undirected-basic", "undirected-strings":
        solve(graph, algorithm)
    solve(graph, "duan-jin-wu", threshold=1)


def warm_up(*parts: Callable[[], None]) -> None:
    """Processes that start together each compile the parts that no other has taken, then load the rest."""
    waiting = [part for part in parts or (_warm_graphs, _warm_paper) if not _run_alone(part, fcntl.LOCK_NB)]
    for part in waiting:
        _run_alone(part, 0)


def _run_alone(part: Callable[[], None], flags: int) -> bool:
    try:
        CACHE_ROOT.mkdir(parents=True, exist_ok=True)
        lock = (CACHE_ROOT / f"{part.__name__}.lock").open("a")
    except OSError:
        lock = tempfile.TemporaryFile("a")  # noqa: SIM115
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | flags)
        except BlockingIOError:
            return False
        part()
    return True
