"""All pairs non-decreasing paths.

The names in `__all__`, with their attributes that have no leading underscore, are the public
interface and stay compatible. Every submodule is internal, as are the `app` and `worker` packages.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "Demand",
    "Graph",
    "InputError",
    "Points",
    "Result",
    "Timetable",
    "UnknownNameError",
    "bottleneck_paths",
    "check_journey",
    "find_journeys",
    "max_min_product",
    "min_le_product",
    "read_demand",
    "read_graph",
    "read_points",
    "read_timetable",
    "single_source",
    "solve",
    "solve_timetable",
    "timetable_graph",
]

if TYPE_CHECKING:
    from solver.library.demand import Demand, read_demand
    from solver.library.graph import Graph
    from solver.library.graph_solving import Result, solve
    from solver.library.points import Points, read_points
    from solver.library.reading import read_graph, read_timetable
    from solver.library.related import bottleneck_paths, max_min_product, min_le_product, single_source
    from solver.library.timetable import Timetable
    from solver.library.timetable_solving import check_journey, find_journeys, solve_timetable, timetable_graph
    from solver.runtime.errors import InputError, UnknownNameError
else:
    # Loaded on first use, so that the launcher, which needs only limits and errors, skips numba and polars.
    _HOMES = (
        "runtime.errors",
        "library.graph",
        "library.reading",
        "library.graph_solving",
        "library.related",
        "library.points",
        "library.demand",
        "library.timetable",
        "library.timetable_solving",
    )

    def __getattr__(name: str) -> Any:
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(f"solver.{home}"), name):
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'solver' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
