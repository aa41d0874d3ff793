"""Graphs from JSON: this project's own form, and NetworkX's node-link form."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.envelopes import GraphEnvelope, NodeLinkEnvelope, validate
from solver.files.numbers import has_ties, with_exact_fractions
from solver.files.records import (
    Place,
    field_column,
    item_place,
    object_column,
    object_keys,
    record_columns,
    require_objects,
    unused_field_warnings,
)
from solver.files.sheet import plain_name
from solver.files.values import read_names, read_whole
from solver.graphs.model.directions import assumed_directed
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.building import build_graph, weigh_vertices
from solver.graphs.readers.edge_columns import (
    choose_columns,
    fourth_column,
    fourth_field,
    layout_of,
    names_arrivals,
    names_every_role,
)
from solver.runtime.errors import InputError, Notice

_FIELDS = ("from", "to", "weight")


class _Edges(NamedTuple):
    columns: list[Column]
    ends: bool
    warnings: list[Notice]


def read_graph_json(document: Document, directed: bool | None, chosen: list[str] | None, ends: bool) -> GraphModel:
    graph = _read(document, directed, chosen, ends)
    # The parser makes floats, so times that are equal now may have been written differently.
    if _has_tied_times(graph) and (exact := with_exact_fractions(document.data)) is not None:
        return _read(Document(exact, document.limits, replace(document.options, encoding=None)), directed, chosen, ends)
    return graph


def _has_tied_times(graph: GraphModel) -> bool:
    if graph.arrivals is not None:
        return has_ties(np.concatenate([graph.weights, graph.arrivals]))
    return graph.scale.type == "real" and has_ties(
        graph.weights if graph.vertex_weights is None else graph.vertex_weights
    )


def _read(document: Document, directed: bool | None, chosen: list[str] | None, ends: bool) -> GraphModel:
    content = {"edges": document.json} if isinstance(document.json, list) else document.json
    read = _node_link_graph if "nodes" in content else _own_graph
    bad_rows = BadRows(document.options.skip_bad_rows)
    graph = read(content, directed, chosen, ends, document, bad_rows)
    if graph.vertex_count == 0:
        raise InputError("The graph has no edges and no vertices. Give at least one.")
    graph.warnings += bad_rows.warnings()
    return graph


def _own_graph(
    content: Any, asked: bool | None, chosen: list[str] | None, ends: bool, document: Document, bad_rows: BadRows
) -> GraphModel:
    envelope = validate(GraphEnvelope, content)
    vertices, directed = object_column(envelope.vertices, "vertices"), _is_directed(envelope.directed, asked)
    place, limits, weights = document.record_place("edges"), document.limits, envelope.vertex_weights
    if weights is None:
        stated = envelope.directed if asked is None else asked
        columns, ends, warnings = _own_edges(envelope.edges, chosen, ends, stated, place, bad_rows)
        return bad_rows.build(columns, lambda edges: build_graph(edges, vertices, directed, limits, warnings, ends))
    if ends or (envelope.edges and all(fourth_field(edge, ends) for edge in envelope.edges)):
        raise InputError("A graph with `vertex_weights` cannot have durations. Give each edge as [from, to].")
    if chosen is not None:
        raise InputError("`columns` does not apply to a graph with `vertex_weights`. Leave it out.")
    columns = record_columns(envelope.edges, _FIELDS[:2], place, bad_rows, named=False)
    return bad_rows.build(columns, lambda edges: weigh_vertices(edges, weights, vertices, directed, limits))


def _have_fourth_items(items: list[Any]) -> bool:
    """Most edges decide, so that the odd one is blamed. Some must be lists."""
    widths = Counter(map(len, compress(items, map(isinstance, items, repeat(list)))))
    if not widths[4]:
        return False
    widths.update(map(len, compress(items, map(isinstance, items, repeat(dict)))))
    return widths[4] >= widths[3]


def _node_link_graph(
    content: Any, asked: bool | None, chosen: list[str] | None, ends: bool, document: Document, bad_rows: BadRows
) -> GraphModel:
    envelope = validate(NodeLinkEnvelope, content)
    if (envelope.edges is None) == (envelope.links is None):
        raise InputError("Node-link JSON needs either `edges` or `links`.")
    place = item_place("links" if envelope.links else "edges")
    directed, limits = _is_directed(envelope.directed, asked), document.limits
    links = envelope.edges or envelope.links or []
    columns, ends, warnings = _named_edges(links, chosen, ends, directed, place, bad_rows)
    vertices = _node_names(envelope.nodes)
    names = read_names(vertices, limits)
    if envelope.directed is None and asked is None:
        warnings.append(assumed_directed("The JSON does not say whether it is `directed`, and was read as directed."))

    def build(edges: Sequence[Column]) -> GraphModel:
        tails, heads, *times = edges
        if not _are_positions([tails.require().values, heads.require().values], names):
            return build_graph(edges, vertices, directed, limits, warnings, ends)
        vertices.refuse(~names.is_first_distinct(), "is the name of an earlier node too")
        named = [end.having(names.gather(read_whole(end, 0, len(names) - 1))) for end in (tails, heads)]
        by_position = Notice("links-by-index", "The ends of the links were read as positions in `nodes`, from 0.")
        return build_graph([*named, *times], vertices, directed, limits, [*warnings, by_position], ends)

    return bad_rows.build(columns, build)


def _node_names(nodes: list[Any]) -> Column:
    """D3's nodes may have a name and no id, or neither."""
    require_objects(nodes, "nodes")
    keys = object_keys(nodes)
    key = next((key for key in ("id", "name") if key in keys), None)
    return field_column(nodes, key, "nodes") if key else object_column(list(range(len(nodes))), "nodes")


