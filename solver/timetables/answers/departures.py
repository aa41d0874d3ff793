"""Departure boards, and single runs."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from solver.compiled import Array
from solver.errors import UnknownNameError
from solver.timetables.answers.legs import narrator_of
from solver.timetables.answers.paging import Entry, Pager, page_start
from solver.timetables.answers.tokens import decode_token
from solver.timetables.model.geometry import expand_ranges
from solver.timetables.model.stations import stations_of
from solver.timetables.network.calls import calls_of
from solver.timetables.network.nodes import FORBIDDEN
from solver.timetables.network.runs import Days, days_covering, runs_of
from solver.timetables.options import TimetableOptions, for_query
from solver.timetables.timetable import Schedule, Timetable

MOST_DEPARTURES = 1000
_USUAL_DEPARTURES = 20


def list_departures(
    timetable: Timetable, station: str, options: TimetableOptions, count: int | None, cursor: str | None
) -> dict[str, Any]:
    stations, narrator = stations_of(timetable).find(station), narrator_of(timetable)
    start = page_start(cursor, count, MOST_DEPARTURES, "departures") or ("departures", count or _USUAL_DEPARTURES)
    pager = Pager(timetable, replace(options, depart_at=for_query(timetable, options.depart_at)), start)
    board = _board(timetable, stations, days_covering(timetable, *pager.stretch(0)))

    def listing(first: int, last: int) -> Iterator[Entry[list[int]]]:
        for row in board[slice(*board[:, 0].searchsorted([first, last + 1]))]:
            time, call, day, _ = fields = row.tolist()
            yield Entry((time, call, day), time, fields)

    def describe(time: int, call: int, day: int, shift: int) -> dict[str, Any]:
        place = narrator.places[timetable._calls["stop"].item(call)]
        where = {name: place[name] for name in ("station", "stop", "platform")}
        train = narrator.train(timetable._calls["trip"].item(call), day, shift, call)
        return {"departure": timetable._time_text(time)} | where | train

    rows, cursors, terms = pager.turn(listing)
    return cursors | {
        "station": timetable._names.text(stations[0]),
        "items": [describe(*row) for row in rows],
        "options": terms.echo(timetable) | {"count": pager.cursor.count},
        "warnings": list(map(asdict, terms.warnings)),
    }


def describe_run(timetable: Timetable, token: str) -> dict[str, Any]:
    found = _find_run(timetable, token)
    if found is None:
        raise UnknownNameError("run", token)
    (trip, day, shift), narrator = found, narrator_of(timetable)
    first, stop = timetable._first_call[trip : trip + 2].tolist()
    return narrator.train(trip, day, shift, first) | {"stops": narrator.calls(shift, first, stop)}


def _find_run(timetable: Timetable, token: str) -> tuple[int, int, int] | None:
    """The trip, day and shift that `Narrator.train` made the token from."""
    timing, starts = timetable._timing, timetable._starts
    if not isinstance(timing, Schedule):
        parts = decode_token(token, int)
        return (parts[0], 0, starts["shift"].item(parts[0])) if parts and 0 <= parts[0] < timetable.trip_count else None
    parts = decode_token(token, str, int, int)
    if parts is None or not timing.period.first <= parts[1] <= timing.period.last:
        return None
    trip_id, day, offset = parts
    for trip in (timetable._tables.trips["id"] == trip_id.encode(errors="replace").decode()).arg_true():
        own = slice(*starts["trip"].searchsorted([trip, trip + 1]))
        if offset in starts["shift"][own] and timing.calendar.running(day)[starts["service"][own.start]]:
            return trip, day, timing.clock.service_start(day) + offset
    return None


def _board(timetable: Timetable, stations: list[int], days: Days) -> Array:
    """Rows of time, call, day and shift, in order."""
    runs = runs_of(timetable, days)
    calls = _select(timetable._memo("boardings", lambda: _index(_boarding_stations(timetable))), np.array(stations))[0]
    trips = timetable._calls["trip"][calls]
    run, counts = _select(timetable._memo(("runs by trip", days), lambda: _index(runs.trip)), trips)
    call = np.repeat(calls, counts)
    columns = [runs.shift[run] + timetable._calls["departure"][call], call, runs.day[run], runs.shift[run]]
    return np.stack(columns, axis=1)[np.lexsort(columns[2::-1])]


def _boarding_stations(timetable: Timetable) -> Array:
    return np.where(calls_of(timetable).entry == FORBIDDEN, -1, stations_of(timetable).of_call)


def _index(values: Array) -> tuple[Array, Array]:
    order = np.argsort(values, kind="stable")
    return order, values[order]


def _select(index: tuple[Array, Array], wanted: Array) -> tuple[Array, Array]:
    """The positions that hold each wanted value, and how many each has."""
    order, values = index
    start, stop = (values.searchsorted(wanted.astype(values.dtype), side) for side in ("left", "right"))
    return order[expand_ranges(start, stop)], stop - start
