"""Results as tables: a row for each pair, or for each source."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Protocol

import numpy as np
import polars as pl

from solver.kernels.arrays import Cells, Int64s, UInt32s
from solver.kernels.cells import UNREACHED
from solver.matrix.task import MatrixTask
from solver.matrix.transposition import by_rows
from solver.runtime.json_stream import LongList, WrittenList

Slab = tuple[UInt32s, Cells]
"""Some sources, and their cells."""
NameFilter = Callable[[pl.Series], pl.Series]

PLACE_COLUMNS = ("id", "lat", "lon")
_PIECE_PAIRS = 1 << 17
_PIECE_PLACE_CELLS = 1 << 15


class Table(Protocol):
    """What `export.py` writes. Either method makes its rows only as they are read."""

    def frames(self, name_in_csv: NameFilter | None = None) -> Iterator[pl.DataFrame]:
        """Flat rows, after an empty frame that gives the columns. For CSV, users' names go through `name_in_csv`."""

    def json(self, is_flat: bool = False) -> Mapping[str, Any]:
        """What JSON holds. `is_flat` asks for "items" that have no object within them."""


@dataclass(frozen=True)
class PairTable:
    """A part of a matrix. It can be read once."""

    task: MatrixTask
    sources: UInt32s
    targets: UInt32s
    slabs: Iterable[Slab]  # the rows of `sources` in order, each with the columns of `targets`
    complete: bool = False  # flat rows list every pair, and not only the different places that a path joins

    def __post_init__(self) -> None:
        self.task.require_cells()

    def axes(self) -> dict[str, list[Any]]:
        """What the positions along each dimension of the values stand for."""
        return {
            "sources": self.task.sources.names.texts.gather(self.sources).to_list(),
            "targets": self.task.targets.names.texts.gather(self.targets).to_list(),
            **({"percentiles": list(self.task.percentiles)} if self.task.percentiles else {}),
        }

    def pieces(self) -> Iterator[Slab]:
        """The slabs, cut small and laid out row after row."""
        for sources, cells in self.slabs:
            rows = by_rows(cells)
            height = max(1, _PIECE_PAIRS // max(1, rows.shape[1]))
            for start in range(0, len(sources), height):
                yield sources[start : start + height], rows[start : start + height]

    def frames(self, name_in_csv: NameFilter | None = None, as_given: bool = False) -> Iterator[pl.DataFrame]:
        """With `as_given`, names that a caller gave as whole numbers stay so."""
        task, targets = self.task, self.targets
        origins, destinations = (
            side.names.given if as_given else side.names.texts for side in (task.sources, task.targets)
        )
        if name_in_csv is not None:
            origins, destinations = name_in_csv(origins), name_in_csv(destinations)
        as_text = name_in_csv is not None and not task.scale.is_number
        no_rows = targets[:0], np.empty((0, len(targets) * task.depth), np.uint32)
        for sources, cells in chain([no_rows], self.pieces()):
            lowest = task.layer(cells)
            listed = np.ones(lowest.shape, np.bool_) if self.complete else task.pairs.reached(sources, targets, lowest)
            rows, columns = np.nonzero(listed)
            names = {"from": origins.gather(sources[rows]), "to": destinations.gather(targets[columns])}
            values = {
                task.value_name + suffix: self._column(task.layer(cells, layer)[listed], as_text)
                for layer, suffix in enumerate(task.suffixes)
            }
            yield pl.DataFrame(names | values)

    def json(self, is_flat: bool = False) -> Mapping[str, Any]:
        return {**self.axes(), "values": WrittenList(self._json_rows(cells) for _, cells in self.pieces())}

    def _json_rows(self, cells: UInt32s) -> bytes:
        """Written by polars, since a Python object for each cell would take far longer."""
        texts = self._column(cells.ravel(), as_text=True)
        if not self.task.scale.is_number:
            texts = '"' + texts + '"'
        texts = texts.fill_null("null")
        if self.task.percentiles:
            texts = "[" + texts.reshape((-1, self.task.depth)).arr.join(",") + "]"
        rows = texts.reshape((len(cells), len(self.targets))).arr.join(",")
        return f"[{'],['.join(rows.to_list())}]".encode()

    def _column(self, cells: UInt32s, as_text: bool) -> pl.Series:
        scale, values = self.task.scale, self.task.values(cells)
        column = scale.texts(values) if as_text else scale.column(values)
        return pl.select(pl.when(pl.Series(cells != UNREACHED)).then(column)).to_series()


@dataclass(frozen=True)
class PlaceTable:
    """A row for each source: accessibility, or a comparison."""

    frame: pl.DataFrame  # `PLACE_COLUMNS`, and then the values
    head: Mapping[str, Any]  # what JSON says of the whole, beside its rows
    nests_values: bool  # in JSON, under "values", since the user's columns name them
    polygons: pl.Series | None = None  # by row, as WKB, and null where a place is a mere point

    def page(self, offset: int, limit: int | None) -> "PlaceTable":
        polygons = None if self.polygons is None else self.polygons.slice(offset, limit)
        head = {**self.head, "total": len(self.frame)}
        return replace(self, frame=self.frame.slice(offset, limit), head=head, polygons=polygons)

    def to_frame(self) -> pl.DataFrame:
        """With any polygons in a last column, `geometry`."""
        return self.frame if self.polygons is None else self.frame.with_columns(self.polygons)

    def frames(self, name_in_csv: NameFilter | None = None) -> Iterator[pl.DataFrame]:
        frame = self.frame
        if name_in_csv is not None:
            names = dict(zip(frame.columns, name_in_csv(pl.Series(frame.columns)), strict=True))
            frame = frame.with_columns(name_in_csv(frame["id"]).alias("id")).rename(names)
        return chain([frame.clear()], frame.iter_slices(max(1, _PIECE_PLACE_CELLS // frame.width)))

    def json(self, is_flat: bool = False) -> Mapping[str, Any]:
        frames = map(_nested, self.frames()) if self.nests_values and not is_flat else self.frames()
        total = self.head.get("total", len(self.frame))
        return {**self.head, "total": total, "items": LongList(frame.to_dicts() for frame in frames)}


def _nested(frame: pl.DataFrame) -> pl.DataFrame:
    places, values = frame.get_columns()[: len(PLACE_COLUMNS)], frame.get_columns()[len(PLACE_COLUMNS) :]
    return pl.DataFrame([*places, pl.DataFrame(values).to_struct("values")])


def accessibility_table(task: MatrixTask, slabs: Iterable[Cells]) -> PlaceTable:
    """`slabs` holds all the reduced rows, in order."""
    return place_table(task, np.arange(len(task.sources)), sums_of(task, slabs), {}, nests_values=True)


def place_table(
    task: MatrixTask, rows: Int64s, values: pl.DataFrame, head: Mapping[str, Any], nests_values: bool
) -> PlaceTable:
    """The values of these rows, with each one's id, and its coordinates and its polygon where they are known."""
    sources, polygons = task.sources.indices[rows], task.sources.polygons
    frame = task.sources.places(sources).hstack(values)
    return PlaceTable(frame, head, nests_values, None if polygons is None else polygons.gather(sources))


def sums_of(task: MatrixTask, slabs: Iterable[Cells]) -> pl.DataFrame:
    """Reduced rows by column. Sums of whole numbers are whole."""
    reduction = task.reduction
    assert reduction is not None
    sums = np.concatenate([np.empty((0, len(reduction.columns)), reduction.dtype), *slabs])
    columns = []
    for name, is_whole, values in zip(reduction.columns, reduction.is_whole, sums.T, strict=True):
        fits = is_whole and np.abs(values).max(initial=0) < 2**62
        columns.append(pl.Series(name, values.astype(np.int64 if fits else np.float64)))
    return pl.DataFrame(columns)


def summarise(task: MatrixTask, slabs: Iterable[Slab]) -> pl.DataFrame:
    """A table of `id`, `reaches` and `reached_by`: first the sources, then the targets that are not among them.

    slabs: the rows of all sources, each with the columns of all targets.

    A count is null where the matrix has no row, or no column, for that place. With a list of percentiles, the two
    counts are those of the lowest, and each percentile's own follow.
    """
    task.require_cells()
    reaches = np.zeros((task.depth, len(task.sources.names)), np.int64)
    reached_by = np.zeros((task.depth, len(task.targets)), np.int64)
    for sources, cells in slabs:
        for layer in range(task.depth):
            reached = task.pairs.reached(sources, task.targets.indices, task.layer(cells, layer))
            reaches[layer, sources] = reached.sum(axis=1)
            reached_by[layer] += reached.sum(axis=0)
    layers = {"": 0} | {suffix: layer for layer, suffix in enumerate(task.suffixes)}

    rows = pl.DataFrame(
        {
            "id": task.sources.ids,
            **{f"reaches{suffix}": reaches[layer, task.sources.indices] for suffix, layer in layers.items()},
            "destination": task.pairs.same_places(task.sources.indices).astype(np.int64),
        }
    )
    columns = pl.DataFrame(
        {
            "target_id": task.targets.ids,
            **{f"reached_by{suffix}": reached_by[layer] for suffix, layer in layers.items()},
            "destination": task.targets.indices.astype(np.int64),
        }
    )
    of_sources = rows.join(columns, on="destination", how="left", maintain_order="left")
    of_others = columns.join(rows, on="destination", how="anti", maintain_order="left").rename({"target_id": "id"})
    counts = [name + suffix for suffix in layers for name in ("reaches", "reached_by")]
    return pl.concat([of_sources, of_others], how="diagonal").select("id", *counts)