def _are_positions(ends: list[pl.Series], names: pl.Series) -> bool:
    """Whether links point into the list of nodes, as D3 and old NetworkX write them, instead of naming nodes."""
    if not all(end.dtype.is_integer() for end in ends):
        return False
    numbers = pl.concat(ends).unique()
    named = numbers.cast(pl.String).is_in(names.cast(pl.String).implode())
    in_range = numbers.is_between(0, len(names) - 1)
    if named.all() or not in_range.any():
        return False
    return in_range.all() or names.cast(pl.Int64, strict=False).is_null().all()


def _is_directed(in_file: bool | None, asked: bool | None) -> bool:
    if {in_file, asked} == {True, False}:
        raise InputError("`directed` differs between the JSON and the option. Give it once.")
    return False not in (in_file, asked)


def _own_edges(
    items: list[Any], chosen: list[str] | None, ends: bool, directed: bool | None, place: Place, bad_rows: BadRows
) -> _Edges:
    first = next((item for item in items if isinstance(item, dict | list)), None)
    if chosen is None and _have_fourth_items(items):
        an_object = next((item for item in items if isinstance(item, dict)), None)
        (fourth,) = fourth_field(an_object, ends) or ["arrival" if ends else "duration"]
        columns = record_columns(items, (*_FIELDS, fourth), place, bad_rows, named=False)
        return _Edges(columns, ends or fourth == "arrival", [])
    if isinstance(first, dict) and (chosen or not {"from", "to"} & set(first)):
        return _named_edges(items, chosen, ends, directed, place, bad_rows)
    if isinstance(first, dict) and set(keys := object_keys(items)) != set(_FIELDS):
        header = list(map(plain_name, keys))
        if set(_FIELDS) <= set(keys) and list not in set(map(type, items)):
            at = fourth_column(header)
            used = _FIELDS if at is None else (*_FIELDS, keys[at])
            columns = record_columns(items, used, place, bad_rows, named=True)
            return _Edges(columns, ends or names_arrivals(plain_name(used[-1])), unused_field_warnings(keys, used))
        if "weight" not in keys and names_every_role(header):
            return _named_edges(items, chosen, ends, directed, place, bad_rows)
    if chosen is None or not isinstance(first, list):
        return _Edges(record_columns(items, _FIELDS, place, bad_rows, named=False), ends, [])
    positions = choose_columns(None, len(first), chosen, str(items[:3])[:200])
    keys = [str(number + 1) for number in range(len(first))]
    fitting = (isinstance(item, list) and len(item) == len(keys) for item in items)
    if all(fitting):  # then the values that are not chosen can go unread
        items = [[item[position] for position in positions] for item in items]
        return _Edges(record_columns(items, [keys[at] for at in positions], place, bad_rows, named=False), ends, [])
    columns = record_columns(items, keys, place, bad_rows, named=False)
    return _Edges([columns[position] for position in positions], ends, [])


def _named_edges(
    objects: list[Any], chosen: list[str] | None, ends: bool, directed: bool | None, place: Place, bad_rows: BadRows
) -> _Edges:
    keys = object_keys(objects)
    if not keys:
        fields = chosen if chosen and not objects else _FIELDS
        return _Edges(record_columns(objects, fields, place, bad_rows, named=True), ends, [])
    header = list(map(plain_name, keys))
    positions, ends, warnings = layout_of(header, len(keys), chosen, ends, directed, str(objects[:3])[:300])
    return _Edges(record_columns(objects, [keys[at] for at in positions], place, bad_rows, named=True), ends, warnings)
