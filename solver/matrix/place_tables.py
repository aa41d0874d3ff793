"""Results that have one row for each source: accessibility, and comparisons."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from solver.kernels.compiled import Array
from solver.matrix.task import Problem

PLACE_COLUMNS = ("id", "lat", "lon")


@dataclass(frozen=True)
class PlaceTable:
    frame: pl.DataFrame  # `PLACE_COLUMNS`, and then the values
    head: Mapping[str, Any]  # what JSON says of the whole, beside its rows
    nests_values: bool  # in JSON, under "values", since the user's columns name them


def accessibility_table(problem: Problem, slabs: Iterable[Array]) -> PlaceTable:
    """`slabs` holds all the reduced rows, in order."""
    places = places_of(problem, np.arange(len(problem.sources)))
    return PlaceTable(places.hstack(sums_of(problem, slabs)), {}, nests_values=True)


def places_of(problem: Problem, rows: Array) -> pl.DataFrame:
    """The id of each of these rows, with its coordinates where they are known."""
    sources = problem.sources[rows]
    unknown = np.full(len(problem.origins), np.nan)
    lat, lon = problem.origin_coordinates or (unknown, unknown)
    columns = {"id": problem.origins.texts.gather(sources), "lat": lat[sources], "lon": lon[sources]}
    return pl.DataFrame(columns, nan_to_null=True)


def sums_of(problem: Problem, slabs: Iterable[Array]) -> pl.DataFrame:
    """Reduced rows by column. Sums of whole numbers are whole."""
    reduction = problem.reduction
    assert reduction is not None
    sums = np.concatenate([np.empty((0, len(reduction.columns)), reduction.dtype), *slabs])
    columns = []
    for name, is_whole, values in zip(reduction.columns, reduction.is_whole, sums.T, strict=True):
        fits = is_whole and np.abs(values).max(initial=0) < 2**62
        columns.append(pl.Series(name, values.astype(np.int64 if fits else np.float64)))
    return pl.DataFrame(columns)
