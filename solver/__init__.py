"""All pairs non-decreasing paths.

The names in `__all__`, with their attributes that have no leading underscore, are the public
interface and stay compatible. Every submodule is internal, as are the `app` and `worker` packages.
"""

from solver.errors import InputError, UnknownNameError
from solver.graphs.graph import Graph
from solver.graphs.reading import read_graph
from solver.graphs.solve import Result, solve

__all__ = ["Graph", "InputError", "Result", "UnknownNameError", "read_graph", "solve"]
