"""Changed copies of a feed. They give all sides one problem, and show why answers differ."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

import polars as pl

Tables = dict[str, pl.DataFrame]
Change = Callable[[Tables], Tables]
DATE = "2018-07-11"
_DAY = DATE.replace("-", "")


def changed(feed: Path, copy: Path, *changes: Change) -> Path:
    with zipfile.ZipFile(feed) as archive:
        tables = {Path(name).stem: pl.read_csv(archive.read(name), infer_schema=False) for name in archive.namelist()}
    tables = {name: table.filter(pl.any_horizontal(pl.all().is_not_null())) for name, table in tables.items()}
    for change in changes:
        tables = change(tables)
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in tables.items():
            table.write_csv(text := io.BytesIO())
            archive.writestr(f"{name}.txt", text.getvalue())
    return copy


def no_walks(tables: Tables) -> Tables:
    """Platforms become their stations, and transfers go. raptor-journey-planner needs a feed_info for a past date."""
    about = {"feed_publisher_name": "-", "feed_publisher_url": "https://example.org", "feed_lang": "en"}
    tables = tables | {"feed_info": pl.DataFrame(about | {"feed_start_date": "20180701", "feed_end_date": "20180731"})}
    tables.pop("transfers", None)
    # It also takes a trip's calls in the order of the file, and then arrives before it has left.
    calls = tables["stop_times"].sort(
        pl.col("trip_id").rle_id().first().over("trip_id"), pl.col("stop_sequence").cast(int)
    )
    tables, stops = tables | {"stop_times": calls}, tables["stops"]
    if "parent_station" not in stops.columns:
        return tables
    parents = dict(stops.drop_nulls("parent_station").select("stop_id", "parent_station").iter_rows())
    calls = calls.with_columns(pl.col("stop_id").replace(parents))
    stops = stops.filter(pl.col("stop_id").is_in(calls["stop_id"].implode())).drop("parent_station", "location_type")
    return tables | {"stops": stops, "stop_times": calls}


def no_blocks(tables: Tables) -> Tables:
    """Without them nobody stays seated, which not every peer can."""
    return tables | {"trips": tables["trips"].drop("block_id", strict=False)}


def one_service_date(tables: Tables) -> Tables:
    calendar = tables["calendar"].filter(pl.col("start_date") <= _DAY, pl.col("end_date") >= _DAY)
    calendar = calendar.with_columns(start_date=pl.lit(_DAY), end_date=pl.lit(_DAY))
    return tables | {"calendar": calendar, "calendar_dates": tables["calendar_dates"].filter(pl.col("date") == _DAY)}


def no_boarding_rules(tables: Tables) -> Tables:
    return tables | {"stop_times": tables["stop_times"].drop("pickup_type", "drop_off_type")}


def far_apart(tables: Tables) -> Tables:
    """nigiri adds walks of its own between stops that are close or share a name."""
    number = pl.int_range(pl.len())
    return tables | {"stops": tables["stops"].with_columns(stop_lat=number / 20, stop_name="stop_id")}


def whole_minutes(tables: Tables) -> Tables:
    times = pl.col("arrival_time", "departure_time").str.replace(r"\d\d$", "00")
    return tables | {"stop_times": tables["stop_times"].with_columns(times)}
