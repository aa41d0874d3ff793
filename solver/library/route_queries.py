"""What the library's timetable tells of its routes and runs."""

import datetime

from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MapOptions, RouteListOptions, RouteOptions, RunListOptions, RunOptions
from solver.timetables.queries.network_map import NetworkMap, draw_network
from solver.timetables.queries.routes import RouteDetails, RouteList, describe_route, list_routes
from solver.timetables.queries.runs import Run, RunList, describe_run, list_runs


class RouteQueries:
    """A part of `Timetable`. Each method returns the dict that the API sends."""

    _model: TimetableModel
    _live: Live

    def routes(self, q: str = "", *, limit: int = 1000, offset: int = 0, lang: str | None = None) -> RouteList:
        """The routes as `items`, in the feed's order, and their `total`.

        q: the start of any words of a route's names or its agency's.
        limit, offset: list at most so many, after passing over so many.
        lang: the language of names, where the feed has it.
        """
        return list_routes(self._model, RouteListOptions(q=q, limit=limit, offset=offset, lang=lang))

    def route(self, route_id: str, *, geometry: bool = False, lang: str | None = None) -> RouteDetails:
        """One route with its stop `patterns`.

        geometry: give each pattern's line as an encoded polyline.
        lang: the language of names, where the feed has it.
        """
        return describe_route(self._model, str(route_id), RouteOptions(geometry=geometry, lang=lang))

    def runs(
        self,
        train: str | None = None,
        *,
        route: str | None = None,
        date: str | datetime.date | None = None,
        limit: int = 100,
        offset: int = 0,
        geometry: bool = False,
        live: bool | None = None,
        lang: str | None = None,
        local_times: bool = False,
    ) -> RunList:
        """The runs of one date as `items`, in the order of their planned starts, and their `total`.

        train: only the trains of this number, such as "73" or "ICE 73".
        route: only those of the route with this id, or of all routes with this name.
        date: the service date. Default: today, or a busy date if the timetable does not cover today.
        limit, offset: list at most so many, after passing over so many.
        The others are as for `run`.
        """
        options = RunListOptions(
            train=None if train is None else str(train),
            route=None if route is None else str(route),
            date=date,
            limit=limit,
            offset=offset,
            geometry=geometry,
            live=live,
            lang=lang,
            local_times=local_times,
        )
        return list_runs(self._model, options, self._live)

    def run(
        self,
        run: str,
        *,
        geometry: bool = False,
        live: bool | None = None,
        lang: str | None = None,
        local_times: bool = False,
    ) -> Run:
        """One train with all its `stops`, by the `run` of a leg, a board or a list of runs.

        geometry: give its line as an encoded polyline.
        live: False leaves out the live data.
        lang: the language of texts, such as "de", where they have it.
        local_times: give each time its own stop's offset.
        """
        options = RunOptions(geometry=geometry, live=live, lang=lang, local_times=local_times)
        return describe_run(self._model, run, options, self._live)

    def network(self, *, route: str | None = None, tolerance: int = 10, lang: str | None = None) -> NetworkMap:
        """The routes' lines as a GeoJSON FeatureCollection.

        route: only the route with this id, or all routes with this name.
        tolerance: the metres by which a simplified line may stray.
        lang: the language of names, where the feed has it.
        """
        options = MapOptions(route=None if route is None else str(route), tolerance=tolerance, lang=lang)
        return draw_network(self._model, options)
