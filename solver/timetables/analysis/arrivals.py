"""Earliest arrivals from one station or point."""

from typing import Annotated, Any

import numpy as np
from typing_extensions import TypedDict

from solver.kernels.arrays import Cells
from solver.kernels.cells import UNREACHED
from solver.runtime.json_stream import list_of
from solver.runtime.options import EchoOf
from solver.runtime.schema import About, Notice, Time, listed_warnings
from solver.timetables.analysis.task import TravelTimeTask, travel_times
from solver.timetables.model.live import Live
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import MOST_JOB_TRANSFERS, MatrixOptions, TravelOptions
from solver.timetables.queries.ends import End, Where, find_end, name_of, network_between, out_of_reach
from solver.timetables.queries.resolving import for_query, query_time, resolve
from solver.timetables.queries.views import LiveVersion, StationId, StationName, _StationPair
from solver.timetables.queries.zones import text_in, zone_of
from solver.timetables.routing.raptor.router import Router


class TravelAnswer(TypedDict):
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(TravelOptions, "ResolvedTravelRules")]
    warnings: list[Notice]
    job_id: Annotated[str | None, About("The job whose matrix served this, or null if it was worked out now.")]


class EarliestArrival(_StationPair, TravelAnswer):
    reachable: bool
    arrival: Time | None
    travel_time: Annotated[int | None, About("Seconds from `depart_at`.", 4320)]


class ReachableStation(TypedDict):
    to: StationId
    name: StationName
    lat: float | None
    lon: float | None
    timezone: str | None
    arrival: Time
    travel_time: Annotated[int, About("Seconds from `depart_at`.", 720)]


class ReachableStations(TravelAnswer):
    items: list[ReachableStation]
    total: int


class ArrivalQuery:
    """From an origin to a target, or without one to every station. A cell is a travel time in seconds."""

    def __init__(
        self, model: TimetableModel, options: TravelOptions, live: Live, origin: Where, target: Where | None = None
    ) -> None:
        self._model = model
        self.origin = find_end(model, origin)
        self.target = None if target is None else find_end(model, target)
        self._ends = [self.origin] if self.target is None else [self.origin, self.target]
        time = query_time(model, options.depart_at)
        self._asked = resolve(model, for_query(options), live, time, at_station=self.origin.station)

    def task(self) -> TravelTimeTask | None:
        """The matrix whose cells answer it, unless no job could have made one."""
        options = self._asked.options
        if any(end.point for end in self._ends) or (options.max_transfers or 0) > MOST_JOB_TRANSFERS:
            return None
        return TravelTimeTask(self._model, self._asked.with_options(MatrixOptions.among(vars(options))))

    def row(self, origin: int) -> Cells:
        """From one of the origin's places, worked out alone. Of a target's cells, only the least is sure."""
        asked = self._asked
        network = asked.network(asked.time, asked.time + asked.reach)
        target = self.target or End([], self.origin.station)
        network = network_between(
            self._model, network, asked.walking(asked.options.access_radius), self.origin.point, target.point
        )
        return travel_times(Router(network, [origin], target.places), asked)

    def earliest_arrival(self, origin: int, target: int, cell: int, job_id: str | None) -> EarliestArrival:
        assert self.target is not None
        reachable = cell != int(UNREACHED)
        return {
            "from": name_of(self._model, self.origin, origin),
            "to": name_of(self._model, self.target, target),
            "reachable": reachable,
            "arrival": self._arrival(cell, self.target.station if self.target.point else target) if reachable else None,
            "travel_time": cell if reachable else None,
            **self._terms(job_id),
        }

    def reachable(self, row: Cells, offset: int, limit: int | None, job_id: str | None) -> ReachableStations:
        """The other stations that a row reaches, soonest first."""
        is_reached = row != UNREACHED
        if self.origin.point is None:
            is_reached[self.origin.places] = False
        reached = np.flatnonzero(is_reached)
        listed = reached[np.argsort(row[reached], kind="stable")][offset:][:limit]
        stations = stations_of(self._model)
        places, zones = stations.places, stations.timezones

        def items(piece: slice) -> list[ReachableStation]:
            return [
                {
                    "to": places[station]["id"],
                    "name": places[station]["name"],
                    "lat": places[station]["lat"],
                    "lon": places[station]["lon"],
                    "timezone": zones[station],
                    "arrival": self._arrival(seconds, station),
                    "travel_time": seconds,
                }
                for station, seconds in zip(listed[piece].tolist(), row[listed[piece]].tolist(), strict=True)
            ]

        return {**self._terms(job_id), "items": list_of(len(listed), items), "total": len(reached)}

    def _arrival(self, seconds: int, station: int) -> str | int:
        zone = zone_of(self._model, station) if self._asked.options.local_times else None
        return text_in(self._model, zone, self._asked.time + seconds)

    def _terms(self, job_id: str | None) -> TravelAnswer:
        asked = self._asked
        return {
            "live_version": asked.live.version,
            "options": asked.options.echo() | asked.local_echo("depart_at", self.origin.station),
            "warnings": listed_warnings(
                [*asked.warnings, *out_of_reach(self._model, asked.walking(asked.options.access_radius), *self._ends)]
            ),
            "job_id": job_id,
        }
