"""Station search, and one station with its stops and platforms."""

import math
import re
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from typing_extensions import TypedDict

from solver.runtime.errors import InputError, Notice
from solver.runtime.json_stream import list_of
from solver.runtime.schema import About, listed_warnings
from solver.runtime.schema import Notice as NoticeView
from solver.timetables.model.station_traffic import line_names
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import StationOptions, StationSearchOptions
from solver.timetables.queries.catalogue import catalogue_of
from solver.timetables.queries.views import Platform, Route, StationId, StationName, StopId

Description = Annotated[str | None, About("The feed's `stop_desc`.")]
Wheelchair = Annotated[bool | None, About("Whether a wheelchair can board. Null if the feed does not say.")]


class StationSummary(TypedDict):
    id: StationId
    name: StationName
    lat: float | None
    lon: float | None
    timezone: str | None
    members: Annotated[list[str], About("The ids of the stations that `id` stands for.", ["DUN"])]
    modes: Annotated[list[str], About("The types of its routes, the busiest first.", ["rail"])]
    lines: Annotated[list[str], About("A few distinct names of its routes, the busiest first.", ["IC", "R2"])]
    routes: Annotated[list[Route], About("Empty with `routes=false`.")]


class Station(StationSummary):
    distance: Annotated[int | None, About("Metres from `near`.")]


class StationList(TypedDict):
    items: list[Station]
    total: int
    options: dict[str, Any]
    warnings: list[NoticeView]


class StationStop(TypedDict):
    id: StopId
    station: StationId
    name: StationName
    platform: Platform
    lat: float | None
    lon: float | None
    description: Description
    wheelchair: Wheelchair


class StationDetails(StationSummary):
    description: Description
    wheelchair: Wheelchair
    stops: list[StationStop]
    platforms: Annotated[list[str], About("The distinct platforms of its stops, in order.", ["1", "2"])]
    twins: Annotated[list[str], About("The ids of its twins that are not among `members`.")]
    options: dict[str, Any]
    warnings: list[NoticeView]


class Summaries:
    def __init__(self, model: TimetableModel, options: StationOptions) -> None:
        self._stations = stations_of(model)
        self._options = options
        self._routes = catalogue_of(model, options.lang).routes
        self._route_names = self._stations.traffic.route_names
        if options.lang and len(model.tables.translations):
            self._route_names = [route["name"] for route in self._routes]

    def of(self, station_id: str, members: Sequence[int]) -> StationSummary:
        """The first of the members gives the name and the place."""
        stations = self._stations
        place = stations.places[members[0]]
        routes = stations.traffic.routes_at(members)
        return {
            "id": station_id,
            "name": stations.translations.text("station", members[0], "name", self._options.lang) or place["name"],
            "lat": place["lat"],
            "lon": place["lon"],
            "timezone": stations.timezones[members[0]],
            "members": [stations.places[member]["id"] for member in members],
            "modes": stations.traffic.modes_of(routes),
            "lines": line_names(routes, self._route_names),
            "routes": [self._routes[route].copy() for route in sorted(routes)] if self._options.routes else [],
        }


def describe_station(model: TimetableModel, name: str, options: StationOptions) -> StationDetails:
    """`name` is whatever names a station in a query, and so may stand for several."""
    stations = stations_of(model)
    members = stations.find(name)
    twins = sorted({twin for member in members for twin in stations.with_twins(member)} - set(members))
    stops = [
        _stop(model, row, options.lang) for row in np.flatnonzero(np.isin(model.station_of_stop, members)).tolist()
    ]
    table = model.tables.stations
    access = {table["wheelchair"][member] for member in members}
    description = stations.translations.text("station", members[0], "description", options.lang)
    return {
        **Summaries(model, options).of(_id_of(model, members, name), members),
        "description": description or table["description"][members[0]],
        "wheelchair": access.pop() if len(access) == 1 else None,
        "stops": stops,
        "platforms": sorted({stop["platform"] for stop in stops if stop["platform"]}, key=_by_number),
        "twins": [stations.places[twin]["id"] for twin in twins],
        "options": options.echo(),
        "warnings": [],
    }


def _id_of(model: TimetableModel, members: list[int], name: str) -> str:
    """What stands for just these. For namesakes that are too many to be twins, only their name does."""
    stations = stations_of(model)
    if len(members) == 1:
        return model.station_ids.text(members[0])
    return stations.shared_id(members[0]) if set(members) == set(stations.with_twins(members[0])) else name


def _stop(model: TimetableModel, row: int, lang: str | None) -> StationStop:
    stop = model.tables.stops.row(row, named=True)
    translations = stations_of(model).translations
    access = stop["wheelchair"]
    return {
        "id": stop["id"],
        "station": model.station_ids.text(stop["station"]),
        "name": catalogue_of(model, lang).places[row]["name"],
        "platform": stop["platform"],
        "lat": stop["lat"],
        "lon": stop["lon"],
        "description": translations.text("stop", row, "description", lang) or stop["description"],
        "wheelchair": model.tables.stations["wheelchair"][stop["station"]] if access is None else access,
    }


def _by_number(platform: str) -> tuple[str, str]:
    """Puts 2 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), platform), platform


_PARTIAL = Notice("partial-match", "No station matches all of these words. Those that match some are listed.")


def list_stations(model: TimetableModel, text: str, options: StationSearchOptions, shown: slice) -> StationList:
    """The stations that match `text`, the best first, or with `near` the nearest first."""
    stations = stations_of(model)
    found, are_partial = stations.search(text)
    metres = np.full(len(found), np.nan)
    if options.near is not None:
        found, metres = stations.by_distance(found, *_point(options.near))
    if options.merge:
        kept = stations.first_of_twins(found)
        found, metres = found[kept], metres[kept]
    page, distances = found[shown], metres[shown]
    summaries = Summaries(model, options)

    def entry(station: int, length: float) -> Station:
        members = stations.with_twins(station) if options.merge else [station]
        station_id = stations.shared_id(station) if options.merge else stations.places[station]["id"]
        return {**summaries.of(station_id, members), "distance": None if math.isnan(length) else round(length)}

    return {
        "items": list_of(len(page), lambda piece: list(map(entry, page[piece].tolist(), distances[piece].tolist()))),
        "total": len(found),
        "options": {"q": text, **options.echo()},
        "warnings": listed_warnings([_PARTIAL] if are_partial else []),
    }


def _point(near: str) -> tuple[float, float]:
    try:
        lat, lon = map(float, near.split(","))
    except ValueError:
        lat = lon = math.nan
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError("`near` must be a latitude and a longitude in degrees, as in 47.01,7.49.")
    return lat, lon
