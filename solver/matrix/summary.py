"""How many others each place of a matrix reaches, and is reached by."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from solver.matrix.export import Slab
from solver.matrix.task import Problem


def summarise(problem: Problem, slabs: Iterable[Slab]) -> pl.DataFrame:
    """A table of `id`, `reaches` and `reached_by`: first the sources, then the targets that are not among them.

    slabs: the rows of all sources, each with the columns of all targets.

    A count is null where the matrix has no row, or no column, for that place.
    """
    problem.require_cells()
    reaches = np.zeros(len(problem.origins), np.int64)
    reached_by = np.zeros(len(problem.targets), np.int64)
    for sources, cells in slabs:
        reached = problem.reached_pairs(sources, problem.targets, cells)
        reaches[sources] = reached.sum(axis=1)
        reached_by += reached.sum(axis=0)

    rows = pl.DataFrame(
        {
            "id": problem.origins.texts.gather(problem.sources),
            "reaches": reaches[problem.sources],
            "destination": problem.same_places(problem.sources).astype(np.int64),
        }
    )
    columns = pl.DataFrame(
        {
            "target_id": problem.destinations.texts.gather(problem.targets),
            "reached_by": reached_by,
            "destination": problem.targets.astype(np.int64),
        }
    )
    of_sources = rows.join(columns, on="destination", how="left", maintain_order="left")
    of_others = columns.join(rows, on="destination", how="anti", maintain_order="left").rename({"target_id": "id"})
    return pl.concat([of_sources, of_others], how="diagonal").select("id", "reaches", "reached_by")
