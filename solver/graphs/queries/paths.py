"""Finding optimal paths. This is the one place that chooses between tracing a row and searching."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver.graphs.measures.task import GraphTask
from solver.graphs.routing.paths import edges_between
from solver.kernels.arrays import Cells, UInt32s
from solver.matrix.task import Progress, no_progress


class PathFinder:
    """`shortest` asks for paths with the fewest edges among the optimal ones."""

    def __init__(self, task: GraphTask, shortest: bool) -> None:
        self._task = task
        self.uses_rows = task.rows_hold_paths and not shortest
        """Whether it is worth fetching a source's row for it."""

    def paths_from(
        self, source: int, row: Cells | None = None, progress: Progress = no_progress
    ) -> Callable[[int], UInt32s]:
        """From a target to the edges of its path, of which there are none if there is no path.

        row: the source's whole row, if it is at hand. With one that it `uses`, this takes no time.
        """
        if not self.uses_rows:
            return self._task.search(source).edges_to
        last_edges = self._task.row(source, progress) if row is None else np.ascontiguousarray(row)
        return partial(edges_between, self._task.graph, last_edges, source)
