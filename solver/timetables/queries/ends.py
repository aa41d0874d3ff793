"""Where a query starts and ends: at a station, or at a point that is given by its coordinates."""

import re
from typing import NamedTuple

import numpy as np

from solver.kernels.compiled import Array
from solver.runtime.errors import InputError, Notice, shown
from solver.timetables.model.geometry import distance
from solver.timetables.model.nearby import metres_to_each, vectors_of
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.access import stop_vectors
from solver.timetables.network.ends import NO_STOP, Access, Ends, WholeWalks
from solver.timetables.network.network import Network
from solver.timetables.network.walks import walking_seconds
from solver.timetables.options import SearchOptions
from solver.values.names import Name

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_COORDINATES = re.compile(f"{_NUMBER},{_NUMBER}", re.ASCII)

Where = Name | tuple[float, float]
"""A station, or a latitude and a longitude, as text or as a pair."""


class Point(NamedTuple):
    text: str  # as it was given
    lat: float
    lon: float
    vector: Array
    metres: Array  # to each stop, and infinite if that has no coordinates


class End(NamedTuple):
    places: list[int]  # among the network's origins or targets: namesake stations, or the one point
    station: int  # the first of those, or the nearest to the point, whose zone it shares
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
    model: TimetableModel, network: Network, options: SearchOptions, origin: Point | None, target: Point | None
) -> Network:
    """The network in which these points take the place of the stations."""
    if origin is not None and target is not None:
        whole = _walk_between(origin, target, options)
        return network.between(Ends(_access(origin, options), _access(target, options), whole))
    if origin is not None:
        return network.between(_from_point(model, origin, options))
    if target is not None:
        return network.between(_from_point(model, target, options).mirrored())
    return network


def out_of_reach(model: TimetableModel, options: SearchOptions, *ends: End) -> list[Notice]:
    warnings = []
    for end in ends:
        if end.point and (nearest := end.point.metres.min()) > options.access_radius:
            name = stations_of(model).places[end.station]["name"]
            message = (
                f"No stop lies within the `access_radius` of {shown(end.point.text)}, which is "
                f"{options.access_radius:,} m. The nearest, {name}, is {nearest:,.0f} m away."
            )
            if np.nanmin(distance(end.point.lon, end.point.lat, *model.stop_coordinates)) < nearest / 10:
                message += " Latitude and longitude look swapped."
            warnings.append(Notice("no-stop-in-reach", message))
    return warnings


def _end_at(model: TimetableModel, text: str, lat: float, lon: float) -> End:
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(f"{shown(text)} is no place. Give a latitude up to 90 degrees, then a longitude up to 180.")
    (vector,) = vectors_of(np.array([lat]), np.array([lon]))
    metres = np.nan_to_num(metres_to_each(stop_vectors(model), vector), nan=np.inf)
    nearest = metres.argmin()
    if np.isinf(metres[nearest]):
        raise InputError(f"No stop has coordinates, so no walk leads to {shown(text)}. Name a station instead.")
    return End([0], model.station_of_stop.item(nearest), Point(text, lat, lon, vector, metres))


def _access(point: Point, options: SearchOptions) -> Access:
    stops = np.flatnonzero(point.metres <= options.access_radius)
    return Access(1, np.zeros_like(stops), stops, walking_seconds(point.metres[stops], options.walk_speed))


def _from_point(model: TimetableModel, point: Point, options: SearchOptions) -> Ends:
    """To the stations."""
    stops = np.flatnonzero(point.metres <= 2 * options.access_radius)
    delay = walking_seconds(point.metres[stops], options.walk_speed)
    whole = WholeWalks(np.zeros_like(stops), model.station_of_stop[stops], delay, np.full_like(stops, NO_STOP), stops)
    return Ends(_access(point, options), None, whole)


def _walk_between(origin: Point, target: Point, options: SearchOptions) -> WholeWalks:
    metres = metres_to_each(origin.vector[None, :], target.vector)
    delay = walking_seconds(metres[metres <= 2 * options.access_radius], options.walk_speed)
    the_point, no_stop = np.zeros_like(delay), np.full_like(delay, NO_STOP)
    return WholeWalks(the_point, the_point, delay, no_stop, no_stop)
