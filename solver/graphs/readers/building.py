"""From columns as they were given to a graph: the checks, and the numbering of vertices."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solver.files.column import Column
from solver.files.records import edge_columns, object_column
from solver.files.rounding import rounding_warnings
from solver.files.values import read_names, read_weights
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.arrivals import after_durations, at_ends
from solver.graphs.readers.edge_columns import require_arrivals
from solver.kernels.allocation import aligned_copy
from solver.runtime.errors import InputError, Notice, shown
from solver.runtime.limits import DEFAULT_LIMITS, Limits
from solver.values.names import lookalike_warnings, number_names


def build_graph(
    edges: Sequence[Column],
    vertices: Column,
    directed: bool,
    limits: Limits = DEFAULT_LIMITS,
    warnings: Sequence[Notice] = (),
    ends: bool = False,
) -> GraphModel:
    """A graph of the columns in `edges`: from, to, weight and maybe duration, or with `ends` arrival.

    `vertices` adds those without edges.
    """
    from_column, to_column, weight_column, *fourth = edges
    require_arrivals(edges, ends)
    limits.check("max_edges", len(from_column.values), "edges")
    given_names = [read_names(column, limits) for column in (from_column, to_column, vertices)]
    names, (tails, heads, _) = number_names(given_names)
    limits.check("max_vertices", len(names), "vertices")
    weights, scale = read_weights(weight_column)
    if scale.type == "real":
        warnings = [*warnings, *rounding_warnings(weight_column, weights)]
    arrivals = None
    if fourth:
        weights, arrivals, scale = (at_ends if ends else after_durations)(weight_column, weights, scale, fourth[0])
    if not weights.flags.owndata:
        weights = aligned_copy(weights)  # the caller may change its own array later
    warnings = [*warnings, *lookalike_warnings(names)]
    return GraphModel(names, tails, heads, weights, scale, directed, warnings=warnings, arrivals=arrivals)


def build_vertex_weighted(
    edges: list[Any], weights: Mapping[Any, Any], vertices: Column, directed: bool, limits: Limits = DEFAULT_LIMITS
) -> GraphModel:
    """A graph of `(from, to)` pairs, in which `weights` gives every vertex exactly one weight."""
    limits.check("max_edges", len(edges), "edges")
    return weigh_vertices(edge_columns(edges, ("from", "to"), "edges"), weights, vertices, directed, limits)


def weigh_vertices(
    ends: Sequence[Column], weights: Mapping[Any, Any], vertices: Column, directed: bool, limits: Limits
) -> GraphModel:
    """The same, from the two columns of the edges' ends."""
    limits.check("max_edges", len(ends[0].values), "edges")
    keys = list(weights)
    named = [*ends, vertices]
    given_names = [read_names(column, limits) for column in (*named, object_column(keys, "vertex_weights"))]
    names, (*uses, weighted) = number_names(given_names)
    limits.check("max_vertices", len(names), "vertices")

    weight_counts = np.bincount(weighted, minlength=len(names))
    for column, indices in zip(named, uses, strict=True):
        column.refuse(weight_counts[indices] == 0, "has no weight in `vertex_weights`")
    if len(weighted) > len(names):
        repeated = names.text(int(weight_counts.argmax()))
        raise InputError(f"`vertex_weights` names {shown(repeated)} twice.")

    given = object_column(list(weights.values()), "vertex_weights").values
    weight_column = Column(given, lambda row: f"vertex_weights[{shown(keys[row])}]")
    values, scale = read_weights(weight_column)
    warnings = rounding_warnings(weight_column, values) if scale.type == "real" else []
    heights = values[np.argsort(weighted)]
    tails, heads, _ = uses
    entered = heights[heads] if directed else np.maximum(heights[tails], heights[heads])
    return GraphModel(names, tails, heads, entered, scale, directed, heights, warnings + lookalike_warnings(names))
