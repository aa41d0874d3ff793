"""Stations with the routes that serve them, as answers show them."""

from collections.abc import Sequence

from solver.errors import Notice
from solver.timetables.answers.catalogue import catalogue_of
from solver.timetables.answers.station_types import StationSummary
from solver.timetables.model.station_traffic import line_names
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options.stations import StationOptions


class Summaries:
    def __init__(self, model: TimetableModel, options: StationOptions) -> None:
        self._stations = stations_of(model)
        self._options = options
        self._routes = catalogue_of(model, options.lang).routes
        self._route_names = self._stations.traffic.route_names
        if options.lang and len(model.tables.translations):
            self._route_names = [route["name"] for route in self._routes]

    def of(self, station_id: str, members: Sequence[int]) -> StationSummary:
        """The first of the members gives the name and the place."""
        stations = self._stations
        place = stations.places[members[0]]
        routes = stations.traffic.routes_at(members)
        return {
            "id": station_id,
            "name": stations.translations.text("station", members[0], "name", self._options.lang) or place["name"],
            "lat": place["lat"],
            "lon": place["lon"],
            "timezone": stations.timezones[members[0]],
            "members": [stations.places[member]["id"] for member in members],
            "modes": stations.traffic.modes_of(routes),
            "lines": line_names(routes, self._route_names),
            "routes": [self._routes[route].copy() for route in sorted(routes)] if self._options.routes else [],
        }


def first_reader_warnings(model: TimetableModel) -> list[Notice]:
    """For an answer that needs translations or descriptions, which the first reader did not keep."""
    if not model.is_from_first_reader:
        return []
    message = "This timetable was stored without translations, descriptions and wheelchair data. Upload the feed again."
    return [Notice("upload-again", message)]
