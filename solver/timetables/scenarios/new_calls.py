"""The calls of a new line, at stations that exist or are new."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import polars as pl
from pydantic import Field, model_validator

from solver.timetables.model.ids import ids_of
from solver.timetables.model.list_timing import LONGEST_LIST
from solver.timetables.model.stations import stations_of
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Id, Part
from solver.timetables.scenarios.choosing import stations_meant
from solver.timetables.scenarios.repeating import unused_id, with_rows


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
    stations = pl.DataFrame(added).with_columns(timezone=pl.lit(model.timing.timezone))
    new_stops = stations.with_columns(station=model.station_count + np.arange(len(added)))
    return with_rows(tables, stations=stations, stops=new_stops), stops


def _existing_stop(model: TimetableModel, given: str, field: str) -> int:
    """The stop of that id, or else the station's first."""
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
