"""translations.txt, in the layout of the standard and in the older one of trans_id and lang."""

import numpy as np
import polars as pl

from solver.runtime.errors import InputError
from solver.timetables.gtfs.feed import Feed
from solver.timetables.gtfs.values import having_values
from solver.timetables.model.tables import SCHEMAS, STOP_HEADSIGN, TRANSLATED, Tables

_STANDARD = ("table_name", "field_name", "language", "record_id", "record_sub_id", "field_value")
_OLDER = ("trans_id", "lang")
_PLACE_FIELDS = {"stop_name": "name", "stop_desc": "description"}
_FIELDS = {  # for each kind of row: the feed's table, and the column that holds each of its fields
    "station": ("stops", _PLACE_FIELDS),
    "stop": ("stops", _PLACE_FIELDS),
    "route": ("routes", {"route_short_name": "short_name", "route_long_name": "long_name"}),
    "trip": ("trips", {"trip_headsign": "headsign", "trip_short_name": "train"}),
    "agency": ("agency", {"agency_name": "name"}),
}


def with_translations(feed: Feed, tables: Tables) -> Tables:
    if not feed.has("translations"):
        return tables
    found = [tables.translations]
    try:
        rows = _read_rows(feed)
        for kind, (table_name, fields) in _FIELDS.items():
            translated: pl.DataFrame = getattr(tables, TRANSLATED[kind])
            for field, column in fields.items():
                if len(own := _rows_for(rows, table_name, field)):
                    matches = _matches(feed, own, translated.select("id", value=column).with_row_index("row"))
                    found.append(matches.rename({"row": kind}).with_columns(column=pl.lit(column)))
        if tables.calls["headsign"].count() and len(own := _rows_for(rows, "stop_times", "stop_headsign")):
            found.append(_stop_headsigns(feed, own, tables))
    except InputError as error:
        feed.warn_unused_file("translations.txt", error)
        return tables
    schema = pl.Schema(SCHEMAS["translations"])
    return tables._replace(translations=pl.concat(found, how="diagonal_relaxed").cast(schema))


def _read_rows(feed: Feed) -> pl.DataFrame:
    """In the standard's columns. A row of the older layout names no table, and so translates its text in all."""
    table = feed.table("translations", ["translation"], extra=_STANDARD + _OLDER)
    if table["trans_id"].values.count():
        table = having_values(feed, table, *_OLDER, "translation")
        table |= {"language": table["lang"], "field_value": table["trans_id"]}
    else:
        table = having_values(feed, table, "table_name", "field_name", "language", "translation")
    return pl.DataFrame({name: table[name].values for name in _STANDARD}).with_columns(text=table["translation"].values)


def _rows_for(rows: pl.DataFrame, table_name: str, field: str) -> pl.DataFrame:
    named = (pl.col("table_name") == table_name) & (pl.col("field_name") == field)
    return rows.filter(named | pl.col("table_name").is_null())


def _stop_headsigns(feed: Feed, rows: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Each headsign is translated once for a trip, however many of its calls show it."""
    trip = np.repeat(np.arange(len(tables.trips), dtype=np.int32), tables.trips["call_count"].to_numpy())
    calls = tables.calls.select("sequence", value="headsign", trip=trip).drop_nulls("value")
    signs = calls.select("trip", "value").unique(maintain_order=True).with_row_index("row")
    records = (
        rows.with_columns(sequence=pl.col("record_sub_id").cast(pl.Float64, strict=False).cast(pl.Int64, strict=False))
        .join(tables.trips.select(record_id="id").with_row_index("trip"), on="record_id", maintain_order="left")
        .join(calls, on=["trip", "sequence"], maintain_order="left")
        .join(signs, on=["trip", "value"], maintain_order="left")
        .with_columns(record_id="row")
    )
    by_value = rows.filter(pl.col("record_id").is_null()).cast({"record_id": pl.UInt32})
    matches = _matches(
        feed, pl.concat([records.select(rows.columns), by_value]), signs.select("row", "value", id="row")
    )
    translated = matches.join(signs, on="row", maintain_order="left")
    return translated.select("trip", "language", "text", column=pl.lit(STOP_HEADSIGN) + pl.col("value"))


def _matches(feed: Feed, rows: pl.DataFrame, originals: pl.DataFrame) -> pl.DataFrame:
    """row, language and text. A translation for a record wins over one for a value, and else the first."""
    by_record = rows.join(originals, left_on="record_id", right_on="id", maintain_order="left")
    general = rows.filter(pl.col("record_id").is_null()).rename({"field_value": "value"})
    general = general.unique(["value", "language"], keep="first", maintain_order=True)
    count = general.join(originals.group_by("value").len(), on="value")["len"].cast(pl.Int64).sum()
    feed.limits.check("max_edges", int(count), "translated names")
    by_value = general.join(originals, on="value")
    both = pl.concat(part.select("row", "language", "text") for part in (by_record, by_value))
    return both.unique(["row", "language"], keep="first").sort("row", "language")
