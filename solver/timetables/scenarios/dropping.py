"""Taking trips out of the tables."""

import numpy as np
import polars as pl

from solver.kernels.compiled import Array
from solver.timetables.model.tables import REFERENCES, Tables


def without_trips(tables: Tables, dropped: Array) -> Tables:
    """`dropped` is by trip. The rows that name such a trip go with it, and the others are numbered anew."""
    if not dropped.any():
        return tables
    edited = {
        "trips": tables.trips.filter(~dropped),
        "calls": tables.calls.filter(np.repeat(~dropped, tables.trips["call_count"].to_numpy())),
    }
    for name, references in REFERENCES.items():
        for column in (column for column, target in references.items() if target == "trips"):
            edited[name] = _renumbered(edited.get(name, getattr(tables, name)), column, dropped)
    return tables._replace(**{name: table.rechunk() for name, table in edited.items()})


def _renumbered(table: pl.DataFrame, column: str, dropped: Array) -> pl.DataFrame:
    trips = table[column]
    rows = trips.fill_null(-1).to_numpy()
    names_one = rows >= 0
    dropped_before = np.cumsum(dropped)[rows] * names_one
    renumbered = (trips - pl.Series(dropped_before)).cast(trips.dtype)
    return table.with_columns(renumbered).filter(~(names_one & dropped[rows]))
