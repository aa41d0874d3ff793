"""All pairs non-decreasing paths.

The names in `__all__`, with their attributes that have no leading underscore, are the public
interface and stay compatible. Every submodule is internal, as are the `app` and `worker` packages.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "Graph",
    "InputError",
    "Points",
    "Result",
    "Timetable",
    "UnknownNameError",
    "bottleneck_paths",
    "find_journeys",
    "max_min_product",
    "min_le_product",
    "read_graph",
    "read_points",
    "read_timetable",
    "single_source",
    "solve",
    "solve_timetable",
    "timetable_graph",
]

if TYPE_CHECKING:
    from solver.errors import InputError, UnknownNameError
    from solver.graphs.graph import Graph
    from solver.graphs.reading import read_graph
    from solver.graphs.solve import Result, solve
    from solver.paper.related import bottleneck_paths, max_min_product, min_le_product, single_source
    from solver.timetables.points import Points, read_points
    from solver.timetables.reading import read_timetable
    from solver.timetables.solve import find_journeys, solve_timetable, timetable_graph
    from solver.timetables.timetable import Timetable
else:
    # Loaded on first use, so that the launcher, which needs only limits and errors, skips numba and polars.
    _HOMES = (
        "errors",
        "graphs.graph",
        "graphs.reading",
        "graphs.solve",
        "paper.related",
        "timetables.points",
        "timetables.reading",
        "timetables.solve",
        "timetables.timetable",
    )

    def __getattr__(name: str) -> Any:
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"solver.{home}"), name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'solver' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
