"""The trains and stops that a traveller rules out."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools
from solver.timetables.model.live_runs import NO_TRIP, LiveRun, State
from solver.timetables.model.timetable import TimetableModel


class Filters(NamedTuple):
    barred_routes: frozenset[int] = frozenset()  # -1 stands for the trips that have no route
    wheelchair: bool = False
    bikes: bool = False


def allowed_trips(model: TimetableModel, filters: Filters) -> Bools:
    """By trip, whether it may be ridden. What the feed leaves unknown is allowed."""
    trips = model.tables.trips
    allowed: Bools = ~np.isin(trips["route"].to_numpy(), list(filters.barred_routes))
    if filters.wheelchair:
        allowed &= trips["wheelchair"].fill_null(True).to_numpy()
    if filters.bikes:
        allowed &= trips["bikes"].fill_null(True).to_numpy()
    return allowed


def allowed_stops(model: TimetableModel, filters: Filters) -> Bools:
    """By stop, whether one may board and alight there."""
    stops = model.tables.stops
    return stops["wheelchair"].fill_null(True).to_numpy() if filters.wheelchair else np.ones(len(stops), np.bool_)


def filtered_runs(
    model: TimetableModel, runs: Collection[LiveRun], filters: Filters
) -> tuple[list[LiveRun], list[LiveRun]]:
    """The live runs that take the place of a run in the filtered plan, and those that may be ridden besides."""
    if filters == Filters():
        return [run for run in runs if not run.is_extra], [run for run in runs if run.is_extra]
    in_plan, on_foot = allowed_trips(model, filters), allowed_trips(model, filters._replace(wheelchair=False))
    replacing, extra = [], []
    for run in runs:
        says = run.vehicle.wheelchair if filters.wheelchair else None
        is_allowed = says is not False and run.route not in filters.barred_routes
        is_allowed &= run.trip == NO_TRIP or (on_foot if says else in_plan).item(run.trip)
        if not run.is_extra and in_plan[run.trip]:
            replacing.append(run if is_allowed else replace(run, state=State.DELETED))
        elif is_allowed:
            extra.append(run)
    return replacing, extra
