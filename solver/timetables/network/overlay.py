"""Live runs as arrays, laid over the runs of a planned network."""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int32s, Int64s
from solver.kernels.compiled import in_place
from solver.kernels.ranges import range_bounds
from solver.timetables.model.live_runs import (
    ALIGHTS,
    ARRIVAL,
    BOARDS,
    DEPARTURE,
    FLAGS,
    NO_TRIP,
    SKIPPED,
    STOP,
    Relation,
    State,
)
from solver.timetables.model.run_table import RunTable
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Days, Run
from solver.timetables.network.calls import Calls, split_stops
from solver.timetables.network.in_seat_transfers import InSeatTransfers, in_time
from solver.timetables.network.nodes import FORBIDDEN, Nodes
from solver.timetables.network.runs import Runs

_UNSEARCHED_MARGIN = 3600  # no search enters so much of the margin around a network's days


class Overlay(NamedTuple):
    runs: Runs  # the plan's, under their own numbers, and then the extra ones
    touched: Int64s  # those that are live, in order
    cut_off: Int64s  # those that have lost their in-seat transfers
    calls: Calls  # of the live ones, run after run. In the network they follow the plan's calls.
    call_bounds: Int64s


def runs_moved_into(model: TimetableModel, live: RunTable, days: Days) -> tuple[Run, ...]:
    """The plan's runs that are under way on these days only because they are very late, or very early."""
    start, stop = model.timing.moments_of(days)
    rows = np.flatnonzero(~live.is_extra & live.overlaps(start + _UNSEARCHED_MARGIN, stop - _UNSEARCHED_MARGIN))
    trip, shift = live.trip[rows], live.shift[rows]
    begins = shift + model.calls.departure[model.first_call[trip]]
    ends = shift + model.calls.arrival[model.first_call[trip + 1] - 1]
    return tuple(sorted(Run(run.trip, run.day, run.shift) for run in live.runs[rows[(ends < start) | (begins > stop)]]))


def build_overlay(planned: Runs, live: RunTable, exits: Nodes, entries: Nodes, allowed_stops: Bools) -> Overlay:
    replaced, replacing = _numbers_of(planned, live)
    extra = np.flatnonzero(live.is_extra & live.overlaps(planned.start, planned.stop) & (live.state != State.DELETED))
    touched, rows = np.append(replaced, len(planned.trip) + np.arange(len(extra))), np.append(replacing, extra)
    call_bounds = range_bounds(np.diff(live.call_bounds)[rows])
    first_call, length = (np.append(column, np.zeros_like(extra)) for column in (planned.first_call, planned.length))
    first_call[touched] = planned.call_bounds[-1] + call_bounds[:-1]
    length[touched] = np.diff(call_bounds)
    runs = planned._replace(
        trip=np.append(planned.trip, live.trip[extra]),
        day=np.append(planned.day, live.day[extra]),
        shift=np.append(planned.shift, live.shift[extra]),
        first_call=first_call,
        length=length,
        call_bounds=np.append(planned.call_bounds, planned.call_bounds[-1] + call_bounds[1:]),
        start=int(live.begins[rows].min(initial=planned.start)),
        stop=int(live.ends[rows].max(initial=planned.stop)),
        live=dict(zip(touched.tolist(), live.runs[rows].tolist(), strict=True)),
    )
    relation, is_running = live.relation[rows], live.state[rows] == State.RUNNING
    calls = Calls(*np.empty((len(Calls._fields), call_bounds[-1]), np.int32))
    _copy_live(live.calls, live.call_bounds[rows], is_running, allowed_stops, call_bounds, calls)
    ruled_trips = np.where(relation == Relation.DUPLICATED, NO_TRIP, live.trip[rows])  # a copy has no trip's rules
    for node_of_call, nodes in (calls.exit, exits), (calls.entry, entries):
        split_stops(node_of_call, nodes, len(allowed_stops), call_bounds, ruled_trips, live.route[rows])
    return Overlay(runs, touched, touched[~is_running | (relation != Relation.UPDATED)], calls, call_bounds)


def unbroken(planned: InSeatTransfers, overlay: Overlay, calls: Calls) -> InSeatTransfers:
    """Those of the plan that still hold. Live data makes no new ones."""
    is_cut_off = np.zeros(len(overlay.runs.trip), np.bool_)
    is_cut_off[overlay.cut_off] = True
    first, second = planned
    holds = in_time(overlay.runs, calls, first, second) & ~is_cut_off[first] & ~is_cut_off[second]
    return InSeatTransfers(first[holds], second[holds])


def _numbers_of(planned: Runs, live: RunTable) -> tuple[Int64s, Int64s]:
    """The plan's runs whose place a live one takes, and the rows of those."""
    rows = np.flatnonzero(~live.is_extra)
    row_of = dict(zip([run.key for run in live.runs[rows].tolist()], rows.tolist(), strict=True))
    numbers = np.flatnonzero(np.isin(planned.trip, live.trip[rows], kind="table"))
    numbers = numbers[np.isin(planned.day[numbers], live.day[rows], kind="table")]
    keys = zip(*(column[numbers].tolist() for column in (planned.trip, planned.day, planned.shift)), strict=True)
    found = np.array([row_of.get(key, -1) for key in keys], np.int64)
    return numbers[found >= 0], found[found >= 0]


@in_place
def _copy_live(
    live: Int32s, first_live: Int64s, is_running: Bools, allowed_stops: Bools, call_bounds: Int64s, calls: Calls
) -> None:
    """Every call gets its stop's plain nodes."""
    for run in range(len(first_live)):
        first, end = call_bounds[run], call_bounds[run + 1]
        for call in range(first, end):
            source = first_live[run] + call - first
            stop, flags = live[source, STOP], live[source, FLAGS]
            is_served = is_running[run] and allowed_stops[stop] and not flags & SKIPPED
            calls.exit[call] = stop if is_served and flags & ALIGHTS else FORBIDDEN
            calls.entry[call] = stop if is_served and flags & BOARDS else FORBIDDEN
            calls.arrival[call] = live[source, ARRIVAL]
            calls.departure[call] = live[source, DEPARTURE]
        calls.exit[first] = FORBIDDEN
        calls.entry[end - 1] = FORBIDDEN
