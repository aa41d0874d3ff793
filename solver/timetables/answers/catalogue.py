"""A timetable's stops and routes, as answers show them."""

from typing import NamedTuple, cast

import polars as pl

from solver.timetables.answers import types
from solver.timetables.answers.route_types import Route
from solver.timetables.model.timetable import TimetableModel


class Catalogue(NamedTuple):
    """The small tables as Python objects, which are quicker to read one by one. Answers get copies."""

    places: list[types.Place]  # by stop
    routes: list[Route]


def catalogue_of(model: TimetableModel) -> Catalogue:
    tables = model.tables

    def build() -> Catalogue:
        stops = tables.stops.with_columns(
            station=tables.stations["id"].gather(tables.stops["station"]),
            stop="id",
            planned_platform=pl.col("platform"),
            timezone=tables.stations["timezone"].gather(tables.stops["station"]),  # as GTFS has it
        )
        places = stops.select(list(types.Place.__annotations__))
        agencies = tables.agencies["name"].to_list()
        names = [None if number is None or number < 0 else agencies[number] for number in tables.routes["agency"]]
        routes = tables.routes.with_columns(agency=pl.Series(names, dtype=pl.String))
        routes = routes.select(list(Route.__annotations__))
        return Catalogue(cast(list[types.Place], places.to_dicts()), cast(list[Route], routes.to_dicts()))

    return model.derived("catalogue", build)
