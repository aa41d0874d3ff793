"""The library's demand."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

import polars as pl

from solver.files.document import Document
from solver.files.frames import is_frame
from solver.files.options import FileOptions
from solver.matrix.demand import DemandModel
from solver.runtime.errors import InputError, Notice
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.demand.reading import demand_from, demand_from_frame


class Demand:
    """How many people travel between which places. `solver.read_demand` makes it."""

    def __init__(self, model: DemandModel) -> None:
        self._model = model
        self.warnings: Sequence[Notice] = model.warnings

    @property
    def pair_count(self) -> int:
        """The pairs that have travellers."""
        return len(self._model.pairs)

    @property
    def travellers(self) -> int | float:
        """Of all pairs together."""
        return self._model.travellers

    def to_polars(self) -> pl.DataFrame:
        """A row for each pair that has travellers: `from`, `to` and `travellers`."""
        return self._model.rows(self.pair_count)

    def __repr__(self) -> str:
        return f"<Demand: {self.travellers:,} travellers in {self.pair_count:,} pairs>"


def read_demand(
    source: Any,
    *,
    columns: str | Sequence[str | int] | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
) -> Demand:
    """Read a table with from, to and travellers, or a square table with origins down its side.

    source: a path, bytes, or a data frame of pandas, polars or Arrow.
    columns: from, to and travellers, by header name or by position from 1.
    encoding: that of a text file, such as "windows-1250". By default UTF-8, or what a byte order mark says.
    skip_bad_rows: leave out the rows that cannot be used, with a warning, instead of refusing them all.
    """
    if is_frame(source):
        return Demand(demand_from_frame(source, columns, DEFAULT_LIMITS, skip_bad_rows))
    if not isinstance(source, str | bytes | PathLike):
        raise InputError(f"Demand must be a path, bytes or a data frame, not {type(source).__name__}.")
    options = FileOptions(encoding=encoding, skip_bad_rows=skip_bad_rows)
    return Demand(demand_from(Document(source, DEFAULT_LIMITS, options), columns))


def demand_model_of(demand: Any) -> DemandModel:
    """The model of `Demand`, or of anything that `read_demand` takes."""
    return (demand if isinstance(demand, Demand) else read_demand(demand))._model
