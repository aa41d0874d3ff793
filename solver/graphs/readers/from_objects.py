"""Graphs from data frames and from NetworkX. Neither pandas nor NetworkX is imported."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from solver.files.column import Column
from solver.files.foreign import is_networkx_graph, refuse_foreign
from solver.files.frames import is_frame, to_polars
from solver.files.records import object_column, object_keys, placed_column
from solver.files.sheet import plain_name
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.building import build_graph
from solver.graphs.readers.edge_columns import (
    fourth_column,
    layout_of,
    names_arrivals,
    parse_columns,
    weight_candidates,
)
from solver.runtime.errors import InputError, fault_at, shown


def graph_from_frame(
    frame: Any, columns: str | Sequence[str | int] | None, directed: bool | None, ends: bool
) -> GraphModel:
    if not is_frame(frame):
        refuse_foreign(frame, "Graph.from_frame")
        raise InputError(
            f"Graph.from_frame takes a data frame of pandas, polars or Arrow, not {type(frame).__name__}. "
            "For a list of edges, use Graph.from_edges."
        )
    table, chosen = to_polars(frame), parse_columns(columns)
    header = list(map(plain_name, table.columns))
    positions, ends, warnings = layout_of(header, table.width, chosen, ends, directed, _preview(table))
    edges = [_column_of(table.to_series(position)) for position in positions]
    if chosen is None and len(edges) == 4 and edges[3].values.is_null().all():
        edges, ends = edges[:3], False
    return build_graph(edges, object_column([], "vertices"), directed is not False, warnings=warnings, ends=ends)


def _preview(table: pl.DataFrame) -> str:
    rows = [table.columns, *table.head(3).rows()]
    return "; ".join(str([str(cell)[:30] for cell in row[:10]]) for row in rows)


def _column_of(values: pl.Series) -> Column:
    return Column(values, lambda row: f"row {row + 1}, column {values.name}")


def graph_from_networkx(graph: Any, weight: Hashable | None, duration: Hashable | None) -> GraphModel:
    if not is_networkx_graph(graph):
        refuse_foreign(graph, "Graph.from_networkx")
        raise InputError(f"Graph.from_networkx takes a NetworkX graph, not {type(graph).__name__}.")
    edges = list(graph.edges(data=True))
    attributes = [dict(attributes) for _, _, attributes in edges]
    keys = object_keys(attributes)
    if weight is None and edges:
        weight = _usual_weight(keys)
    if duration is None:
        duration = _usual_duration([key for key in keys if key != weight])
    used = [weight] if duration is None or duration is False else [weight, duration]
    for key in used:
        if edges and key not in keys:
            raise InputError(f"No edge has the attribute {shown(key)}. {_listed(keys)}")

    def place(part: str) -> Callable[[int], str]:
        return lambda row: f"edge {edges[row][:2]}{part}"

    vertices = _vertices_of(list(graph))
    columns = [placed_column([edge[end] for edge in edges], place("")) for end in (0, 1)]
    columns += [placed_column([each.get(key) for each in attributes], place(f", attribute {key}")) for key in used]
    model = build_graph(columns, vertices, graph.is_directed(), ends=names_arrivals(plain_name(str(duration))))
    if model.vertex_count < len(graph):
        raise InputError("Two nodes have the same name as text, as 7 and '7' do. Relabel one of them.")
    return model


def _usual_weight(keys: list[str]) -> str:
    found = [keys[at] for at in weight_candidates([plain_name(str(key)) for key in keys])]
    if len(found) == 1:
        return found[0]
    cause = f"Both {found[0]!r} and {found[1]!r} could be" if found else "No attribute has a usual name for"
    raise InputError(f"{cause} the edges' weight. Choose one with `weight`. {_listed(keys)}")


def _usual_duration(keys: list[str]) -> str | None:
    try:
        at = fourth_column([plain_name(str(key)) for key in keys])
    except InputError as error:
        cure = "Choose one with `duration`, in the weights' unit or for times in seconds, or pass duration=False."
        raise InputError(f"It is not clear which attribute holds the durations. {cure} {_listed(keys)}") from error
    return None if at is None else keys[at]


def _listed(keys: list[str]) -> str:
    return f"The edges have {', '.join(map(shown, keys[:10])) or 'no attributes'}."


def _vertices_of(nodes: list[Any]) -> Column:
    try:
        column = object_column(nodes, "nodes")
    except InputError as error:
        cure = "relabel the nodes, as networkx.relabel_nodes(graph, str) does"
        raise fault_at(error.faults[0].where, f"{error.faults[0].message}: {cure}") from error
    return replace(column, place=lambda row: f"node {nodes[row]!r}")
