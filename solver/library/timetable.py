"""The library's timetable."""

import hashlib
import time
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from solver.library.route_queries import RouteQueries
from solver.library.station_queries import StationQueries
from solver.runtime.errors import InputError, Notice
from solver.timetables.model.live import NO_LIVE, Live, LiveSource
from solver.timetables.model.timetable import TimetableModel


class Timetable(StationQueries, RouteQueries):
    """Stations and trips. `solver.read_timetable` makes one."""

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
        from solver.timetables.realtime.reading import read_source  # brings protobuf

        body = data if isinstance(data, bytes) else Path(data).read_bytes()
        read = read_source(self._model, body, int(time.time()) if received is None else received, feed)
        version = hashlib.sha256(repr([self._live.version, source, feed]).encode() + body).hexdigest()[:16]
        timetable = Timetable(self._model, Live(version, {**self._live.sources, source: read}))
        timetable.warnings = [
            *self._model.warnings,
            *(w for kept in timetable.live_sources.values() for w in kept.warnings),
        ]
        timetable.trips_touched = self.trips_touched
        return timetable

    def with_changes(self, changes: Sequence[Mapping[str, Any]]) -> "Timetable":
        """A scenario: this timetable with the changes applied in order, and without its live data.

        changes: each a dict whose "type" is remove, close, shift, speed, headway or add, as in docs/scenarios.md.

        The result's `trips_touched` has a count for each change. This timetable does not change itself.
        """
        from solver.timetables.scenarios.scenario import apply_changes, read_changes  # brings pydantic

        scenario = apply_changes(self._model, read_changes(changes))
        timetable = Timetable(scenario.model)
        timetable.trips_touched = scenario.trips_touched
        return timetable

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
