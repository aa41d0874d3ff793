"""Departure boards."""

from collections.abc import Iterator
from dataclasses import replace

from solver.schema import listed_warnings
from solver.timetables.answers import types
from solver.timetables.answers.cursors import Cursor, first_cursor, read_cursor
from solver.timetables.answers.paging import Entry, times_touched, turn_page
from solver.timetables.answers.resolving import Resolved, query_time, resolve, resolve_at_cursor
from solver.timetables.answers.trains import Trains
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.options import MOST_DEPARTURES, BoardOptions
from solver.timetables.search.boards import TIME, departures_from

_USUAL_DEPARTURES = 20
_LISTING = "departures"


def list_departures(model: TimetableModel, station: str, options: BoardOptions) -> types.Departures:
    stations = stations_of(model).find(station)
    asked, cursor = _resolve(model, options)
    network = asked.network(*times_touched(cursor, asked.reach, longest_entry=0))
    board = departures_from(network, stations)

    def listing(start: int, stop: int) -> Iterator[Entry[tuple[Run, int]]]:
        for row in board[slice(*board[:, TIME].searchsorted([start, stop + 1]))]:
            time, index, position = row.tolist()
            run = network.runs.run(index)
            planned_call = model.first_call.item(run.trip) + position
            yield Entry((time, planned_call, run.day), time, (run, position))

    first, last = model.timing.running_period
    page = turn_page(listing, cursor, asked.reach, period=(first - 1, last + 1))
    trains = Trains(model)
    return {
        "station": model.station_ids.text(stations[0]),
        "items": [_departure(model, trains, run, position) for run, position in page.items],
        "earlier": page.earlier,
        "later": page.later,
        "options": asked.options.echo(),
        "warnings": listed_warnings([*asked.warnings, *page.warnings]),
    }


def _resolve(model: TimetableModel, options: BoardOptions) -> tuple[Resolved[BoardOptions], Cursor]:
    if options.cursor is not None:
        cursor = read_cursor(options.cursor, options.count, MOST_DEPARTURES, (_LISTING,))
        return resolve_at_cursor(model, replace(options, count=cursor.page_size), cursor.true_time, "depart_at"), cursor
    count = options.count or _USUAL_DEPARTURES
    asked = resolve(model, replace(options, count=count), query_time(model, options.depart_at))
    return asked, first_cursor(_LISTING, count, asked.time)


def _departure(model: TimetableModel, trains: Trains, run: Run, position: int) -> types.Departure:
    place = trains.place(run, position)
    return {
        **trains.train(run, position),
        "departure": model.timing.text(trains.departure(run, position)),
        "station": place["station"],
        "stop": place["stop"],
        "platform": place["platform"],
    }
