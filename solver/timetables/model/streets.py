"""The ways that one can walk on, as a graph. An edge is a stretch between two junctions, which are the vertices."""

import numpy as np

from solver.kernels.arrays import Bools, Ints

FARTHEST_WAY = 500
"""A place that is more metres than this from every way walks as if there were no streets."""
MOST_NAMED = 10_000
"""A warning names so many of those places, where others give a few examples."""
UNITS_PER_DEGREE = 10**7
SMALLEST_PART = 40
"""A part of the graph with fewer vertices is an island that a mapper has not joined up, unless it is the largest."""
CREDIT = "© OpenStreetMap contributors"


def on_large_parts(tails: Ints, heads: Ints) -> Bools:
    """By edge, whether it lies on no small island."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if len(tails) == 0:
        return np.zeros(0, np.bool_)
    count = int(max(tails.max(), heads.max())) + 1
    graph = coo_array((np.ones(len(tails), np.float32), (tails, heads)), shape=(count, count))
    _, part = connected_components(graph, directed=False)
    sizes = np.bincount(part)[part[tails]]
    is_large: Bools = sizes >= min(SMALLEST_PART, sizes.max())
    return is_large
