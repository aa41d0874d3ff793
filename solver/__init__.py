"""All pairs non-decreasing paths.

The names in `__all__`, with their attributes that have no leading underscore, are the public
interface and stay compatible. Every submodule is internal, as are the `app` and `worker` packages.
"""

from solver.errors import InputError, UnknownNameError
from solver.graphs.graph import Graph
from solver.graphs.reading import read_graph
from solver.graphs.solve import Result, solve
from solver.paper.related import bottleneck_paths, max_min_product, min_le_product, single_source

__all__ = [
    "Graph",
    "InputError",
    "Result",
    "UnknownNameError",
    "bottleneck_paths",
    "max_min_product",
    "min_le_product",
    "read_graph",
    "single_source",
    "solve",
]
