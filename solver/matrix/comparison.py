"""One result set against another: two matrices of one kind, or two tables of accessibility."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from solver.kernels.compiled import Array
from solver.matrix.matching import Matching
from solver.matrix.pair_changes import count_changes
from solver.matrix.place_tables import PlaceTable, places_of, sums_of
from solver.matrix.table_export import TABLE_FORMATS, export_table
from solver.matrix.writing import format_of, write_whole
from solver.runtime.errors import Notice
from solver.runtime.schema import listed_warnings


class Comparison:
    """What has changed from a base. Every change is the value now minus the base's."""

    def __init__(self, table: PlaceTable, totals: dict[str, Any], warnings: list[Notice]) -> None:
        self._table = table
        self._totals = totals
        self._warnings = warnings

    def __repr__(self) -> str:
        return f"Comparison({self._totals})"

    @property
    def totals(self) -> dict[str, Any]:
        """Of matrices: the pairs that are "faster", "slower", the "same", "gained" and "lost", and "mean_change".

        Of accessibility: "mean_changes", which has the mean over the origins of each value's change.
        """
        return dict(self._totals)

    @property
    def warnings(self) -> list[Notice]:
        """They tell of the ids that only one of the two has."""
        return list(self._warnings)

    def to_frame(self) -> pl.DataFrame:
        """A row for each shared source: `id`, `lat` and `lon`, and then its own totals, or each value's change."""
        return self._table.frame.clone()

    def write(self, path: str | PathLike[str]) -> None:
        """Write that table as .csv, .parquet, .json or .geojson, by the extension of `path`."""
        target = Path(path)
        write_whole(target, export_table(format_of(target, TABLE_FORMATS), self._table))


def compare(matching: Matching, now_slabs: Iterable[Array], base_slabs: Iterable[Array]) -> Comparison:
    """The slabs hold the rows that `matching` found on each side, in its order, and with all their columns."""
    count = count_changes if matching.now.reduction is None else _subtract_sums
    totals, changes = count(matching, now_slabs, base_slabs)
    frame = places_of(matching.now, matching.rows.now).hstack(changes)
    head = totals | {"warnings": listed_warnings(matching.warnings)}
    return Comparison(
        PlaceTable(frame, head, nests_values=matching.now.reduction is not None), totals, matching.warnings
    )


def table_of(comparison: Comparison) -> PlaceTable:
    return comparison._table


def _subtract_sums(
    matching: Matching, now_slabs: Iterable[Array], base_slabs: Iterable[Array]
) -> tuple[dict[str, Any], pl.DataFrame]:
    now, base = sums_of(matching.now, now_slabs), sums_of(matching.base, base_slabs)
    changes = pl.DataFrame([now[name] - base[name] for name in now.columns if name in base.columns])
    return {"mean_changes": changes.mean().row(0, named=True)}, changes
