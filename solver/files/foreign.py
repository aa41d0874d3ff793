"""Objects of pandas, NetworkX and their like, handed to a function that cannot take them."""

from collections.abc import Mapping
from typing import Any

from solver.files.frames import is_frame
from solver.runtime.errors import InputError

_FROM_NETWORKX = 'Graph.from_networkx(graph, weight="time")'


def is_networkx_graph(given: object) -> bool:
    return "Graph" in _networkx_classes(given)


def refuse_foreign(given: object, taker: str) -> None:
    """Name the call that does take a data frame, a NetworkX graph or a view of its edges."""
    if is_frame(given):
        raise InputError(f"{taker} cannot take a data frame. Make a graph of it with Graph.from_frame(frame).")
    if is_networkx_graph(given):
        raise InputError(f"{taker} cannot take a NetworkX graph. Convert it with {_FROM_NETWORKX}.")
    if _is_edge_view(given):
        raise InputError(f"{taker} cannot take this view of NetworkX edges. Pass its graph to {_FROM_NETWORKX}.")


def listed_edges(edges: Any, width: int, taker: str) -> list[Any]:
    """A view is good if it gives `width` plain values for each edge, as `G.edges(data="time")` gives three."""
    if not _is_edge_view(edges) or _gives_keys(edges):
        refuse_foreign(edges, taker)
    listed = list(edges)
    if _is_edge_view(edges) and listed and (len(listed[0]) != width or isinstance(listed[0][-1], Mapping)):
        refuse_foreign(edges, taker)
    return listed


def _is_edge_view(given: object) -> bool:
    return not {"OutEdgeView", "OutEdgeDataView"}.isdisjoint(_networkx_classes(given))


def _gives_keys(view: Any) -> bool:
    """A multigraph's keys would pass for weights."""
    return "OutMultiEdgeView" in _networkx_classes(view) or getattr(view, "keys", None) is True


def _networkx_classes(given: object) -> set[str]:
    """By name, so that NetworkX is never imported."""
    return {kind.__name__ for kind in type(given).__mro__ if kind.__module__.startswith("networkx.")}
