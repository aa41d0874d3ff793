"""Boards of any set of stops, which may list departures and arrivals together, look back, or cover a span of time."""

from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from solver.kernels.arrays import Bools, Int64s
from solver.runtime.errors import InputError
from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import ALIGHTS, BOARDS, STOP
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.network import Network
from solver.timetables.options import MOST_ON_A_BOARD, BoardOptions
from solver.timetables.queries.boards import Side, board_listing, board_rows, resolve_board, running_period
from solver.timetables.queries.call_table import call_table
from solver.timetables.queries.paging import Page, gap_before, times_touched, turn_page
from solver.timetables.queries.resolving import for_query
from solver.timetables.routing.boards import POSITION, RUN

LONGEST_WINDOW = 86_400


class Wanted(NamedTuple):
    stops: Bools  # by stop
    side: Side | Literal["calls"]  # a call is listed by its departure, or if it has none by its arrival
    backwards: bool  # the first page ends at the time, which it includes
    window: int | None  # seconds, all of whose calls a page lists even if they are more than `count`
    closed: bool  # also where the timetable lets nobody board, or alight


def page_of_calls(model: TimetableModel, wanted: Wanted, options: BoardOptions, live: Live) -> Page[tuple[Run, int]]:
    """Runs, each with a position. With a window, a page is held to no size unless `count` is given."""
    stations = np.unique(model.station_of_stop[wanted.stops]).tolist()
    asked, cursor = resolve_board(model, wanted.side, for_query(options), live, next(iter(stations), None))
    if wanted.backwards and options.cursor is None:
        cursor = cursor._replace(forwards=False, key=gap_before(asked.time + 1))
    first, last = times_touched(cursor, asked.reach, longest_entry=0)
    network = asked.network(first, last)
    rows = np.empty((0, 3), np.int64)
    sides: tuple[Side, ...] = ("departures", "arrivals") if wanted.side == "calls" else (wanted.side,)
    for side in sides:
        closed = [_closed_calls(model, network, side, wanted.stops, first, last)] if wanted.closed else []
        rows = np.concatenate([rows, board_rows(asked, network, side, stations), *closed])
    rows = rows[np.unique(rows[:, [RUN, POSITION]], axis=0, return_index=True)[1]]
    rows = rows[wanted.stops[_stops_of(model, network, rows)]]
    listing = board_listing(model, network.runs, rows, arrivals=wanted.side == "arrivals")

    reach = asked.reach
    if wanted.window is not None:
        window = min(wanted.window + (not cursor.forwards), reach)
        entries = listing(*times_touched(cursor, window, longest_entry=0))
        ahead = (entry for entry in entries if (entry.key >= cursor.key) == cursor.forwards)
        within = len(list(islice(ahead, MOST_ON_A_BOARD + 1)))
        if within > MOST_ON_A_BOARD:
            raise InputError(f"`window` holds more than {MOST_ON_A_BOARD:,} calls. Ask for a shorter one.")
        if within >= (options.count or 0):
            cursor, reach = cursor._replace(page_size=min(within + 1, MOST_ON_A_BOARD)), window
    return turn_page(listing, cursor, reach, running_period(asked))


def _stops_of(model: TimetableModel, network: Network, rows: Int64s) -> Int64s:
    runs = network.runs
    is_live = np.isin(rows[:, RUN], list(runs.live))
    planned = rows[~is_live]
    stops = np.empty(len(rows), np.int64)
    stops[~is_live] = model.calls.stop[model.first_call[runs.trip[planned[:, RUN]]] + planned[:, POSITION]]
    stops[is_live] = [runs.live[run].calls.item(position, STOP) for _, run, position in rows[is_live].tolist()]
    return stops


def _closed_calls(model: TimetableModel, network: Network, side: Side, stops: Bools, start: int, stop: int) -> Int64s:
    """Rows of a board for the calls that allow no boarding, or no alighting, other than at the run's ends."""
    trips = np.zeros(model.trip_count, np.bool_)
    trips[model.first_call.searchsorted(np.flatnonzero(stops[model.calls.stop]), "right") - 1] = True
    calls = call_table(model, network.runs, trips, start, stop)
    if side == "departures":
        time, is_closed = calls.departure, calls.flags & BOARDS == 0
        is_closed &= calls.position < network.runs.length[calls.run] - 1
    else:
        time, is_closed = calls.arrival, (calls.flags & ALIGHTS == 0) & (calls.position > 0)
    rows: Int64s = np.stack([time, calls.run, calls.position], axis=1)[is_closed & stops[calls.stop]]
    return rows
