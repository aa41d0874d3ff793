"""Lists of stations, with the routes that serve them."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from solver.compiled import Array
from solver.errors import fault_at
from solver.long_lists import list_of
from solver.ranges import range_bounds
from solver.timetables.answers import station_types
from solver.timetables.answers.catalogue import catalogue_of
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel


class _Served(NamedTuple):
    first: Array  # by station: where its routes begin
    routes: Array


def list_stations(model: TimetableModel, text: str, near: str | None, shown: slice) -> station_types.StationList:
    """The stations that match `text`, the best first, or with `near` (as lat,lon) the nearest first."""
    stations = stations_of(model)
    found = stations.search(text)
    metres = np.full(len(found), np.nan)
    if near is not None:
        found, metres = stations.by_distance(found, *_point(near))
    page, distances = found[shown], metres[shown]
    return {
        "items": list_of(len(page), lambda piece: _describe(model, page[piece], distances[piece])),
        "total": len(found),
        "options": {"q": text, "near": near},
        "warnings": [],
    }


def _describe(model: TimetableModel, stations: Array, metres: Array) -> list[station_types.Station]:
    first, served = model.derived("routes by station", lambda: _routes_by_station(model))
    routes = catalogue_of(model).routes
    places, timezones = stations_of(model).places, stations_of(model).timezones
    return [
        {
            "id": places[station]["id"],
            "name": places[station]["name"],
            "lat": places[station]["lat"],
            "lon": places[station]["lon"],
            "timezone": timezones[station],
            "routes": [routes[route] for route in served[first[station] : first[station + 1]].tolist()],
            "distance": None if math.isnan(length) else round(length),
        }
        for station, length in zip(stations.tolist(), metres.tolist(), strict=True)
    ]


def _routes_by_station(model: TimetableModel) -> _Served:
    route = np.repeat(model.tables.trips["route"].to_numpy(), np.diff(model.first_call))
    served = pl.DataFrame({"station": model.station_of_stop[model.calls.stop], "route": route})
    served = served.filter(pl.col("route") >= 0).unique().sort("station", "route")
    counts = np.bincount(served["station"].to_numpy(), minlength=model.station_count)
    return _Served(range_bounds(counts), served["route"].to_numpy())


def _point(near: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, near.split(","))
    except ValueError:
        lat = lon = math.nan
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise fault_at("query parameter near", "must be a latitude and a longitude in degrees, as in 47.01,7.49")
    return lat, lon
