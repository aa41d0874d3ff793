"""Departure boards."""

import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.compiled import Array
from solver.schema import listed_warnings
from solver.timetables.answers import board_types
from solver.timetables.answers.cursors import Cursor, first_cursor, read_cursor
from solver.timetables.answers.paging import Entry, times_touched, turn_page
from solver.timetables.answers.resolving import Resolved, for_query, query_time, resolve, resolve_at_cursor
from solver.timetables.answers.trains import Trains
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.live_runs import Relation
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.runs import Runs
from solver.timetables.options.boards import MOST_DEPARTURES, BoardOptions
from solver.timetables.search.boards import POSITION, RUN, TIME, departures_from

_USUAL_DEPARTURES = 20
_LISTING = "departures"


def list_departures(
    model: TimetableModel, station: str, options: BoardOptions, live: Live = NO_LIVE
) -> board_types.Departures:
    stations = stations_of(model).find(station)
    asked, cursor = _resolve(model, for_query(options), live)
    network = asked.network(*times_touched(cursor, asked.reach, longest_entry=0))
    board = departures_from(network, stations)
    if options.cancelled:
        board = np.concatenate([board, _cancelled_departures(model, network.runs, stations)])
    keys = _keys(model, network.runs, board)
    order = np.lexsort(keys.T[::-1])
    board, keys = board[order], keys[order]

    def listing(start: int, stop: int) -> Iterator[Entry[tuple[Run, int]]]:
        for row in range(*board[:, TIME].searchsorted([start, stop + 1])):
            time, run, position = board[row].tolist()
            yield Entry(tuple(keys[row].tolist()), time, (network.runs.run(run), position))

    first, last = asked.live.widened(model.timing.running_period)
    page = turn_page(listing, cursor, asked.reach, period=(first - 1, last + 1))
    trains = Trains(model, asked.live, options.lang)
    return {
        "station": model.station_ids.text(stations[0]),
        "items": [_departure(trains, run, position) for run, position in page.items],
        "earlier": page.earlier,
        "later": page.later,
        "live_version": asked.live.version,
        "options": asked.options.echo(),
        "warnings": listed_warnings([*asked.warnings, *page.warnings]),
    }


def _resolve(model: TimetableModel, options: BoardOptions, live: Live) -> tuple[Resolved[BoardOptions], Cursor]:
    if options.cursor is not None:
        cursor = read_cursor(options.cursor, options.count, MOST_DEPARTURES, (_LISTING,))
        options = replace(options, count=cursor.page_size)
        return resolve_at_cursor(model, options, live, cursor.true_time, "depart_at"), cursor
    count = options.count or _USUAL_DEPARTURES
    asked = resolve(model, replace(options, count=count), live, query_time(model, options.depart_at))
    return asked, first_cursor(_LISTING, count, asked.time)


def _cancelled_departures(model: TimetableModel, runs: Runs, stations: list[int]) -> Array:
    """As `departures_from`, for the cancelled runs and the skipped calls."""
    rows = []
    for number, run in runs.live.items():
        if run.relation is Relation.DELETED:
            continue
        last = len(run.stops) - 1
        for position in range(last) if run.is_cancelled else run.skipped - {last}:
            if run.boards[position] and model.station_of_stop[run.stops[position]] in stations:
                rows.append((run.shift + run.departures[position], number, position))
    return np.array(rows, np.int64).reshape(-1, 3)


def _keys(model: TimetableModel, runs: Runs, board: Array) -> Array:
    """For a planned departure: its time, its call in the timetable, and its service date.

    Delays can bring two runs of one trip and date to one second, so a live run has its name, hashed, for the date.
    """
    run = board[:, RUN]
    call = model.first_call[runs.trip[run]] + board[:, POSITION]  # an added run's follow all the plan's
    last = runs.day[run].astype(np.int64)
    for row in np.flatnonzero(np.isin(run, list(runs.live))):
        last[row] = (1 << 32) + zlib.crc32(repr(runs.live[run.item(row)].name).encode())
    return np.stack([board[:, TIME], call, last], axis=1)


def _departure(trains: Trains, run: Run, position: int) -> board_types.Departure:
    (call,) = trains.calls(run, position, position + 1)
    return {
        **trains.train(run, position, position + 1),
        "cancelled": call["cancelled"],
        "departure": call["departure"],
        "planned_departure": call["planned_departure"],
        "departure_delay": call["departure_delay"],
        "station": call["station"],
        "stop": call["stop"],
        "platform": call["platform"],
        "planned_platform": call["planned_platform"],
    }
