"""Graphs from files of any supported format."""

from collections.abc import Sequence

from solver.errors import InputError, Remedy
from solver.files.containers import Source
from solver.files.document import Document
from solver.files.foreign import refuse_foreign
from solver.files.options import FileOptions
from solver.graphs.edge_columns import parse_columns
from solver.graphs.edge_list import read_edge_list
from solver.graphs.graph import Graph
from solver.graphs.model import GraphModel
from solver.limits import DEFAULT_LIMITS
from solver.timetables.reading import holds_timetable


def read_graph(
    source: Source,
    *,
    directed: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    ends: bool = False,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> Graph:
    """Read an edge list (text, Parquet or .xlsx) or JSON from a path or from bytes.

    directed: by default what the file says, and otherwise true.
    columns: from, to, weight and maybe duration, by header name or by position from 1.
    ends: the fourth column holds each edge's arrival, not its duration.
    encoding: that of a text file, such as "windows-1250". By default UTF-8, UTF-16, or else Windows-1252.
    skip_bad_rows: leave out the rows that cannot be used, with a warning, instead of refusing the file.
    """
    refuse_foreign(source, "read_graph")
    options = FileOptions(encoding=encoding, skip_bad_rows=skip_bad_rows)
    return Graph(graph_from(Document(source, DEFAULT_LIMITS, options), directed, columns, ends))


def graph_from(
    document: Document, directed: bool | None, columns: str | Sequence[str | int] | None, ends: bool = False
) -> GraphModel:
    chosen = parse_columns(columns)
    try:
        inner = document.unzipped
        if inner.format == "zip":
            raise InputError("The zip does not hold just one edge list. Unpack it and use that file.")
        if inner.format == "json":
            from solver.graphs.graph_json import read_graph_json  # brings pydantic

            return read_graph_json(inner, directed, chosen, ends)
        return read_edge_list(inner, directed, chosen, ends)
    except InputError as error:
        if type(error) is InputError and (chosen is None or document.format == "zip") and holds_timetable(document):
            raise InputError("This is a timetable, not a graph.", remedy=Remedy("is-timetable")) from error
        raise
