"""A table of places as a stream of JSON, CSV, Parquet or GeoJSON bytes."""

import io
from collections.abc import Iterator
from typing import Literal, get_args

import polars as pl

from solver.matrix.export import without_formulas
from solver.matrix.geojson import geojson_bytes, json_bytes
from solver.matrix.place_tables import PLACE_COLUMNS, PlaceTable

TableFormat = Literal["json", "csv", "parquet", "geojson"]
TABLE_FORMATS: tuple[TableFormat, ...] = get_args(TableFormat)

_PIECE_CELLS = 1 << 15


def export_table(format: TableFormat, table: PlaceTable, offset: int = 0, limit: int | None = None) -> Iterator[bytes]:
    """The rows from `offset` on, and at most `limit` of them."""
    page = table.frame.slice(offset, limit)
    head = {**table.head, "total": len(table.frame)}
    pieces = page.iter_slices(max(1, _PIECE_CELLS // page.width))
    if format == "csv":
        yield _csv(page.clear().rename(dict(zip(page.columns, without_formulas(pl.Series(page.columns)), strict=True))))
        yield from (_csv(piece.with_columns(without_formulas(piece["id"]).alias("id")), False) for piece in pieces)
    elif format == "parquet":
        buffer = io.BytesIO()
        page.write_parquet(buffer)
        yield buffer.getvalue()
    elif format == "geojson":
        yield from geojson_bytes(head, (piece.to_dicts() for piece in pieces))
    else:
        yield from json_bytes(
            head, "items", ((_nested(piece) if table.nests_values else piece).to_dicts() for piece in pieces)
        )


def _csv(frame: pl.DataFrame, header: bool = True) -> bytes:
    return frame.write_csv(include_header=header).encode()


def _nested(piece: pl.DataFrame) -> pl.DataFrame:
    places, values = piece.get_columns()[: len(PLACE_COLUMNS)], piece.get_columns()[len(PLACE_COLUMNS) :]
    return pl.DataFrame([*places, pl.DataFrame(values).to_struct("values")])
