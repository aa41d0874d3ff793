"""Changed copies of a feed. They give all sides one problem, and show why answers differ."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.peers.running import HOME
from solver.timetables.model.geometry import Places, pairs_within

Tables = dict[str, pl.DataFrame]
Change = Callable[[Tables], Tables]
DATE = "2018-07-11"
_WALK_METRES, _WALK_SECONDS = 250, 180
_SQUARE_DEGREES = 0.004


def changed(feed: Path, copy: Path, *changes: Change, level: int = 6) -> Path:
    with zipfile.ZipFile(feed) as archive:
        tables = {Path(name).stem: pl.read_csv(archive.read(name), infer_schema=False) for name in archive.namelist()}
    tables = {name: table.filter(pl.any_horizontal(pl.all().is_not_null())) for name, table in tables.items()}
    for change in changes:
        tables = change(tables)
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive:
        for name, table in tables.items():
            table.write_csv(text := io.BytesIO())
            archive.writestr(f"{name}.txt", text.getvalue())
    return copy


def kept_copy(feed: Path, name: str, *changes: Change, level: int = 1) -> Path:
    """A changed copy that is made once. Delete the folder after editing a change."""
    copy = HOME / "feeds" / f"{feed.stem}-{name}.zip"
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        changed(feed, copy.with_suffix(".part"), *changes, level=level).rename(copy)
    return copy


def stop_ids(feed: Path) -> list[str]:
    with zipfile.ZipFile(feed) as archive:
        return pl.read_csv(archive.read("stops.txt"), infer_schema=False)["stop_id"].to_list()


def no_trip_rules(tables: Tables) -> Tables:
    for_any_trip = pl.col("from_trip_id").is_null() & pl.col("to_trip_id").is_null()
    return tables | {"transfers": tables["transfers"].filter(for_any_trip)}


def listed_walks(tables: Tables) -> Tables:
    """Near stops get a rule. All walks take equally long, so that a peer can be told not to chain two."""
    stops = tables["stops"]
    lat, lon = (stops[name].cast(float).to_numpy() for name in ("stop_lat", "stop_lon"))
    places = Places.at(lat, lon)
    near = np.concatenate([(start, end) for start, end, _ in pairs_within(places, places, _WALK_METRES)], axis=1)
    ids = stops["stop_id"]
    return _with_walks(tables, pl.DataFrame({"from_stop_id": ids.gather(near[0]), "to_stop_id": ids.gather(near[1])}))


def walks_within_squares(tables: Tables) -> Tables:
    """The stops of each square of a grid get a rule. cafein needs walks of which a chain leads nowhere new."""
    square = (pl.col("stop_lat", "stop_lon").cast(float) / _SQUARE_DEGREES).floor()
    stops = tables["stops"].select(square, from_stop_id="stop_id")
    pairs = stops.join(stops.rename({"from_stop_id": "to_stop_id"}), on=["stop_lat", "stop_lon"])
    return _with_walks(tables, pairs.select("from_stop_id", "to_stop_id"))


def _with_walks(tables: Tables, pairs: pl.DataFrame) -> Tables:
    walks = pairs.filter(pl.col("from_stop_id") != pl.col("to_stop_id"))
    return tables | {"transfers": walks.with_columns(transfer_type=2, min_transfer_time=_WALK_SECONDS)}


def no_walks(tables: Tables) -> Tables:
    """Platforms become their stations, and transfers go."""
    tables = {name: table for name, table in tables.items() if name != "transfers"}
    # raptor-journey-planner takes a trip's calls in the order of the file, and then arrives before it has left.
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


def dated(tables: Tables) -> Tables:
    """raptor-journey-planner needs a feed_info for a past date."""
    about = {"feed_publisher_name": "-", "feed_publisher_url": "https://example.org", "feed_lang": "en"}
    return tables | {"feed_info": pl.DataFrame(about | {"feed_start_date": "20180701", "feed_end_date": "20180731"})}


def no_blocks(tables: Tables) -> Tables:
    """Without them nobody stays seated, which not every peer can."""
    return tables | {"trips": tables["trips"].drop("block_id", strict=False)}


def one_service_date(tables: Tables, date: str = DATE) -> Tables:
    day = date.replace("-", "")
    calendar = tables["calendar"].filter(pl.col("start_date") <= day, pl.col("end_date") >= day)
    calendar = calendar.with_columns(start_date=pl.lit(day), end_date=pl.lit(day))
    return tables | {"calendar": calendar, "calendar_dates": tables["calendar_dates"].filter(pl.col("date") == day)}


def no_boarding_rules(tables: Tables) -> Tables:
    return tables | {"stop_times": tables["stop_times"].drop("pickup_type", "drop_off_type")}


def far_apart(tables: Tables) -> Tables:
    """nigiri adds walks of its own between stops that are close or share a name."""
    number = pl.int_range(pl.len())
    return tables | {
        "stops": tables["stops"].with_columns(
            stop_lat=number % 1000 / 20, stop_lon=number // 1000 / 20, stop_name="stop_id"
        )
    }


def whole_minutes(tables: Tables) -> Tables:
    times = pl.col("arrival_time", "departure_time").str.replace(r"\d\d$", "00")
    return tables | {"stop_times": tables["stop_times"].with_columns(times)}
