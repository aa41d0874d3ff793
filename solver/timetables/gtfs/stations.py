"""Gathering a feed's stops into stations."""

import numpy as np
import polars as pl

from solver.kernels.compiled import Array
from solver.timetables.gtfs.feed import Feed
from solver.timetables.gtfs.places import BOARDING_AREA, STATION, STOP, WIDEST_STATION, Places
from solver.timetables.model.geometry import distance
from solver.values.names import positions_in


def gather_stations(feed: Feed, places: Places, called: Array, zone: str) -> tuple[pl.DataFrame, pl.DataFrame, Array]:
    """The stations, the stops, and the place of each call as the number of a stop.

    `called` numbers rows of `places.for_calls`. Such a row counts as a stop, whatever its location_type.
    """
    rows = places.for_calls
    is_stop = (rows["kind"] == STOP).to_numpy().copy()
    if not is_stop.all():
        stand_ins = np.zeros(len(rows), np.bool_)
        stand_ins[called] = True
        stand_ins &= ~is_stop
        message = "Calls at a station's own row, or at an entrance, were taken as calls at a stop of that station."
        feed.warn("call-at-station", message, rows["id"].filter(stand_ins))
        is_stop |= stand_ins
        called = (np.cumsum(is_stop, dtype=np.int32) - 1)[called]
        rows = _with_stations_as_parents(rows).filter(is_stop)
    message = "Stops without coordinates, or at 0,0, are within no walking radius."
    feed.warn("no-coordinates", message, rows["id"].filter(rows["lat"].is_null()))
    stops = _with_unknown_parents_settled(feed, rows, places.for_parents["id"])
    stations = _stations_of(stops, places.for_parents, zone)
    station = positions_in(stations["id"], stops["parent"])
    stops = stops.with_columns(
        station=station,
        timezone=stations["timezone"].gather(station),
        wheelchair=stops["wheelchair"].fill_null(stations["wheelchair"].gather(station)),
    )
    return stations, stops, called


def _with_stations_as_parents(rows: pl.DataFrame) -> pl.DataFrame:
    """A boarding area names a platform as its parent, and a station belongs to no other."""
    kind, parent = pl.col("kind"), pl.col("parent")
    grandparent = parent.replace_strict(rows["id"], rows["parent"], default=None).fill_null(parent)
    settled = pl.when(kind == BOARDING_AREA).then(grandparent).when(kind != STATION).then(parent)
    return rows.with_columns(parent=settled)


def _with_unknown_parents_settled(feed: Feed, stops: pl.DataFrame, known: pl.Series) -> pl.DataFrame:
    """Each stop with the id of its station as `parent`."""
    parents = stops["parent"].fill_null(stops["id"])
    unknown = ~parents.is_in(known.implode())
    if unknown.any():
        orphans = stops.filter(unknown).with_columns(
            pl.col("lat", "lon").first().over("parent").name.prefix("first_"),
            is_first=pl.col("parent").is_first_distinct(),
        )
        near = distance(*orphans.select("lat", "lon", "first_lat", "first_lon").to_numpy().T) <= WIDEST_STATION
        apart = orphans["parent"].filter(~(near | orphans["is_first"].to_numpy())).unique(maintain_order=True)
        message = "Some parent stations are not in stops.txt, and their stops are not close. Each stop is a station."
        feed.warn("scattered-parent-station", message, apart)
        together = orphans.filter("is_first", ~pl.col("parent").is_in(apart.implode()))["parent"]
        message = "Some parent stations are not in stops.txt. Each takes the name and place of its first stop."
        feed.warn("unknown-parent-station", message, together)
        parents = stops["id"].zip_with(parents.is_in(apart.implode()), parents)
    return stops.with_columns(parent=parents)


def _stations_of(stops: pl.DataFrame, parents: pl.DataFrame, zone: str) -> pl.DataFrame:
    """In the order of their first stops, which fill in what a station's own row lacks."""
    first_stops = stops.unique("parent", keep="first", maintain_order=True)
    own = first_stops.select(id="parent").join(parents, on="id", how="left", maintain_order="left")
    return own.with_columns(
        *(pl.col(name).fill_null(first_stops[name]) for name in ("name", "lat", "lon")),
        pl.col("timezone").fill_null(first_stops["timezone"]).fill_null(zone),
    )
