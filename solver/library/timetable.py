"""The library's timetable."""

import hashlib
import time
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from solver.library.keywords import BoardKeywords, RunKeywords, RunListKeywords, spells_out
from solver.runtime.errors import InputError, Notice
from solver.runtime.json_stream import whole
from solver.runtime.machine import memory_bytes
from solver.timetables.model.live import NO_LIVE, Live, LiveSource
from solver.timetables.model.plan_only import BASE_LIVE_NOT_USED
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import (
    BoardOptions,
    MapOptions,
    Moment,
    RouteListOptions,
    RouteOptions,
    RunListOptions,
    RunOptions,
    StationOptions,
    StationSearchOptions,
)
from solver.timetables.osm.reading import StreetFacts, street_facts
from solver.timetables.queries.boards import Arrivals, Departures, list_arrivals, list_departures
from solver.timetables.queries.network_map import NetworkMap, draw_network
from solver.timetables.queries.routes import RouteDetails, RouteList, describe_route, list_routes
from solver.timetables.queries.runs import Run, RunList, describe_run, list_runs
from solver.timetables.queries.stations import StationDetails, StationList, describe_station, list_stations
from solver.values.names import Name


class Timetable:
    """Stations and trips. `solver.read_timetable` makes one. Its queries return the dicts that the API sends."""

    def __init__(self, model: TimetableModel, live: Live = NO_LIVE) -> None:
        self._model = model
        self._live = live
        self.warnings: Sequence[Notice] = model.warnings
        self.trips_touched: Sequence[int] = ()  # by each of the changes that `with_changes` made it with

    @property
    def station_count(self) -> int:
        return self._model.station_count

    @property
    def trip_count(self) -> int:
        return self._model.trip_count

    @property
    def stations(self) -> list[dict[str, Any]]:
        """Each station's id, name, lat and lon, in the order of the matrix."""
        return self._model.tables.stations.select("id", "name", "lat", "lon").to_dicts()

    @property
    def timezone(self) -> str | None:
        """The name of the zone that answers are in. None for a connection list, as the dates are."""
        return self._model.timing.timezone

    @property
    def first_date(self) -> str | None:
        return self._model.timing.first_date

    @property
    def last_date(self) -> str | None:
        return self._model.timing.last_date

    @property
    def feeds(self) -> list[dict[str, Any]]:
        """Each GTFS feed's label, first_date, last_date and trip_count. A single feed's label is None."""
        return [dict(facts) for facts in self._model.timing.feed_facts()]

    @property
    def streets(self) -> StreetFacts | None:
        """The edge_count of the streets that walks follow, and the credit to show for them. None without streets."""
        return street_facts(self._model)

    @property
    def live_sources(self) -> Mapping[str, LiveSource]:
        """By name, each with the counts `applied` and `ignored`, and `warnings`."""
        return self._live.sources

    def with_live(
        self,
        data: bytes | str | PathLike[str],
        source: str = "live",
        feed: str | None = None,
        received: int | None = None,
    ) -> "Timetable":
        """This timetable with delays, cancellations and alerts laid over it. It does not change itself.

        data: GTFS-Realtime or plain updates, as bytes or a path.
        source: a name for them. They replace what was given under that name before.
        feed: in a timetable of several feeds, the label of the one whose ids they use.
        received: when they came, in seconds since 1970, which matters if they have no timestamp. Default: now.
        """
        from solver.timetables.realtime.combining import combine  # these bring protobuf
        from solver.timetables.realtime.reading import read_source

        body = data if isinstance(data, bytes) else Path(data).read_bytes()
        read = read_source(self._model, body, int(time.time()) if received is None else received, feed)
        version = hashlib.sha256(repr([self._live.version, source, feed]).encode() + body).hexdigest()[:16]
        read.refuse_if_foreign()
        timetable = Timetable(self._model, combine(self._model, version, {**self._live.sources, source: read}))
        timetable.warnings = [
            *self._model.warnings,
            *(w for kept in timetable.live_sources.values() for w in kept.warnings),
        ]
        timetable.trips_touched = self.trips_touched
        return timetable

    def with_changes(self, changes: Sequence[Mapping[str, Any]]) -> "Timetable":
        """A scenario: this timetable with the changes applied in order, and without its live data.

        changes: each a dict whose "type" is remove, close, shift, speed, headway or add (docs/study-rules.md).

        The result's `trips_touched` has a count for each change. This timetable does not change itself.
        """
        from solver.timetables.scenarios.scenario import apply_changes, read_changes  # brings pydantic

        scenario = apply_changes(self._model, read_changes(changes), memory_bytes() // 8)
        drops_live = bool(self._live.sources) or self._live is BASE_LIVE_NOT_USED
        timetable = Timetable(scenario.model, BASE_LIVE_NOT_USED if drops_live else NO_LIVE)
        timetable.warnings = [*scenario.model.warnings, *timetable._live.warnings]
        timetable.trips_touched = scenario.trips_touched
        return timetable

    def search_stations(
        self,
        q: str = "",
        *,
        near: str | tuple[float, float] | None = None,
        merge: bool = True,
        routes: bool = True,
        lang: str | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> StationList:
        """Find the stations that match what someone typed, the best first. Without `q`, all of them.

        near: a latitude and a longitude, which puts the nearest first.
        merge: False lists twins apart. Otherwise they have one entry, whose id stands for them all.
        routes: False leaves each station's "routes" empty.
        lang: the language of names, where the feed has it.
        limit, offset: the most to list, and how many to skip.
        """
        if offset < 0 or (limit is not None and limit < 0):
            raise InputError("`limit` and `offset` must not be negative.")
        point = near if near is None or isinstance(near, str) else ",".join(map(str, near))
        options = StationSearchOptions(near=point, merge=merge, routes=routes, lang=lang)
        answer = list_stations(self._model, q, options, slice(offset, None if limit is None else offset + limit))
        return {**answer, "items": whole(answer["items"])}

    def station(self, station: Name, *, routes: bool = True, lang: str | None = None) -> StationDetails:
        """One station, given by id or name, with its stops, platforms and routes."""
        return describe_station(self._model, str(station), StationOptions(routes=routes, lang=lang))

    @spells_out(BoardOptions)
    def departures(
        self, station: Name, depart_at: Moment | None = None, **options: Unpack[BoardKeywords]
    ) -> Departures:
        """The trains that can be boarded at a station from `depart_at` on, which for a feed defaults to now."""
        return list_departures(self._model, str(station), BoardOptions(depart_at=depart_at, **options), self._live)

    @spells_out(BoardOptions)
    def arrivals(self, station: Name, depart_at: Moment | None = None, **options: Unpack[BoardKeywords]) -> Arrivals:
        """The trains that arrive at a station from `depart_at` on, which for a feed defaults to now."""
        return list_arrivals(self._model, str(station), BoardOptions(depart_at=depart_at, **options), self._live)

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

    @spells_out(RunListOptions)
    def runs(
        self, train: str | None = None, *, route: str | None = None, **options: Unpack[RunListKeywords]
    ) -> RunList:
        """The runs of one date as `items`, in the order of their planned starts, and their `total`.

        train: only the trains of this number, such as "73" or "ICE 73".
        route: only those of the route with this id, or of all routes with this name.
        """
        asked = RunListOptions(train=_as_text(train), route=_as_text(route), **options)
        return list_runs(self._model, asked, self._live)

    @spells_out(RunOptions)
    def run(self, run: str, **options: Unpack[RunKeywords]) -> Run:
        """One train with all its `stops`, by the `run` of a leg, a board or a list of runs."""
        return describe_run(self._model, run, RunOptions(**options), self._live)

    def network(self, *, route: str | None = None, tolerance: int = 10, lang: str | None = None) -> NetworkMap:
        """The routes' lines as a GeoJSON FeatureCollection.

        route: only the route with this id, or all routes with this name.
        tolerance: the metres by which a simplified line may stray.
        lang: the language of names, where the feed has it.
        """
        return draw_network(self._model, MapOptions(route=_as_text(route), tolerance=tolerance, lang=lang))

    def __repr__(self) -> str:
        return f"<Timetable: {self.station_count:,} stations, {self.trip_count:,} trips>"


def model_of(timetable: Timetable) -> TimetableModel:
    if not isinstance(timetable, Timetable):
        raise InputError(
            f"A Timetable is needed, not a {type(timetable).__name__}. Make one with solver.read_timetable."
        )
    return timetable._model


def live_of(timetable: Timetable) -> Live:
    return timetable._live


def _as_text(name: Name | None) -> str | None:
    return None if name is None else str(name)
