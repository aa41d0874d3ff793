"""Earliest arrivals, from the cells of a timetable's problem."""

import numpy as np

from solver.compiled import Array
from solver.long_lists import list_of
from solver.matrix.cells import UNREACHED
from solver.schema import listed_warnings
from solver.timetables.answers import types
from solver.timetables.answers.problem import TimetableProblem
from solver.timetables.model.stations import stations_of
from solver.timetables.options.travel import TravelOptions


def earliest_arrival(
    problem: TimetableProblem, origin: int, target: int, cell: int, job_id: str | None
) -> types.EarliestArrival:
    reachable = cell != int(UNREACHED)
    return {
        "from": problem.origins.text(origin),
        "to": problem.destinations.text(target),
        "reachable": reachable,
        "arrival": problem.model.timing.text(problem.asked.time + cell) if reachable else None,
        "travel_time": cell if reachable else None,
        **_terms(problem, job_id),
    }


def reachable_stations(
    problem: TimetableProblem, row: Array, offset: int, limit: int | None, job_id: str | None
) -> types.ReachableStations:
    """The stations that a row reaches, soonest first."""
    reached = np.flatnonzero(row != UNREACHED)
    listed = reached[np.argsort(row[reached], kind="stable")][offset:][:limit]
    places = stations_of(problem.model).places

    def items(piece: slice) -> list[types.ReachableStation]:
        return [
            {
                "to": places[station]["id"],
                "name": places[station]["name"],
                "lat": places[station]["lat"],
                "lon": places[station]["lon"],
                "arrival": problem.model.timing.text(problem.asked.time + seconds),
                "travel_time": seconds,
            }
            for station, seconds in zip(listed[piece].tolist(), row[listed[piece]].tolist(), strict=True)
        ]

    return {**_terms(problem, job_id), "items": list_of(len(listed), items), "total": len(reached)}


def _terms(problem: TimetableProblem, job_id: str | None) -> types.TravelAnswer:
    options = problem.resolved.echo(TravelOptions)
    return {
        "live_version": problem.live_version,
        "options": options,
        "warnings": listed_warnings(problem.warnings),
        "job_id": job_id,
    }
