"""What MOTIS's map asks for: where to start, the stops and the moving trains in a box, and `health`."""

import math
from importlib.metadata import version as version_of
from typing import Annotated, NotRequired

import numpy as np
from fastapi import Request, Response
from pydantic import AwareDatetime, Field
from typing_extensions import TypedDict

from app.api.motis.answering import answer, motis_router
from app.api.motis.modes import Mode, route_modes
from app.api.motis.parameters import Modes, MotisQuery, Version
from app.api.motis.places import (
    Coordinates,
    OlderVersion,
    box_of,
    service_of,
    station_place,
    station_points,
    with_levels,
)
from app.api.motis.views import Ends, MotisPlace, UtcTime
from app.api.motis.writer import Writer
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError
from solver.runtime.schema import About
from solver.timetables.model.geometry import distance
from solver.timetables.model.polylines import DECIMALS, encode
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import LONGEST_WAIT
from solver.timetables.queries.segments import Segment, find_segments

MOST_STOPS = 10_000

_LEAST_ZOOMS: dict[Mode, int] = {
    "AIRPLANE": 0, "HIGHSPEED_RAIL": 0, "LONG_DISTANCE": 0, "NIGHT_RAIL": 0, "COACH": 6, "REGIONAL_RAIL": 6,
    "FERRY": 8, "SUBURBAN": 8, "SUBWAY": 9,
}  # fmt: skip
_LOCAL_ZOOM = 10
_CLOSEST_START = 14
_LONGEST_WALK = 3600  # seconds that a client should offer
_VERSION = f"apnp {version_of('apnp')}"


class BoxQuery(MotisQuery):
    min: Coordinates = Field(description="A corner of the box.")
    max: Coordinates = Field(description="The opposite one.")


class MapStopsQuery(BoxQuery):
    grouped: bool = Field(False, description="List stations, with their twins, in place of stops.")
    modes: Modes = Field(["TRANSIT"])


class MapTripsQuery(BoxQuery):
    zoom: float = Field(description="Local modes are left out of a wide map.", examples=[10])
    start_time: AwareDatetime
    end_time: AwareDatetime
    precision: int = Field(DECIMALS, ge=0, le=6, description="The polylines' decimals.")


class MotisServerConfig(TypedDict):
    motisVersion: str
    hasElevation: bool
    hasRoutedTransfers: bool
    hasStreetRouting: bool
    maxOneToManySize: int
    maxOneToAllTravelTimeLimit: Annotated[int, About("Minutes.")]
    maxPrePostTransitTimeLimit: Annotated[int, About("Seconds, as is the next.")]
    maxDirectTimeLimit: int
    shapesDebugEnabled: bool


class MotisInitial(TypedDict):
    lat: float
    lon: float
    zoom: float
    serverConfig: MotisServerConfig


class MotisHealth(TypedDict):
    rt: Annotated[bool, About("Whether the timetable has live data.")]
    gbfs: bool


class MotisTripInfo(TypedDict):
    tripId: str
    displayName: str


class MotisTripSegment(Ends):
    trips: list[MotisTripInfo]
    mode: Mode
    routeColor: NotRequired[str]
    distance: Annotated[int, About("Metres.")]
    departure: UtcTime
    arrival: UtcTime
    scheduledDeparture: UtcTime
    scheduledArrival: UtcTime
    realTime: bool
    polyline: str


router = motis_router()


@router.get("/v1/health", response_model=MotisHealth)
async def motis_health(request: Request, timetable_id: str, query: MotisQuery) -> Response:
    """200 if the timetable can be asked."""
    return await answer(request, timetable_id, lambda _, live: MotisHealth(rt=live.version is not None, gbfs=False))


@router.get("/v1/map/initial", response_model=MotisInitial)
async def motis_map_initial(request: Request, timetable_id: str, query: MotisQuery) -> Response:
    """A view that shows most of the service, and what a client may ask for."""
    return await answer(request, timetable_id, lambda model, _: _initial(model), live=False)


@router.get("/v1/map/levels", response_model=list[float])
async def motis_map_levels(request: Request, timetable_id: str, query: MotisQuery) -> Response:
    """None, since places have no levels. MOTIS's map asks whenever it is zoomed in."""
    return await answer(request, timetable_id, lambda *_: [], live=False)


@router.get("/v1/rentals", response_model=dict[str, list[str]])
async def motis_rentals(request: Request, timetable_id: str, query: MotisQuery) -> Response:
    """None either, since a timetable has no vehicles for hire."""
    kinds = "providerGroups", "providers", "stations", "vehicles", "zones"
    return await answer(request, timetable_id, lambda *_: {kind: [] for kind in kinds}, live=False)


