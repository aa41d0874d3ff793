"""Graphs and timetables from files of any supported format."""

import os
from collections.abc import Sequence

from solver.files.containers import Source
from solver.files.document import Document
from solver.files.foreign import is_networkx_graph, refuse_foreign
from solver.files.frames import is_frame
from solver.files.options import FileOptions
from solver.graphs.model.graph import GraphModel
from solver.graphs.readers.edge_columns import parse_columns
from solver.graphs.readers.edge_list import read_edge_list
from solver.library.graph import Graph
from solver.library.timetable import Timetable
from solver.runtime.errors import InputError, Remedy
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.readers.reading import holds_timetable, timetable_from_sources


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
    ends: the fourth column holds each edge's arrival, though its name does not say so.
    encoding: that of a text file, such as "windows-1250". By default UTF-8, or what a byte order mark says.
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
            from solver.graphs.readers.graph_json import read_graph_json  # brings pydantic

            return read_graph_json(inner, directed, chosen, ends)
        return read_edge_list(inner, directed, chosen, ends)
    except InputError as error:
        if type(error) is InputError and (chosen is None or document.format == "zip") and holds_timetable(document):
            raise InputError("This is a timetable, not a graph.", remedy=Remedy("is-timetable")) from error
        if type(error) is InputError and chosen is None:
            from solver.library.other_kinds import refusal_as_other_kind  # brings the readers of points

            if (refusal := refusal_as_other_kind(document)) is not None:
                raise refusal from error
        raise


def read_timetable(
    source: Source | Sequence[Source], *, encoding: str | None = None, skip_bad_rows: bool = False
) -> Timetable:
    """Read a GTFS feed or a connection list (JSON, text, Parquet or .xlsx) from a path or from bytes.

    source: for several feeds, a list of paths, or a zip or folder that holds them. Their ids become `label:id`,
        where the label is the name of a feed's file or folder without the extension. One `.osm.pbf` among them,
        or in the zip or folder, gives the streets that walks follow.
    encoding: that of the text, such as "windows-1250". By default UTF-8, or what a byte order mark says.
    skip_bad_rows: leave out the rows that cannot be used, with a warning, instead of refusing the file.
    """
    if is_frame(source) or is_networkx_graph(source):
        raise InputError(
            "read_timetable takes files. For a frame of connections, give it the bytes of a CSV or Parquet."
        )
    options = FileOptions(encoding=encoding, skip_bad_rows=skip_bad_rows)
    sources = [source] if isinstance(source, str | bytes | os.PathLike) else list(source)
    return Timetable(timetable_from_sources(sources, options))
