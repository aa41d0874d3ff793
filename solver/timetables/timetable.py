"""The library's timetable."""

from collections.abc import Sequence
from typing import Any

from solver.errors import Notice
from solver.timetables.model.timetable import TimetableModel


class Timetable:
    """Stations and trips. `solver.read_timetable` makes one."""

    def __init__(self, model: TimetableModel) -> None:
        self._model = model
        self.warnings: Sequence[Notice] = model.warnings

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

    def __repr__(self) -> str:
        return f"<Timetable: {self.station_count:,} stations, {self.trip_count:,} trips>"


def model_of(timetable: Timetable) -> TimetableModel:
    return timetable._model
