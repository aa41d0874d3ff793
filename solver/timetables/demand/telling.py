"""Telling demand from other files."""

from solver.files.bad_rows import BadRows
from solver.files.document import Document
from solver.files.sheet import plain_name
from solver.graphs.readers.edge_columns import weight_candidates
from solver.timetables.demand.tables import document_table, names_both_ends, names_travellers


def holds_demand(document: Document) -> bool:
    """A table with times or weights is an edge list, whatever else it has. A mere `value` could be either."""
    table = document_table(document, None, BadRows(skip=True))
    header = list(map(plain_name, table.titles or ()))
    if names_both_ends(header):
        return not weight_candidates(header) and any(names_travellers(name) and name != "value" for name in header)
    if len(header) < 3:
        return False
    top = set(header[1:])  # of a square table
    side = table.read([0])[0].values.drop_nulls().cast(str).head(2 * len(top))
    shared = top & set(map(plain_name, side))
    return len(shared) > max(1, len(top) // 2) and len(side) < 2 * len(top) and side.n_unique() == len(side)
