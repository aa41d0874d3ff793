"""Which rows or columns of two results stand for the same vertex or place."""

from typing import NamedTuple

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s
from solver.matrix.axes import NOWHERE, Axis
from solver.matrix.task import MatrixTask
from solver.runtime.errors import MAX_EXAMPLES, InputError, Notice

_METRES_A_DEGREE = 111_195
_PLACE_DECIMALS = 6


class Shared(NamedTuple):
    """Where each shared place stands on either side, in the order of the side that is not the base."""

    now: Int64s
    base: Int64s
    warnings: list[Notice]


class _Side(NamedTuple):
    places: pl.DataFrame  # `at`, `id`, and `lat` and `lon`, which may be null
    leeway: float = 0
    is_numbered: bool = False


class Matching:
    """Making one refuses two tasks whose results cannot be compared."""

    def __init__(self, now: MatrixTask, base: MatrixTask) -> None:
        if _kind(now) != _kind(base):
            raise InputError(f"This is {_kind(now)}, and the base is {_kind(base)}. Compare two of one kind.")
        self.now = now
        self.base = base
        self.rows = _shared(_side_of(now.sources), _side_of(base.sources), "sources")
        self.columns = _shared(_columns(now), _columns(base), "targets" if now.reduction is None else "values")
        self.layers, self._layer_warnings = ({}, []) if now.reduction else _layers(now, base)

    @property
    def warnings(self) -> list[Notice]:
        return self.rows.warnings + self.columns.warnings + self._layer_warnings

    def own_columns(self) -> Int64s:
        """For each shared row of two matrices, which of the shared columns is the same place, or `NOWHERE`."""
        rows = _side_of(self.now.sources, self.rows.now)
        pairs = _pairs(rows, _side_of(self.now.targets, self.columns.now))
        columns = np.full(len(rows.places), NOWHERE)
        columns[pairs["at"].to_numpy()] = pairs["at_right"].to_numpy()
        return columns


def _kind(task: MatrixTask) -> str:
    meaning = getattr(task.resolved, "measure", task.value_name)
    return f"a matrix of `{meaning}`" if task.reduction is None else "a table of accessibility"


def _layers(now: MatrixTask, base: MatrixTask) -> tuple[dict[str, tuple[int, int]], list[Notice]]:
    """By the ending of their names, which of a pair's cells are compared. A single cell meets each of a list."""
    if not base.percentiles:
        return {suffix: (layer, 0) for layer, suffix in enumerate(now.suffixes)}, []
    if not now.percentiles:
        return {suffix: (0, layer) for layer, suffix in enumerate(base.suffixes)}, []
    shared = _shared(_named(list(map(str, now.percentiles))), _named(list(map(str, base.percentiles))), "percentiles")
    layers = zip(shared.now.tolist(), shared.base.tolist(), strict=True)
    return {now.suffixes[layer]: (layer, other) for layer, other in layers}, shared.warnings


def _columns(task: MatrixTask) -> _Side:
    return _side_of(task.targets) if task.reduction is None else _named(list(task.reduction.columns))


def _named(names: list[str]) -> _Side:
    nowhere = pl.lit(None, pl.Float64)
    return _Side(pl.DataFrame({"id": names}).with_columns(lat=nowhere, lon=nowhere).with_row_index("at"))


def _side_of(axis: Axis, positions: Int64s | None = None) -> _Side:
    indices = axis.indices if positions is None else axis.indices[positions]
    return _Side(axis.places(indices).with_row_index("at"), axis.leeway, axis.is_numbered)


def _shared(now: _Side, base: _Side, noun: str) -> Shared:
    pairs = _pairs(now, base)
    if pairs.is_empty():
        by = "name" if now.places["lat"].is_null().all() else "id and place, or by place where rows have no ids"
        raise InputError(f"The two have no {noun} in common, so there is nothing to compare. They are matched by {by}.")
    left, right = (rest["id"] for rest in _unpaired(now, base, pairs))
    moved = left.filter(left.is_in(right.implode()) & (not now.is_numbered and not base.is_numbered))
    alone = pl.concat([left, right])
    reasons = {
        "unshared": (alone.filter(~alone.is_in(moved.implode())), "are in only one of the two"),
        "moved": (moved, "have the same id in both, but lie at different places"),
    }
    warnings = [
        Notice(f"{code}-{noun}", f"Some {noun} {reason}, and were left out.", len(ids), ids[:MAX_EXAMPLES].to_list())
        for code, (ids, reason) in reasons.items()
        if len(ids)
    ]
    return Shared(pairs["at"].to_numpy().astype(np.int64), pairs["at_right"].to_numpy().astype(np.int64), warnings)


def _pairs(left: _Side, right: _Side) -> pl.DataFrame:
    """The positions `at` and `at_right` of each place that both have, in the order of the left."""
    pairs = left.places.select("at", at_right="at")
    if left.places.equals(right.places):
        return pairs
    pairs = pairs.clear()
    if left.is_numbered or right.is_numbered:
        by_place = _by_place(left.places).join(_by_place(right.places), on=["lat", "lon", "repeat"])
        pairs = by_place.select(pairs.columns)
    rest, rest_right = _unpaired(left, right, pairs)
    east = ((pl.col("lon") - pl.col("lon_right") + 180) % 360 - 180) * pl.col("lat").radians().cos()
    metres = _METRES_A_DEGREE * (east**2 + (pl.col("lat") - pl.col("lat_right")) ** 2).sqrt()
    by_id = rest.join(rest_right, on="id").filter(metres.fill_null(0) <= min(left.leeway, right.leeway))
    return pl.concat([pairs, by_id.select(pairs.columns)]).sort("at")


def _by_place(places: pl.DataFrame) -> pl.DataFrame:
    """Several rows at one place are matched in their order."""
    rounded = places.with_columns(pl.col("lat", "lon").round(_PLACE_DECIMALS))
    return rounded.with_columns(repeat=pl.int_range(pl.len()).over("lat", "lon"))


def _unpaired(left: _Side, right: _Side, pairs: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    return (
        left.places.filter(~pl.col("at").is_in(pairs["at"].implode())),
        right.places.filter(~pl.col("at").is_in(pairs["at_right"].implode())),
    )
