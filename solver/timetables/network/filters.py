"""The trains and stops that a traveller rules out."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools
from solver.timetables.model.live_runs import State
from solver.timetables.model.run_table import RunTable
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


def filtered_runs(model: TimetableModel, live: RunTable, filters: Filters) -> RunTable:
    """The live runs as a network with these filters takes them.

    Those that are ruled out count as deleted, and those that only their update allows as extra.
    """
    if filters == Filters():
        return live
    in_plan = np.append(allowed_trips(model, filters), True)[live.trip]  # NO_TRIP picks the last
    is_allowed = in_plan.copy()
    if filters.wheelchair:
        on_foot = np.append(allowed_trips(model, filters._replace(wheelchair=False)), True)[live.trip]
        for row, run in enumerate(live.runs):
            if run.vehicle.wheelchair is not None:
                is_allowed[row] = run.vehicle.wheelchair and on_foot[row]
    is_allowed &= ~np.isin(live.route, list(filters.barred_routes))
    runs, state = live.runs.copy(), live.state.copy()
    state[~is_allowed] = State.DELETED
    for row in np.flatnonzero(~is_allowed & in_plan).tolist():  # a board must not list it as cancelled
        runs[row] = replace(runs[row], state=State.DELETED)
    return live._replace(runs=runs, state=state, is_extra=live.is_extra | ~in_plan)
