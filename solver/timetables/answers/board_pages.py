"""A page of a station's departures or arrivals, before its trains are described."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from solver.compiled import Array
from solver.schema import listed_warnings
from solver.timetables.answers.board_stations import board_stations
from solver.timetables.answers.board_types import BoardFrame
from solver.timetables.answers.cursors import Cursor, first_cursor, read_cursor
from solver.timetables.answers.paging import Entry, times_touched, turn_page
from solver.timetables.answers.resolving import Resolved, for_query, query_time, resolve, resolve_at_cursor
from solver.timetables.answers.trains import Trains
from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import Relation
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.filters import allowed_stops
from solver.timetables.network.runs import Runs
from solver.timetables.options.boards import MOST_ON_A_BOARD, BoardOptions
from solver.timetables.search.boards import POSITION, RUN, TIME, arrivals_at, departures_from

Side = Literal["departures", "arrivals"]

_USUAL_COUNT = 20


class BoardPage(NamedTuple):
    frame: BoardFrame
    calls: list[tuple[Run, int]]  # each with its position
    trains: Trains


def board_page(model: TimetableModel, side: Side, station: str, options: BoardOptions, live: Live) -> BoardPage:
    options = for_query(options)
    stations, left_out = board_stations(model, station, options.checked().radius)
    asked, cursor = _resolve(model, side, options, live, stations[0])
    network = asked.network(*times_touched(cursor, asked.reach, longest_entry=0))
    board = (departures_from if side == "departures" else arrivals_at)(network, stations)
    if options.cancelled:
        is_listed = np.isin(model.station_of_stop, stations)
        cancelled = _cancelled_calls(side, network.runs, is_listed, allowed_stops(model, asked.filters))
        board = np.concatenate([board, cancelled])
    keys = _keys(model, network.runs, board)
    order = np.lexsort(keys.T[::-1])
    board, keys = board[order], keys[order]

    def listing(start: int, stop: int) -> Iterator[Entry[tuple[Run, int]]]:
        for row in range(*board[:, TIME].searchsorted([start, stop + 1])):
            time, run, position = board[row].tolist()
            yield Entry(tuple(keys[row].tolist()), time, (network.runs.run(run), position))

    first, last = asked.live.widened(model.timing.running_period)
    page = turn_page(listing, cursor, asked.reach, period=(first - 1, last + 1))
    ids = list(map(model.station_ids.text, stations))
    frame: BoardFrame = {
        "station": ids[0],
        "stations": ids,
        "earlier": page.earlier,
        "later": page.later,
        "live_version": asked.live.version,
        "options": asked.options.echo() | asked.local_echo("depart_at", stations[0]),
        "warnings": listed_warnings([*asked.warnings, *page.warnings, *left_out]),
    }
    return BoardPage(frame, page.items, Trains(model, asked.live, options.lang, options.local_times))


def _resolve(
    model: TimetableModel, side: Side, options: BoardOptions, live: Live, station: int
) -> tuple[Resolved[BoardOptions], Cursor]:
    count = options.checked().count
    if options.cursor is not None:
        cursor = read_cursor(options.cursor, count, MOST_ON_A_BOARD, (side,))
        options = replace(options, count=cursor.page_size)
        return resolve_at_cursor(model, options, live, cursor.true_time, "depart_at"), cursor
    count = count or _USUAL_COUNT
    time = query_time(model, options.depart_at)
    asked = resolve(model, replace(options, count=count), live, time, at_station=station)
    return asked, first_cursor(side, count, asked.time)


def _cancelled_calls(side: Side, runs: Runs, is_listed: Array, is_usable: Array) -> Array:
    """As `departures_from` or `arrivals_at`, for cancelled runs and skipped calls. The two arrays are by stop."""
    rows = []
    for number, run in runs.live.items():
        if run.relation is Relation.DELETED:
            continue
        if side == "departures":
            times, is_allowed, terminus = run.departures, run.boards, len(run.stops) - 1
        else:
            times, is_allowed, terminus = run.arrivals, run.alights, 0
        for position in range(len(run.stops)) if run.is_cancelled else run.skipped:
            would_be_served = position != terminus and is_allowed[position] and is_usable[run.shown_stops[position]]
            if would_be_served and is_listed[run.stops[position]]:
                rows.append((run.shift + times[position], number, position))
    return np.array(rows, np.int64).reshape(-1, 3)


def _keys(model: TimetableModel, runs: Runs, board: Array) -> Array:
    """For a planned call: its time, its call in the timetable, and its service date.

    Delays can bring two runs of one trip and date to one second, so a live run has its name, hashed, for the date.
    """
    run = board[:, RUN]
    call = model.first_call[runs.trip[run]] + board[:, POSITION]  # an added run's follow all the plan's
    last = runs.day[run].astype(np.int64)
    for row in np.flatnonzero(np.isin(run, list(runs.live))):
        last[row] = (1 << 32) + zlib.crc32(repr(runs.live[run.item(row)].name).encode())
    return np.stack([board[:, TIME], call, last], axis=1)
