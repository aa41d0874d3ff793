"""A country made of copies of one city's feed, side by side, with express trains between their centres."""

import io
import zipfile
from datetime import date
from itertools import permutations
from pathlib import Path

import polars as pl

Tables = dict[str, pl.DataFrame]

_DEGREES_APART = 3.5  # of longitude, so that no walk leads from one tile to another
_EXPRESS_HEADWAY = 600
_EXPRESS_SECONDS = 600  # for each tile that it goes on by
_SERVICE = "the day"
_OWN_IDS = ("stop_id", "parent_station", "route_id", "trip_id", "block_id")


def city_between(path: Path, day: date, start: int, stop: int) -> Tables:
    """A feed with only the trips of that service date that are under way between these seconds of it."""
    with zipfile.ZipFile(path) as feed:
        city = {Path(name).stem: pl.read_csv(feed.read(name), infer_schema=False) for name in feed.namelist()}
    trips = city["trips"].filter(pl.col("service_id").is_in(services_on(city["calendar"], city["calendar_dates"], day)))
    calls = city["stop_times"].join(trips, on="trip_id", how="semi", maintain_order="left")
    time = pl.col("departure_time").str.zfill(8)
    calls = calls.filter(((time.max() >= _clock(start)) & (time.min() <= _clock(stop))).over("trip_id"))
    trips = trips.join(calls, on="trip_id", how="semi").with_columns(service_id=pl.lit(_SERVICE))
    kept = trips["trip_id"].implode()
    rules = city["transfers"].filter(
        pl.all_horizontal(pl.col("from_trip_id", "to_trip_id").is_in(kept).fill_null(True))
    )
    dates = pl.DataFrame({"service_id": [_SERVICE], "date": [f"{day:%Y%m%d}"], "exception_type": ["1"]})
    del city["calendar"]
    return city | {"trips": trips, "stop_times": calls, "transfers": rules, "calendar_dates": dates}


def tiled(city: Tables, tiles: int, centre: str, start: int, stop: int) -> bytes:
    """The zip. Ids get their tile's number in front, and the expresses call at the stop `centre`."""
    expresses = _expresses(city, tiles, centre, start, stop)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as feed:
        for name, table in city.items():
            is_shared = name in ("agency", "calendar_dates")
            parts = [table] if is_shared else [_moved(table, tile) for tile in range(tiles)]
            whole = pl.concat([*parts, *([expresses[name]] if name in expresses else [])], how="diagonal")
            feed.writestr(f"{name}.txt", whole.write_csv())
    return buffer.getvalue()


def services_on(calendar: pl.DataFrame, calendar_dates: pl.DataFrame, day: date) -> list[str]:
    text = f"{day:%Y%m%d}"
    in_period = (pl.col("start_date") <= text) & (pl.col("end_date") >= text)
    usual = calendar.filter(in_period, pl.col(f"{day:%A}".lower()) == "1")
    exceptions = calendar_dates.filter(date=text)
    added, removed = (set(exceptions.filter(exception_type=kind)["service_id"]) for kind in "12")
    return list((set(usual["service_id"]) | added) - removed)


def _moved(table: pl.DataFrame, tile: int) -> pl.DataFrame:
    ids = [name for name in table.columns if name.endswith(_OWN_IDS)]
    table = table.with_columns((f"{tile}/" + pl.col(name)).alias(name) for name in ids)
    if "stop_lon" not in table.columns:
        return table
    return table.with_columns(pl.col("stop_lon").cast(pl.Float64) + tile * _DEGREES_APART)


def _expresses(city: Tables, tiles: int, centre: str, start: int, stop: int) -> Tables:
    """Between every two tiles, and so fast that most journeys can cross the country."""
    trips, calls = [], []
    for one, other in permutations(range(tiles), 2):
        for leaves in range(start, stop, _EXPRESS_HEADWAY):
            trip = f"express {one} {other} {leaves}"
            trips.append({"route_id": "express", "service_id": _SERVICE, "trip_id": trip})
            arrives = leaves + abs(one - other) * _EXPRESS_SECONDS
            for position, (tile, time) in enumerate([(one, leaves), (other, arrives)]):
                times = dict.fromkeys(("arrival_time", "departure_time"), _clock(time))
                calls.append({"trip_id": trip, "stop_id": f"{tile}/{centre}", "stop_sequence": str(position)} | times)
    route = {"route_id": "express", "agency_id": city["agency"]["agency_id"][0], "route_short_name": "X"}
    routes = [route | {"route_type": "2"}]
    return {"routes": pl.DataFrame(routes), "trips": pl.DataFrame(trips), "stop_times": pl.DataFrame(calls)}


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
