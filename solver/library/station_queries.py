"""What a `Timetable` says about its stations."""

from typing import Any, cast

from solver.runtime.errors import InputError
from solver.runtime.long_lists import LongList
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import BoardOptions, Moment, StationOptions, StationSearchOptions
from solver.timetables.queries.boards import list_arrivals, list_departures
from solver.timetables.queries.stations import describe_station, list_stations
from solver.values.names import Name


class StationQueries:
    """Each method returns a dict, as the service's route does. docs/stations.md defines the options in full."""

    _model: TimetableModel
    _live: Live

    def search_stations(
        self,
        q: str = "",
        *,
        near: str | tuple[float, float] | None = None,
        merge: bool = False,
        routes: bool = True,
        lang: str | None = None,
        limit: int | None = None,
        offset: int = 0,
    ) -> dict[str, Any]:
        """Find the stations that match what someone typed, the best first. Without `q`, all of them.

        near: a latitude and a longitude, which puts the nearest first.
        merge: gives twins one entry, whose id stands for them all.
        routes: False leaves each station's "routes" empty.
        lang: the language of names, where the feed has it.
        limit, offset: the most to list, and how many to skip.
        """
        if offset < 0 or (limit is not None and limit < 0):
            raise InputError("`limit` and `offset` must not be negative.")
        point = near if near is None or isinstance(near, str) else ",".join(map(str, near))
        options = StationSearchOptions(near=point, merge=merge, routes=routes, lang=lang)
        answer = list_stations(self._model, q, options, slice(offset, None if limit is None else offset + limit))
        if isinstance(answer["items"], LongList):
            answer["items"] = [item for piece in answer["items"].pieces() for item in piece]
        return cast(dict[str, Any], answer)

    def station(self, station: Name, *, routes: bool = True, lang: str | None = None) -> dict[str, Any]:
        """One station, given by id or name, with its stops, platforms and routes."""
        options = StationOptions(routes=routes, lang=lang)
        return cast(dict[str, Any], describe_station(self._model, str(station), options))

    def departures(self, station: Name, depart_at: Moment | None = None, **options: Any) -> dict[str, Any]:
        """The trains that can be boarded at a station from `depart_at` on, which for a feed defaults to now.

        count: how many to list; 20 by default.
        cursor: the "earlier" or "later" of such a list, which takes the place of the time.
        radius: also lists the trains at the stations within so many metres.
        cancelled: also lists cancelled runs and skipped calls.
        The other options, such as max_duration, live, lang and modes, are those of `find_journeys`.
        """
        asked = BoardOptions(depart_at=depart_at, **options)
        return cast(dict[str, Any], list_departures(self._model, str(station), asked, self._live))

    def arrivals(self, station: Name, depart_at: Moment | None = None, **options: Any) -> dict[str, Any]:
        """The trains that arrive at a station from `depart_at` on. The options are those of `departures`."""
        asked = BoardOptions(depart_at=depart_at, **options)
        return cast(dict[str, Any], list_arrivals(self._model, str(station), asked, self._live))
