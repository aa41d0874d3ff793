"""Station search."""

import math

import numpy as np

from solver.compiled import Array
from solver.errors import Notice, fault_at
from solver.long_lists import list_of
from solver.schema import listed_warnings
from solver.timetables.answers import station_types
from solver.timetables.answers.station_summaries import Summaries, first_reader_warnings
from solver.timetables.model.stations import Stations, stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options.stations import StationSearchOptions

_PARTIAL = Notice("partial-match", "No station matches all of these words. Those that match some are listed.")


def list_stations(
    model: TimetableModel, text: str, options: StationSearchOptions, shown: slice
) -> station_types.StationList:
    """The stations that match `text`, the best first, or with `near` the nearest first."""
    stations = stations_of(model)
    found, are_partial = stations.search(text)
    metres = np.full(len(found), np.nan)
    if options.near is not None:
        found, metres = stations.by_distance(found, *_point(options.near))
    if options.merge:
        kept = _first_of_twins(stations, found)
        found, metres = found[kept], metres[kept]
    page, distances = found[shown], metres[shown]
    summaries = Summaries(model, options)

    def entry(station: int, length: float) -> station_types.Station:
        members = stations.with_twins(station) if options.merge else [station]
        station_id = stations.shared_id(station) if options.merge else stations.places[station]["id"]
        return {**summaries.of(station_id, members), "distance": None if math.isnan(length) else round(length)}

    warnings = [_PARTIAL] if are_partial else []
    if options.lang:
        warnings += first_reader_warnings(model)
    return {
        "items": list_of(len(page), lambda piece: list(map(entry, page[piece].tolist(), distances[piece].tolist()))),
        "total": len(found),
        "options": {"q": text, **options.echo()},
        "warnings": listed_warnings(warnings),
    }


def _first_of_twins(stations: Stations, found: Array) -> Array:
    """The positions in `found` of those that have no twin before them."""
    _, first = np.unique(stations.twin_groups[found], return_index=True)
    return np.sort(first)


def _point(near: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, near.split(","))
    except ValueError:
        lat = lon = math.nan
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise fault_at("query parameter near", "must be a latitude and a longitude in degrees, as in 47.01,7.49")
    return lat, lon
