"""One station, with its stops and platforms."""

import re

import numpy as np

from solver.schema import listed_warnings
from solver.timetables.answers.station_summaries import Summaries, first_reader_warnings
from solver.timetables.answers.station_types import StationDetails, StationStop
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options.stations import StationOptions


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
        "warnings": listed_warnings(first_reader_warnings(model)),
    }


def _id_of(model: TimetableModel, members: list[int], name: str) -> str:
    """What stands for just these. For namesakes that have further twins, only their name does."""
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
        "name": translations.text("stop", row, "name", lang) or stop["name"],
        "platform": stop["platform"],
        "lat": stop["lat"],
        "lon": stop["lon"],
        "description": translations.text("stop", row, "description", lang) or stop["description"],
        "wheelchair": model.tables.stations["wheelchair"][stop["station"]] if access is None else access,
    }


def _by_number(platform: str) -> tuple[str, str]:
    """Puts 2 before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), platform), platform
