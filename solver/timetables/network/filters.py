"""The trains and stops that a traveller rules out."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools
from solver.timetables.model.live_runs import NO_TRIP, LiveRun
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


def allows_run(run: LiveRun, filters: Filters, trips: Bools) -> bool:
    """Whether a live run may be ridden, given the `allowed_trips`."""
    return run.route not in filters.barred_routes and (run.trip == NO_TRIP or bool(trips[run.trip]))
