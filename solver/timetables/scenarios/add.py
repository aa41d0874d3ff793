"""The change `add`: a new line, at stations that exist or are new."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
import polars as pl
from pydantic import BeforeValidator, Field, field_validator, model_validator

from solver.files.envelopes import Id
from solver.runtime.cancellation import checkpoint
from solver.timetables.gtfs.trips import MODES, type_name
from solver.timetables.model.feeds import id_prefix
from solver.timetables.model.ids import ids_of
from solver.timetables.model.list_timing import LONGEST_LIST
from solver.timetables.model.stations import stations_of
from solver.timetables.model.tables import Tables, make_tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, Part, UnfitChangeError, stations_meant
from solver.timetables.scenarios.dates import every_date, with_services
from solver.timetables.scenarios.rebuilding import rebuilt
from solver.timetables.scenarios.repeating import ChangeAtIntervals, make_room, unused_id, with_copies, with_rows
from solver.timetables.scenarios.room import Room

MOST_CALLS = 1000
_MODE_NAMES = ", ".join(MODES)
_EXAMPLE_CALLS = [{"station": "DUN", "after": 0}, {"name": "Airport", "lat": 47.05, "lon": 7.55, "after": 420}]


def _mode(given: Any) -> Any:
    if type(given) is int:
        return type_name(given)
    if given not in MODES:
        raise ValueError(f"give a GTFS route_type, or one of {_MODE_NAMES}")
    return given


class NewCall(Part):
    """Give `station`, or else the `name`, `lat` and `lon` of a new one."""

    station: Id | None = Field(None, description="A station's id or name, or a stop's id.", examples=["DUN"])
    name: str | None = Field(None, pattern=r"\S", examples=[None])
    lat: float | None = Field(None, ge=-90, le=90, examples=[None])
    lon: float | None = Field(None, ge=-180, le=180, examples=[None])
    after: int = Field(ge=0, lt=LONGEST_LIST, description="Seconds from the run's start.", examples=[0])

    @model_validator(mode="after")
    def _is_at_one_station(self) -> Self:
        missing = [self.name, self.lat, self.lon].count(None)
        if missing != (0 if self.station is None else 3):
            raise ValueError("give either `station`, or all of `name`, `lat` and `lon`")
        return self


class NewRoute(Part):
    name: Id = Field(description="It is also the route's id, unless that is taken.", examples=["Airport link"])
    type: Annotated[str, BeforeValidator(_mode, json_schema_input_type=str | int)] = Field(
        "other", description=f"A GTFS route_type, or one of {_MODE_NAMES}.", examples=["tram"]
    )
    color: str | None = Field(None, pattern="^#?[0-9A-Fa-f]{6}$", examples=["#1F77B4"])

    @field_validator("name")
    @classmethod
    def _is_not_blank(cls, name: str) -> str:
        if not name.strip():
            raise ValueError("give the route a name")
        return name

    def row(self, model: TimetableModel) -> dict[str, Any]:
        model.limits.check("max_name_length", len(self.name), "characters in a route's name")
        ids = model.tables.routes["id"].to_list()
        unlabelled = (full_id.removeprefix(id_prefix(label)) for label in model.timing.labels for full_id in ids)
        return {
            "id": unused_id(self.name, {*ids, *unlabelled}),
            "name": self.name,
            "short_name": self.name,
            "type": self.type,
            "color": self.color and "#" + self.color.removeprefix("#").upper(),
            "agency": 0 if len(model.tables.agencies) == 1 else None,
        }


class AddChange(ChangeAtIntervals):
    """A new line on every date, by stations that exist or are new."""

    type: Literal["add"]
    route: NewRoute
    calls: list[NewCall] = Field(min_length=2, max_length=MOST_CALLS, examples=[_EXAMPLE_CALLS])
    both_ways: bool = Field(False, description="Whether runs also leave the other end, at the same times.")

    def apply(self, model: TimetableModel, room: Room) -> Applied:
        for position, (before, call) in enumerate(pairwise(self.calls), 1):
            if call.after < before.after:
                message = "is less than that of the call before. It counts from the run's start"
                raise UnfitChangeError(f"calls[{position}].after", message)
        span = self.departures(model.timing)
        tables, stops = place_calls(model, self.calls)
        route = self.route.row(model)
        calendar, (service,) = with_services(model.timing, [every_date(model.timing)])
        templates = self._templates(stops, route["id"], route=len(tables.routes))
        make_room(model, room, tables, templates, np.full(len(templates.trips), len(span)))
        departures = pl.DataFrame({"departure": np.arange(span.start, span.stop, span.step) + self.calls[0].after})
        ways = templates.trips.select(trip=pl.int_range(pl.len()), name="id", service=service)
        copies = ways.join(departures, how="cross", maintain_order="left_right")
        tables = with_copies(model, with_rows(tables, routes=pl.DataFrame([route])), templates, copies)
        return Applied(rebuilt(model, tables, calendar), len(tables.trips) - model.trip_count)

    def _templates(self, stops: list[int], route_id: str, route: int) -> Tables:
        """A trip for each direction."""
        times = [call.after for call in self.calls]
        ways = {"out": (stops, times)}
        if self.both_ways:
            ways["back"] = stops[::-1], [times[-1] - time for time in reversed(times)]
        shared = {"train": self.route.name, "route": route, "call_count": len(stops)}
        trips = [shared | {"id": f"{route_id}-{way}", "direction": direction} for direction, way in enumerate(ways)]
        calls = [
            {"stop": stop, "arrival": time, "departure": time, "boards": True, "alights": True, "sequence": sequence}
            for way in ways.values()
            for sequence, (stop, time) in enumerate(zip(*way, strict=True), 1)
        ]
        return make_tables({"trips": pl.DataFrame(trips), "calls": pl.DataFrame(calls)})


def place_calls(model: TimetableModel, calls: Sequence[NewCall]) -> tuple[Tables, list[int]]:
    """The tables with the new stations, and the stop of each call. One name at one point is one station."""
    tables = model.tables
    stop_at = {place: stop for stop, place in enumerate(tables.stops.select("name", "lat", "lon").rows())}
    taken = _TakenIds(model)
    added: list[dict[str, Any]] = []
    stops = []
    for position, call in enumerate(calls):
        if call.name is None:
            stops.append(_existing_stop(model, str(call.station), f"calls[{position}].station"))
            continue
        place = call.name, call.lat, call.lon
        if place not in stop_at:
            model.limits.check("max_name_length", len(call.name), "characters in a station's name")
            stop_at[place] = len(tables.stops) + len(added)
            added.append({"id": unused_id(call.name, taken), "name": call.name, "lat": call.lat, "lon": call.lon})
            taken.new.add(added[-1]["id"])
        stops.append(stop_at[place])
    if not added:
        return tables, stops
    model.limits.check("max_vertices", model.station_count + len(added), "stations")
    zones = [_zone_near(model, station["lat"], station["lon"]) for station in added]
    stations = pl.DataFrame(added).with_columns(timezone=pl.Series(zones, dtype=pl.String))
    new_stops = stations.with_columns(station=model.station_count + np.arange(len(added)))
    return with_rows(tables, stations=stations, stops=new_stops), stops


def _zone_near(model: TimetableModel, lat: float, lon: float) -> str | None:
    """That of the nearest station."""
    checkpoint(model.station_count)
    stations = stations_of(model)
    nearest, _ = stations.by_distance(np.arange(model.station_count), lat, lon)
    return stations.timezones[int(nearest[0])]


def _existing_stop(model: TimetableModel, given: str, field: str) -> int:
    """The stop of that id, or else the station's first. Of twins, it is the one that bears the name."""
    station = stations_meant(model, given, field)[0]
    own = [stop for stop in ids_of(model, "stops").matches(given) if model.station_of_stop[stop] == station]
    return own[0] if own else int(np.argmax(model.station_of_stop == station))


class _TakenIds:
    """Names are taken too, since an id would win over them."""

    def __init__(self, model: TimetableModel) -> None:
        self._stations = stations_of(model)
        self.new: set[str] = set()

    def __contains__(self, wanted: object) -> bool:
        return wanted in self.new or self._stations.knows(str(wanted))
