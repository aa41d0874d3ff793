"""How many people travel between which places, and where those stand in a matrix."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.matrix.axes import NOWHERE, Axis
from solver.runtime.errors import MAX_EXAMPLES, InputError, Notice, shown
from solver.runtime.lazy import cached_property

if TYPE_CHECKING:
    from scipy.sparse import csr_array

UNIT = 1_000_000
"""Travellers are counted in whole millionths, so that sums do not depend on their order."""

MOST_TRAVELLERS = 1_000_000_000
"""In one demand. Sums of millionths in 64 bits rely on it."""


class DemandModel:
    """It never changes, and belongs to no timetable."""

    def __init__(self, ids: pl.Series, pairs: pl.DataFrame, warnings: Sequence[Notice] = ()) -> None:
        """`ids` are distinct texts in order.

        `pairs` has `from` and `to`, which are positions in `ids`, and `weight` in `UNIT`s, above 0. It is sorted, and
        has each pair once.
        """
        self.ids = ids
        self.pairs = pairs
        self.warnings = warnings

    @property
    def travellers(self) -> int | float:
        return in_travellers(int(self.pairs["weight"].sum()))

    def rows(self, count: int) -> pl.DataFrame:
        """The first pairs, as `from`, `to` and `travellers`."""
        origins, destinations, weights = self.pairs.head(count)
        ends = {"from": self.ids.gather(origins), "to": self.ids.gather(destinations)}
        return pl.DataFrame(ends | {"travellers": weights.to_numpy() / UNIT})

    @cached_property
    def digest(self) -> str:
        """The same for two demands just if their pairs and travellers are."""
        digest = hashlib.sha256("\0".join(self.ids.to_list()).encode())
        for column in self.pairs:
            digest.update(column.cast(pl.Int64).to_numpy().tobytes())
        return digest.hexdigest()[:24]


@dataclass(frozen=True)
class Demand:
    """The travellers of one matrix."""

    weights: "csr_array"  # in `UNIT`s, by the places' own indices; sorted, without zeros or a place with itself
    warnings: Sequence[Notice]
    model: DemandModel


def in_travellers(units: int) -> int | float:
    return units / UNIT if units % UNIT else units // UNIT


def match_demand(model: DemandModel, sources: Axis, targets: Axis) -> Demand:
    """The pairs that lie between these sources and targets. Refuses a demand that seems meant for other places."""
    from scipy.sparse import csr_array  # slow to import

    origins, destinations, weights = (column.to_numpy() for column in model.pairs)
    is_one_list = sources.names is targets.names
    starts, ends = (np.bincount(side, minlength=len(model.ids)) > 0 for side in (origins, destinations))
    if is_one_list:
        starts = ends = starts | ends
    row_of, column_of = _located(model.ids, starts, sources), _located(model.ids, ends, targets)
    rows, columns = row_of[origins], column_of[destinations]

    known = (rows != NOWHERE) & (columns != NOWHERE)
    lacking = (starts & (row_of == NOWHERE)) | (ends & (column_of == NOWHERE))
    warnings = _lacking_warnings(model.ids, lacking, origins[~known], destinations[~known], weights[~known])

    kept = known & _is_chosen(sources)[rows] & _is_chosen(targets)[columns]
    if is_one_list and (staying := kept & (rows == columns)).any():
        message = f"Left out {_counted(weights[staying])} who start and end at the same place."
        examples = model.ids.gather(origins[staying][:MAX_EXAMPLES]).to_list()
        warnings.append(Notice("demand-within-place", message, int(staying.sum()), examples))
        kept &= ~staying
    shape = len(sources.names), len(targets.names)
    matrix = csr_array((weights[kept], (rows[kept], columns[kept])), shape)
    matrix.sum_duplicates()  # two ids may name one station
    return Demand(matrix, warnings, model)


def _located(ids: pl.Series, is_used: Bools, axis: Axis) -> Int32s:
    """For each used id, the index of its place, or `NOWHERE`."""
    used = ids.filter(is_used)
    found = axis.locate(used)
    if (lacking := found == NOWHERE).any():
        found[lacking] = _respelled(used.filter(lacking), axis.names.texts)
    if 2 * (lacking := found == NOWHERE).sum() > len(used):
        theirs, ours = (", ".join(map(shown, some[:3])) for some in (used.filter(lacking), axis.names.texts))
        raise InputError(
            f"{lacking.sum():,} of the demand's {len(used):,} ids are not among the {axis.noun}, such as {theirs}. "
            f"Those have ids such as {ours}. Check that the demand was made for these places."
        )
    indices = np.full(len(ids), NOWHERE, np.int32)
    indices[is_used] = found
    return indices


def _respelled(ids: pl.Series, names: pl.Series) -> Int32s:
    """A spreadsheet makes 7 of 007, a data frame 7.0, and people mix cases. Such an id names a place if one fits."""
    plain = pl.col("id").str.to_lowercase().str.replace(r"^0*([0-9]+)(\.0)?$", "${1}")
    places = pl.DataFrame({"id": names}).with_row_index("at").filter(plain.is_unique()).with_columns(plain)
    found = pl.DataFrame({"id": ids}).select(plain).join(places, on="id", how="left", maintain_order="left")
    return found["at"].cast(pl.Int32).fill_null(NOWHERE).to_numpy()


def _is_chosen(axis: Axis) -> Bools:
    chosen = np.zeros(len(axis.names), np.bool_)
    chosen[axis.indices] = True
    return chosen


def _lacking_warnings(
    ids: pl.Series, lacking: Bools, origins: Int32s, destinations: Int32s, weights: Int64s
) -> list[Notice]:
    """Takes the pairs that have such an id, and shows the ids with the most travellers."""
    if not lacking.any():
        return []
    busy = sum(np.bincount(side, weights, len(ids)) for side in (origins, destinations))
    shown_ids = np.flatnonzero(lacking)[np.argsort(-np.asarray(busy)[lacking], kind="stable")[:MAX_EXAMPLES]]
    message = f"Some of the demand's ids name no place here. Left out their {_counted(weights)}."
    return [Notice("unknown-demand-ids", message, int(lacking.sum()), ids.gather(shown_ids).to_list())]


def _counted(weights: Int64s) -> str:
    count = f"{weights.sum() / UNIT:,.6f}".rstrip("0").rstrip(".")
    return "1 traveller" if count == "1" else f"{count} travellers"