@router.get("/{version}/map/stops", response_model=list[MotisPlace])
async def motis_map_stops(request: Request, timetable_id: str, version: OlderVersion, query: MapStopsQuery) -> Response:
    """The stops in a box at which anything calls."""
    return await answer(
        request,
        timetable_id,
        lambda model, live: _stops(Writer(model, live, query.lang, with_levels(version)), query),
        live=False,
    )


@router.get("/{version}/map/trips", response_model=list[MotisTripSegment])
async def motis_map_trips(request: Request, timetable_id: str, version: Version, query: MapTripsQuery) -> Response:
    """The trains that move in a box during a span of time, from each stop to the next."""
    return await answer(
        request, timetable_id, lambda model, live: _trips(Writer(model, live, query.lang, version), query)
    )


def _initial(model: TimetableModel) -> MotisInitial:
    points = station_points(model)[stations_of(model).traffic.calls > 0]
    points = points[~np.isnan(points).any(axis=1)]
    # A few far stations, as those abroad, should not decide the view.
    least, most = np.percentile(points, [10, 90], axis=0) if len(points) else np.array([(-60, -180), (60, 180)])
    (lat, lon), (height, width) = ((least + most) / 2).tolist(), (most - least).tolist()
    degrees = max(width, height / math.cos(math.radians(lat)), 360 / 2**_CLOSEST_START)
    on_streets = model.streets is not None
    return {
        "lat": lat,
        "lon": lon,
        "zoom": round(max(0, math.log2(360 / degrees)), 1),
        "serverConfig": {
            "motisVersion": _VERSION,
            "hasElevation": False,
            "hasRoutedTransfers": on_streets,
            "hasStreetRouting": on_streets,
            "maxOneToManySize": 0,
            "maxOneToAllTravelTimeLimit": min(model.timing.longest_duration, LONGEST_WAIT) // 60,
            "maxPrePostTransitTimeLimit": _LONGEST_WALK,
            "maxDirectTimeLimit": _LONGEST_WALK,
            "shapesDebugEnabled": False,
        },
    }


def _stops(writer: Writer, query: MapStopsQuery) -> list[MotisPlace]:
    model = writer.model
    service, stations = service_of(model), stations_of(model)
    points = station_points(model) if query.grouped else np.stack(model.stop_coordinates, axis=1)
    calls = service.at_stations if query.grouped else service.at_stops
    found = np.flatnonzero(box_of(query.min, query.max).touches(points, points) & service.has_any(calls, query.modes))
    if query.grouped:
        found = found[stations.first_of_twins(found)]
    if len(found) > MOST_STOPS:
        raise InputError(f"The box holds {len(found):,} stops, and the limit is {MOST_STOPS:,}. Ask for a smaller one.")
    places = []
    for row in found.tolist():
        checkpoint()
        if query.grouped:
            place = station_place(writer, stations.with_twins(row))
        else:
            place = writer.stop(row)
            place["modes"], place["importance"] = service.modes_in(calls[row]), service.importance(calls[row])
        places.append(place)
    return places


def _trips(writer: Writer, query: MapTripsQuery) -> list[MotisTripSegment]:
    model = writer.model
    least_zooms = {route: _LEAST_ZOOMS.get(mode, _LOCAL_ZOOM) for route, mode in enumerate(route_modes(model))}
    # However wide the map, it shows the timetable's farthest-reaching mode.
    zoom = max(query.zoom, min(least_zooms.values(), default=0))
    hidden = frozenset(route for route, least in least_zooms.items() if least > zoom)
    start, stop = int(query.start_time.timestamp()), int(query.end_time.timestamp())
    segments = find_segments(model, writer.live, box_of(query.min, query.max), start, stop, hidden)
    return [_segment(writer, segment, query.precision) for segment in segments]


def _segment(writer: Writer, segment: Segment, precision: int) -> MotisTripSegment:
    checkpoint()
    run, start, end, line = segment
    trip, left, reached = writer.trip(run, start, start + 1), writer.call(run, start), writer.call(run, end)
    written: MotisTripSegment = {
        "trips": [{"tripId": trip["tripId"], "displayName": trip["displayName"]}],
        "mode": trip["mode"],
        "distance": round(distance(*line[:-1].T, *line[1:].T).sum()),
        "from": left,
        "to": reached,
        "departure": left["departure"],
        "arrival": reached["arrival"],
        "scheduledDeparture": left["scheduledDeparture"],
        "scheduledArrival": reached["scheduledArrival"],
        "realTime": trip["realTime"],
        "polyline": encode(line * 10.0 ** (precision - DECIMALS)),
    }
    if "routeColor" in trip:
        written["routeColor"] = trip["routeColor"]
    return written
