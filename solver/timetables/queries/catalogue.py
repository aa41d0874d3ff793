"""A timetable's stops and routes, as answers show them."""

from typing import NamedTuple, cast

import polars as pl

from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.queries import views
from solver.timetables.queries.views import Route


class Catalogue(NamedTuple):
    """The small tables as Python objects, which are quicker to read one by one. Answers get copies."""

    places: list[views.Place]  # by stop
    routes: list[Route]


def catalogue_of(model: TimetableModel, lang: str | None = None) -> Catalogue:
    """With the names in that language, where the feed has translated them."""
    if lang and len(model.tables.translations):
        return model.derived(("catalogue", lang), lambda: _translated(model, lang))
    tables = model.tables

    def build() -> Catalogue:
        stops = tables.stops.with_columns(
            station=tables.stations["id"].gather(tables.stops["station"]),
            stop="id",
            planned_platform=pl.col("platform"),
            timezone=tables.stations["timezone"].gather(tables.stops["station"]),  # as GTFS has it
        )
        places = stops.select(list(views.Place.__annotations__))
        agencies = tables.agencies["name"].to_list()
        names = [None if number is None or number < 0 else agencies[number] for number in tables.routes["agency"]]
        routes = tables.routes.with_columns(agency=pl.Series(names, dtype=pl.String))
        routes = routes.select(list(Route.__annotations__))
        return Catalogue(cast(list[views.Place], places.to_dicts()), cast(list[Route], routes.to_dicts()))

    return model.derived("catalogue", build)


def _translated(model: TimetableModel, lang: str) -> Catalogue:
    stations, original = stations_of(model), catalogue_of(model)
    text = stations.translations.text
    places = [place.copy() for place in original.places]
    for stop, (place, station) in enumerate(zip(places, model.station_of_stop.tolist(), strict=True)):
        is_called_as_station = place["name"] == stations.places[station]["name"]
        of_station = text("station", station, "name", lang) if is_called_as_station else None
        place["name"] = text("stop", stop, "name", lang) or of_station or place["name"]
    routes = [route.copy() for route in original.routes]
    for row, (route, agency) in enumerate(zip(routes, model.tables.routes["agency"], strict=True)):
        route["agency"] = text("agency", agency, "name", lang) or route["agency"]
        route["short_name"] = text("route", row, "short_name", lang) or route["short_name"]
        route["long_name"] = text("route", row, "long_name", lang) or route["long_name"]
        route["name"] = route["short_name"] or route["long_name"] or route["name"]
    return Catalogue(places, routes)
