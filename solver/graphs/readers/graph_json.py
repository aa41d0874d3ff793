"""Graphs from JSON: this project's own form, and NetworkX's node-link form."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress, repeat
from typing import Any

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.envelopes import GraphEnvelope, NodeLinkEnvelope, validate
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
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.building import build_graph, weigh_vertices
from solver.graphs.readers.edge_columns import choose_columns, duration_warnings, names_every_role
from solver.runtime.errors import InputError, Notice

_FIELDS = ("from", "to", "weight")


def read_graph_json(document: Document, directed: bool | None, chosen: list[str] | None, ends: bool) -> GraphModel:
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
        if chosen is None and _have_fourth_items(envelope.edges, document.options.skip_bad_rows):
            fields = (*_FIELDS, "arrival" if ends else "duration")
            columns, warnings = record_columns(envelope.edges, fields, place, bad_rows, named=False), list[Notice]()
        else:
            columns, warnings = _own_columns(envelope.edges, chosen, ends, place, bad_rows)
        return bad_rows.build(columns, lambda edges: build_graph(edges, vertices, directed, limits, warnings, ends))
    if ends or (envelope.edges and all(map(_has_duration, envelope.edges))):
        raise InputError("A graph with `vertex_weights` cannot have durations. Give each edge as [from, to].")
    if chosen is not None:
        raise InputError("`columns` does not apply to a graph with `vertex_weights`. Leave it out.")
    columns = record_columns(envelope.edges, _FIELDS[:2], place, bad_rows, named=False)
    return bad_rows.build(columns, lambda edges: weigh_vertices(edges, weights, vertices, directed, limits))


def _have_fourth_items(items: list[Any], skip_bad_rows: bool) -> bool:
    """Most edges decide, so that the odd one is blamed. Where rows are skipped, any with three items decides."""
    widths = Counter(map(len, compress(items, map(isinstance, items, repeat(list)))))
    if not widths[4]:
        return False
    without = widths[3] + sum(map(isinstance, items, repeat(dict)))
    return without == 0 if skip_bad_rows else widths[4] >= without


def _has_duration(item: Any) -> bool:
    return "duration" in item if isinstance(item, dict) else isinstance(item, list) and len(item) == 4


def _node_link_graph(
    content: Any, asked: bool | None, chosen: list[str] | None, ends: bool, document: Document, bad_rows: BadRows
) -> GraphModel:
    envelope = validate(NodeLinkEnvelope, content)
    if (envelope.edges is None) == (envelope.links is None):
        raise InputError("Node-link JSON needs either `edges` or `links`.")
    place = item_place("links" if envelope.links else "edges")
    columns, warnings = _named_columns(envelope.edges or envelope.links or [], chosen, ends, place, bad_rows)
    directed, limits = _is_directed(envelope.directed, asked), document.limits
    vertices = _node_names(envelope.nodes)
    names = read_names(vertices, limits)
    if envelope.directed is None and asked is None:
        message = "The JSON does not say whether it is `directed`, and was read as directed. Set `directed` to be sure."
        warnings.append(Notice("assumed-directed", message))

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


def _own_columns(
    items: list[Any], chosen: list[str] | None, ends: bool, place: Place, bad_rows: BadRows
) -> tuple[list[Column], list[Notice]]:
    first = next((item for item in items if isinstance(item, dict | list)), None)
    if isinstance(first, dict) and (chosen or not {"from", "to"} & set(first)):
        return _named_columns(items, chosen, ends, place, bad_rows)
    if isinstance(first, dict) and set(keys := object_keys(items)) != set(_FIELDS):
        if set(_FIELDS) <= set(keys) and list not in set(map(type, items)):
            warnings = unused_field_warnings(keys, _FIELDS)
            warnings += duration_warnings(keys, list(map(keys.index, _FIELDS)), ends)
            return record_columns(items, _FIELDS, place, bad_rows, named=True), warnings
        if "weight" not in keys and names_every_role(list(map(plain_name, keys))):
            return _named_columns(items, chosen, ends, place, bad_rows)
    if chosen is None or not isinstance(first, list):
        return record_columns(items, _FIELDS, place, bad_rows, named=False), []
    positions = choose_columns(None, len(first), chosen, str(items[:3])[:200])
    keys = [str(number + 1) for number in range(len(first))]
    fitting = (isinstance(item, list) and len(item) == len(keys) for item in items)
    if all(fitting):  # then the values that are not chosen can go unread
        items = [[item[position] for position in positions] for item in items]
        return record_columns(items, [keys[position] for position in positions], place, bad_rows, named=False), []
    columns = record_columns(items, keys, place, bad_rows, named=False)
    return [columns[position] for position in positions], []


def _named_columns(
    objects: list[Any], chosen: list[str] | None, ends: bool, place: Place, bad_rows: BadRows
) -> tuple[list[Column], list[Notice]]:
    keys = object_keys(objects)
    if not keys:
        fields = chosen if chosen and not objects else _FIELDS
        return record_columns(objects, fields, place, bad_rows, named=True), []
    header = list(map(plain_name, keys))
    positions = choose_columns(header, len(keys), chosen, str(objects[:3])[:300])
    columns = record_columns(objects, [keys[position] for position in positions], place, bad_rows, named=True)
    return columns, duration_warnings(header, positions, ends)
