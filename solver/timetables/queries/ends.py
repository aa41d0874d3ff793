"""Where a query starts and ends: at a station, or at a point that is given by its coordinates."""

import re
from typing import NamedTuple

import numpy as np

from solver.runtime.errors import InputError, Notice, shown
from solver.timetables.model.geometry import Places, nearest
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.ends import NO_STOP, Ends, WholeWalks
from solver.timetables.network.network import Network
from solver.timetables.walking.access import access_from
from solver.timetables.walking.provider import Walking, stop_places
from solver.values.names import Name

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_COORDINATES = re.compile(f"{_NUMBER},{_NUMBER}", re.ASCII)

Where = Name | tuple[float, float]
"""A station, or a latitude and a longitude, as text or as a pair."""


class Point(NamedTuple):
    text: str  # as it was given
    lat: float
    lon: float
    place: Places  # it alone
    nearest_station: int  # whose zone it shares
    nearest_metres: float


class End(NamedTuple):
    places: list[int]  # among the network's origins or targets: a station and its twins, or the one point
    station: int  # the first of those, or the nearest to the point
    point: Point | None = None


def find_end(model: TimetableModel, given: Where) -> End:
    """Coordinates count as such only where no station has them as its id or name."""
    text = ",".join(map(str, given)) if isinstance(given, tuple) else str(given)
    numbers = _COORDINATES.fullmatch(text)
    if numbers and not stations_of(model).knows(text):
        return _end_at(model, text.strip(), *map(float, numbers.groups()))
    stations = stations_of(model).find(text)
    return End(stations, stations[0])


def name_of(model: TimetableModel, end: End, station: int) -> str:
    """What an answer calls an end, where it is a station the one that was used."""
    return end.point.text if end.point else model.station_ids.text(station)


def network_between(
    model: TimetableModel, network: Network, walking: Walking, origin: Point | None, target: Point | None
) -> Network:
    """The network in which these points take the place of the stations. `walking` has the `access_radius`."""
    if origin is not None and target is not None:
        start, end, delay = walking.all_the_way().between(origin.place, target.place)
        whole = WholeWalks(start, end, delay, *np.full((2, len(delay)), NO_STOP))
        access = access_from(model, origin.place, walking)
        egress = access_from(model, target.place, walking, leaving=True)
        return network.between(Ends(access, egress, whole))
    if origin is not None:
        return network.between(_from_point(model, origin, walking, leaving=False))
    if target is not None:
        return network.between(_from_point(model, target, walking, leaving=True).reversed())
    return network


def out_of_reach(model: TimetableModel, walking: Walking, origin: End, target: End | None = None) -> list[Notice]:
    warnings = []
    for point, leaving in (origin.point, False), (target and target.point, True):
        if not point or not _is_stranded(model, walking, point, leaving):
            continue
        name = stations_of(model).places[point.nearest_station]["name"]
        message = (
            f"No stop lies within the `access_radius` of {shown(point.text)}, which is "
            f"{walking.radius:,} m. The nearest, {name}, is {point.nearest_metres:,.0f} m away"
        )
        if point.nearest_metres <= walking.radius:
            has_pathways = not model.tables.pathways.is_empty()
            message += " in a straight line, but " + (
                "no usable way is so short" if has_pathways else "farther on foot"
            )
        message += "."
        _, (if_swapped,) = nearest(Places.at([point.lon], [point.lat]), stop_places(model))
        if if_swapped < point.nearest_metres / 10:
            message += " Latitude and longitude look swapped."
        warnings.append(Notice("no-stop-in-reach", message))
    return warnings


def _is_stranded(model: TimetableModel, walking: Walking, point: Point, leaving: bool) -> bool:
    if model.streets is None and model.tables.pathways.is_empty():
        return point.nearest_metres > walking.radius
    return len(access_from(model, point.place, walking, leaving).stop) == 0


def _end_at(model: TimetableModel, text: str, lat: float, lon: float) -> End:
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(f"{shown(text)} is no place. Give a latitude up to 90 degrees, then a longitude up to 180.")
    place = Places.at([lat], [lon])
    (stop,), (metres,) = nearest(place, stop_places(model))
    if np.isinf(metres):
        raise InputError(f"No stop has coordinates, so no walk leads to {shown(text)}. Name a station instead.")
    station = model.station_of_stop.item(stop)
    return End([0], station, Point(text, lat, lon, place, station, float(metres)))


def _from_point(model: TimetableModel, point: Point, walking: Walking, leaving: bool) -> Ends:
    """To the stations. With `leaving`, the walks take as long as those from the stations do."""
    _, start, stops, delay = access_from(model, point.place, walking.all_the_way(), leaving)
    whole = WholeWalks(start, model.station_of_stop[stops], delay, np.full_like(stops, NO_STOP), stops)
    return Ends(access_from(model, point.place, walking, leaving), None, whole)
