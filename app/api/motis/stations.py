"""MOTIS's `geocode`, `reverse-geocode` and `stop`. Stations are the only places that have names."""

from collections import defaultdict
from typing import Annotated, Literal, NotRequired

import numpy as np
from fastapi import Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from app.api.motis.answering import answer, motis_router
from app.api.motis.modes import Mode
from app.api.motis.parameters import COMMAS, Modes, MotisQuery, Version
from app.api.motis.places import Coordinates, StopQuery, box_of, point_of, service_of, station_place, station_points
from app.api.motis.views import MotisPlace, MotisRoute
from app.api.motis.writer import Writer
from solver.kernels.arrays import Int64s
from solver.runtime.errors import InputError
from solver.runtime.schema import About
from solver.timetables.model.live import NO_LIVE
from solver.timetables.model.name_words import fold
from solver.timetables.model.stations import Stations, stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.queries.catalogue import catalogue_of

MOST_MATCHES = 1000


class MatchQuery(MotisQuery):
    type: Annotated[list[Literal["ADDRESS", "PLACE", "STOP"]], COMMAS] = Field([], description="Only STOP finds any.")


class GeocodeQuery(MatchQuery):
    text: str = Field(examples=["dunm"])
    mode: Modes = Field([])
    place: Coordinates | None = Field(None, description="Of stations with one name, the nearest to it comes first.")
    place_bias: float = Field(1, description="0 turns that off.")
    num_results: int = Field(10, ge=1, le=MOST_MATCHES)
    min: Coordinates | None = Field(None, description="A corner of the box to search in.")
    max: Coordinates | None = Field(None, description="The opposite one.")


class ReverseGeocodeQuery(MatchQuery):
    place: Coordinates
    num_results: int = Field(5, ge=1, le=MOST_MATCHES)


class MotisMatch(TypedDict):
    type: Literal["STOP"]
    id: str
    name: str
    lat: float
    lon: float
    tz: NotRequired[str]
    tokens: Annotated[list[list[int]], About("Always empty, as is `areas`.")]
    areas: list[str]
    score: Annotated[int, About("Its rank, from 0 for the best.")]
    modes: list[Mode]
    importance: float


class MotisStop(TypedDict):
    place: MotisPlace
    routes: list[MotisRoute]


router = motis_router()


@router.get("/v1/geocode", response_model=list[MotisMatch])
async def motis_geocode(request: Request, timetable_id: str, query: GeocodeQuery) -> Response:
    """The stations that match a text, the best first."""
    return await answer(request, timetable_id, lambda model, _: _geocode(model, query), live=False)


@router.get("/v1/reverse-geocode", response_model=list[MotisMatch])
async def motis_reverse_geocode(request: Request, timetable_id: str, query: ReverseGeocodeQuery) -> Response:
    """The stations nearest to a point."""
    return await answer(request, timetable_id, lambda model, _: _reverse_geocode(model, query), live=False)


@router.get("/{version}/stop", response_model=MotisStop)
async def motis_stop(request: Request, timetable_id: str, version: Version, query: StopQuery) -> Response:
    """A stop, and the routes that call at it."""
    return await answer(
        request, timetable_id, lambda model, live: _stop(Writer(model, live, query.lang, version), query), live=False
    )


def _geocode(model: TimetableModel, query: GeocodeQuery) -> list[MotisMatch]:
    stations = stations_of(model)
    found = stations.search(query.text).stations
    if query.mode and "TRANSIT" not in query.mode:
        service = service_of(model)
        groups = stations.twin_groups
        found = found[np.isin(groups[found], groups[service.has_any(service.at_stations, query.mode)])]
    if query.min and query.max:
        points = station_points(model)[found]
        found = found[box_of(query.min, query.max).touches(points, points)]
    elif query.min or query.max:
        raise InputError("Give both `min` and `max`, or neither.")
    found = found[stations.first_of_twins(found)][:MOST_MATCHES]
    if query.place and query.place_bias > 0:
        found = _nearer_namesakes_first(stations, found, query.place)
    return _matches(model, query, found[: query.num_results])


def _nearer_namesakes_first(stations: Stations, found: Int64s, place: str) -> Int64s:
    """Namesakes swap ranks only among themselves, since a nearer station must not push out a better match."""
    names = {station: fold(stations.places[station]["name"]) for station in found.tolist()}
    namesakes = defaultdict(list)
    for station in reversed(stations.by_distance(found, *point_of(place))[0].tolist()):
        namesakes[names[station]].append(station)
    return np.array([namesakes[name].pop() for name in names.values()], np.int64)


def _reverse_geocode(model: TimetableModel, query: ReverseGeocodeQuery) -> list[MotisMatch]:
    stations = stations_of(model)
    found, metres = stations.by_distance(stations.search("").stations, *point_of(query.place))
    found = found[~np.isnan(metres)]
    return _matches(model, query, found[stations.first_of_twins(found)][: query.num_results])


def _matches(model: TimetableModel, query: MatchQuery, found: Int64s) -> list[MotisMatch]:
    if query.type and "STOP" not in query.type:
        return []
    writer, stations = Writer(model, NO_LIVE, query.lang, "v6"), stations_of(model)
    matches = []
    for rank, station in enumerate(found.tolist()):
        place = station_place(writer, stations.with_twins(station))
        match: MotisMatch = {
            "type": "STOP",
            "id": place["stopId"],
            "name": place["name"],
            "lat": place["lat"],
            "lon": place["lon"],
            "tokens": [],
            "areas": [],
            "score": rank,
            "modes": place["modes"],
            "importance": place["importance"],
        }
        if "tz" in place:
            match["tz"] = place["tz"]
        matches.append(match)
    return matches


def _stop(writer: Writer, query: StopQuery) -> MotisStop:
    place, stops = query.find(writer)
    names = catalogue_of(writer.model, query.lang).routes
    routes = [writer.route(row, names[row]) for row in service_of(writer.model).routes_at(stops)]
    return {"place": place, "routes": sorted(routes, key=lambda route: (route["routeShortName"], route["routeId"]))}
