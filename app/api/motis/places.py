"""What MOTIS's routes ask about places: the stops around one, those in a box, and the modes that serve them."""

import math
from collections.abc import Collection, Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from fastapi import Path
from pydantic import AfterValidator, Field

from app.api.motis.modes import Mode, allows, route_modes
from app.api.motis.parameters import MotisQuery
from app.api.motis.views import MotisPlace
from app.api.motis.writer import Writer
from solver.kernels.arrays import Bools, Float64s, Int64s
from solver.runtime.errors import InputError, UnknownNameError
from solver.timetables.model.geometry import distance
from solver.timetables.model.ids import ids_of
from solver.timetables.model.live_runs import NO_ROUTE
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import WIDEST_RADIUS
from solver.timetables.queries.segments import Box

OlderVersion = Annotated[
    Literal["v1", "v5", "v6"], Path(description="Of MOTIS's API. Clients of v5 ask for this route under v1.")
]


def with_levels(version: str) -> str:
    """The version as a `Writer` takes it."""
    return "v5" if version == "v1" else version


def point_of(text: str) -> tuple[float, float]:
    """A level may follow. The corners of a map can lie past 180 degrees."""
    try:
        lat, lon, *level = map(float, text.split(","))
    except ValueError:
        lat, lon, level = math.nan, math.nan, []
    if not (abs(lat) <= 90 and abs(lon) <= 720 and len(level) <= 1):
        raise ValueError("must be a latitude and a longitude in degrees, as in 47.01,7.49")
    return lat, lon


def _checked(text: str) -> str:
    point_of(text)
    return text


Coordinates = Annotated[str, AfterValidator(_checked), Field(examples=["47.01,7.49"])]


def box_of(corner: str, opposite: str) -> Box:
    """Clients differ in which corners they send."""
    (south, north), (west, east) = map(sorted, zip(point_of(corner), point_of(opposite), strict=True))
    return Box(south, west, north, east)


class StopQuery(MotisQuery):
    stop_id: str | None = Field(None, description="A stop or a station.", examples=["DUN"])
    center: Coordinates | None = Field(None, description="With `radius`, for want of a known `stopId`.")
    radius: int | None = Field(None, ge=0, le=WIDEST_RADIUS, description="Metres.")
    exact_radius: bool = Field(False, description="Leave out the other stops of each station, and its twins.")

    def find(self, writer: Writer) -> tuple[MotisPlace, Bools]:
        """The place that was asked for, and by stop whether it counts."""
        model = writer.model
        place, stops = self._named(writer) or self._centre(writer)
        if self.radius is not None:
            stops |= distance(place["lat"], place["lon"], *model.stop_coordinates).round() <= self.radius
        if self.exact_radius:
            return place, stops
        groups = stations_of(model).twin_groups[model.station_of_stop]
        return place, np.isin(groups, groups[stops])

    def _named(self, writer: Writer) -> tuple[MotisPlace, Bools] | None:
        if self.stop_id is None:
            return None
        model = writer.model
        try:
            members = stations_of(model).find(self.stop_id)
        except UnknownNameError:
            if self.center is None:
                raise
            return None
        stops = ids_of(model, "stops").matches(self.stop_id)
        if len(stops) == 1 and "parentId" in (place := writer.stop(stops[0])):
            return place, np.arange(len(model.station_of_stop)) == stops[0]
        return station_place(writer, members), np.isin(model.station_of_stop, members)

    def _centre(self, writer: Writer) -> tuple[MotisPlace, Bools]:
        if self.center is None or self.radius is None:
            raise InputError("Give a known `stopId`, or else `center` and `radius`.")
        place = writer.point(self.center, *point_of(self.center), writer.model.timing.timezone)
        return place, np.zeros(len(writer.model.station_of_stop), np.bool_)


def station_place(writer: Writer, members: Sequence[int]) -> MotisPlace:
    """A station, or twins together under the id that stands for them all."""
    stations, service = stations_of(writer.model), service_of(writer.model)
    place = writer.station(members[0])
    if len(members) > 1:
        place["stopId"] = stations.shared_id(members[0])
    calls = service.at_stations[list(members)].sum(axis=0)
    place["modes"], place["importance"] = service.modes_in(calls), service.importance(calls)
    return place


def station_points(model: TimetableModel) -> Float64s:
    """A row of latitude and longitude for each, with NaN where it has none."""
    places = stations_of(model).places
    return model.derived("station points", lambda: np.array([(own["lat"], own["lon"]) for own in places], np.float64))


class Service(NamedTuple):
    """What calls where. The tables count calls, and have a column for each of `modes`."""

    modes: list[Mode]
    at_stops: Float64s
    at_stations: Float64s
    most: float  # at any station with its twins
    # Each pair of a stop and a route that serves it.
    stop: Int64s
    route: Int64s

    def routes_at(self, stops: Bools) -> list[int]:
        return sorted(set(self.route[stops[self.stop]].tolist()) - {NO_ROUTE})

    def modes_in(self, calls: Float64s) -> list[Mode]:
        """For one row, the busiest first."""
        return [self.modes[column] for column in np.argsort(-calls, kind="stable").tolist() if calls[column]]

    def importance(self, calls: Float64s) -> float:
        return min(1.0, round(float(calls.sum()) / self.most, 6))

    def has_any(self, calls: Float64s, wanted: Collection[Mode]) -> Bools:
        """By row."""
        return np.asarray(calls[:, [allows(wanted, mode) for mode in self.modes]].any(axis=1))


def service_of(model: TimetableModel) -> Service:
    def build() -> Service:
        modes, of_route = np.unique([*route_modes(model), "OTHER"], return_inverse=True)  # NO_ROUTE picks the last
        calls, lengths = model.calls, np.diff(model.first_call)
        is_stop = calls.boards | calls.alights
        route = np.repeat(model.tables.trips["route"].to_numpy().astype(np.int64), lengths)[is_stop]
        starts = np.repeat(np.bincount(model.timing.starts.trip, minlength=model.trip_count), lengths)[is_stop]
        stop, stop_count = calls.stop[is_stop].astype(np.int64), len(model.station_of_stop)
        cells = np.bincount(stop * len(modes) + of_route[route], starts, stop_count * len(modes))
        at_stops = cells.astype(np.float64).reshape(-1, len(modes))
        at_stations = np.zeros((model.station_count, len(modes)))
        np.add.at(at_stations, model.station_of_stop, at_stops)
        most = np.bincount(stations_of(model).twin_groups, at_stations.sum(axis=1)).max(initial=1)
        route, stop = np.divmod(np.unique(route * stop_count + stop), stop_count)
        return Service(modes.tolist(), at_stops, at_stations, float(most), stop, route)

    return model.derived("MOTIS service", build)
