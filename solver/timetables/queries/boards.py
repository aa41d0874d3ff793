"""A station's boards of departures and of arrivals, a page at a time."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from typing_extensions import TypedDict

from solver.kernels.arrays import Bools, Int64s
from solver.kernels.ranges import range_bounds
from solver.runtime.errors import MAX_EXAMPLES, Notice, shown
from solver.runtime.options import EchoOf
from solver.runtime.schema import About, listed_warnings
from solver.runtime.schema import Notice as NoticeView
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.live_runs import (
    ALIGHTS,
    ARRIVAL,
    BOARDS,
    DEPARTURE,
    FLAGS,
    PLANNED_ARRIVAL,
    PLANNED_DEPARTURE,
    SKIPPED,
    STOP,
    UNPLANNED,
    State,
)
from solver.timetables.model.stations import Stations, stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.network.filters import allowed_stops
from solver.timetables.network.network import Network
from solver.timetables.network.runs import Runs
from solver.timetables.options import MOST_ON_A_BOARD, BoardOptions
from solver.timetables.queries import views
from solver.timetables.queries.copies import repeated_calls
from solver.timetables.queries.paging import Cursor, Entry, Listing, first_cursor, read_cursor, times_touched, turn_page
from solver.timetables.queries.resolving import Resolved, for_query, query_time, resolve, resolve_at_cursor
from solver.timetables.queries.trains import Trains
from solver.timetables.queries.views import (
    Arrival,
    CursorText,
    Leaving,
    LiveVersion,
    Platform,
    StationId,
    StationName,
    StopId,
    Train,
)
from solver.timetables.queries.whole_trains import TrainEnds, WholeTrains
from solver.timetables.routing.boards import POSITION, RUN, TIME, arrivals_at, departures_from


class BoardPlace(TypedDict):
    station: StationId
    stop: StopId
    name: StationName
    platform: Platform
    planned_platform: Platform
    timezone: Annotated[str | None, About("The stop's own zone. Null in a connection list.", "Europe/Zurich")]


class Departure(Train, Leaving, BoardPlace, TrainEnds):
    pass


class ArrivingTrain(Train, Arrival, BoardPlace, TrainEnds):
    pass


class BoardFrame(TypedDict):
    station: StationId
    stations: Annotated[list[str], About("The ids of all the stations whose trains are listed.", ["DUN"])]
    earlier: CursorText
    later: CursorText
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(BoardOptions, "ResolvedPageRules")]
    warnings: list[NoticeView]


class Departures(BoardFrame):
    items: list[Departure]


class Arrivals(BoardFrame):
    items: list[ArrivingTrain]


def board_stations(model: TimetableModel, name: str, radius: int | None) -> tuple[list[int], list[Notice]]:
    """Those that the name stands for and then those within `radius`, with a warning if that leaves out a twin."""
    stations = stations_of(model)
    named = stations.find(name)
    nearby = [] if radius is None else np.flatnonzero(stations.metres_from(named) <= radius).tolist()
    listed = list(dict.fromkeys(named + nearby))
    twins = {twin for station in named for twin in stations.with_twins(station)}
    left_out = [twin for twin in sorted(twins.difference(listed)) if stations.traffic.calls[twin]]
    return listed, [_twins_left_out(stations, named, left_out)] if left_out else []


def _twins_left_out(stations: Stations, named: list[int], twins: list[int]) -> Notice:
    metres = stations.metres_from(named)
    places = stations.places
    examples = [f"{places[twin]['name']} ({places[twin]['id']}), {metres[twin]:.0f} m away" for twin in twins]
    message = (
        f"The trains at {shown(places[twins[0]]['name'])}, a twin of this station, are left out. "
        f"Set `radius` to {metres[twins].max():.0f}, or ask for the station {stations.shared_id(twins[0])!r}."
    )
    return Notice("twin-left-out", message, len(twins), examples[:MAX_EXAMPLES])


Side = Literal["departures", "arrivals"]

_USUAL_COUNT = 20


class BoardPage(NamedTuple):
    frame: BoardFrame
    calls: list[tuple[Run, int]]  # each with its position
    trains: Trains
    whole: WholeTrains


def board_page(model: TimetableModel, side: Side, station: str, options: BoardOptions, live: Live) -> BoardPage:
    options = for_query(options)
    stations, left_out = board_stations(model, station, options.checked().radius)
    asked, cursor = resolve_board(model, side, options, live, stations[0])
    network = asked.network(*times_touched(cursor, asked.reach, longest_entry=0))
    actual = board_rows(asked, network, side, stations)
    rows = _at_planned_times(network.runs, actual, side) if options.by_plan else actual
    listing = board_listing(model, network.runs, rows, side == "arrivals")
    page = turn_page(listing, cursor, asked.reach, running_period(asked))
    if options.by_plan and options.cursor is None:
        overdue = rows[(rows[:, TIME] < asked.time) & (asked.time <= actual[:, TIME])]
        listing = board_listing(model, network.runs, overdue, side == "arrivals")
        entries = listing(int(overdue[:, TIME].min(initial=asked.time)), asked.time)
        page.items[:0] = [entry.item for entry in islice(entries, MOST_ON_A_BOARD)]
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
    trains = Trains(model, asked.live, options.lang, options.local_times)
    return BoardPage(frame, page.items, trains, WholeTrains(model, asked.live, trains))


def board_rows(asked: Resolved[BoardOptions], network: Network, side: Side, stations: list[int]) -> Int64s:
    """TIME, RUN and POSITION, in no order."""
    model = asked.model
    board = (departures_from if side == "departures" else arrivals_at)(network, stations)
    if not asked.options.cancelled:
        return board
    is_listed = np.isin(model.station_of_stop, stations)
    return np.concatenate([board, _cancelled_calls(side, network.runs, is_listed, allowed_stops(model, asked.filters))])


def board_listing(model: TimetableModel, runs: Runs, board: Int64s, arrivals: bool) -> Listing[tuple[Run, int]]:
    """Those rows in order, each train once."""
    keys = _keys(model, runs, board)
    order = np.lexsort(keys.T[::-1])
    board, keys = board[order], keys[order]

    def listing(start: int, stop: int) -> Iterator[Entry[tuple[Run, int]]]:
        times = board[:, TIME]
        for time, together in groupby(range(*times.searchsorted([start, stop + 1])), key=times.item):
            calls = {row: (runs.run(board.item(row, RUN)), board.item(row, POSITION)) for row in together}
            repeated = repeated_calls(model, calls, arrivals)
            yield from (Entry(tuple(keys[row].tolist()), time, calls[row]) for row in calls if row not in repeated)

    return listing


def running_period(asked: Resolved[BoardOptions]) -> tuple[int, int]:
    first, last = asked.live.widened(asked.model.timing.running_period)
    return first - 1, last + 1


def resolve_board(
    model: TimetableModel, side: str, options: BoardOptions, live: Live, station: int | None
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


def _cancelled_calls(side: Side, runs: Runs, is_listed: Bools, is_usable: Bools) -> Int64s:
    """As `departures_from` or `arrivals_at`, for cancelled runs and skipped calls. The two arrays are by stop."""
    time, permission, terminus = (DEPARTURE, BOARDS, -1) if side == "departures" else (ARRIVAL, ALIGHTS, 0)
    shown = [(number, run) for number, run in runs.live.items() if run.state is not State.DELETED]
    if not shown:
        return np.empty((0, 3), np.int64)
    calls = np.concatenate([run.calls for _, run in shown])
    bounds = range_bounds(np.array([len(run.calls) for _, run in shown]))
    would_be_served = (is_listed & is_usable)[calls[:, STOP]] & (calls[:, FLAGS] & permission != 0)
    would_be_served[bounds[1:] - 1 if terminus else bounds[:-1]] = False
    rows = []
    for row in np.flatnonzero(would_be_served).tolist():
        owner = int(bounds.searchsorted(row, "right")) - 1
        number, run = shown[owner]
        if run.is_cancelled or calls.item(row, FLAGS) & SKIPPED:
            rows.append((run.shift + calls.item(row, time), number, row - bounds.item(owner)))
    return np.array(rows, np.int64).reshape(-1, 3)


def _at_planned_times(runs: Runs, board: Int64s, side: Side) -> Int64s:
    """A call that the timetable lacks keeps its own time."""
    planned = PLANNED_DEPARTURE if side == "departures" else PLANNED_ARRIVAL
    board = board.copy()
    for row in np.flatnonzero(np.isin(board[:, RUN], list(runs.live))):
        run, position = runs.live[board.item(row, RUN)], board.item(row, POSITION)
        if not run.calls.item(position, FLAGS) & UNPLANNED:
            board[row, TIME] = run.shift + run.calls.item(position, planned)
    return board


def _keys(model: TimetableModel, runs: Runs, board: Int64s) -> Int64s:
    """For a planned call: its time, its call in the timetable, and its service date.

    Delays can bring two runs of one trip and date to one second, so a live run has its key, hashed, for the date.
    """
    run = board[:, RUN]
    call = model.first_call[runs.trip[run]] + board[:, POSITION]  # an added run's follow all the plan's
    last = runs.day[run].astype(np.int64)
    for row in np.flatnonzero(np.isin(run, list(runs.live))):
        last[row] = (1 << 32) + zlib.crc32(repr(runs.live[run.item(row)].key).encode())
    return np.stack([board[:, TIME], call, last], axis=1)


def list_departures(model: TimetableModel, station: str, options: BoardOptions, live: Live = NO_LIVE) -> Departures:
    frame, calls, trains, whole = board_page(model, "departures", station, options, live)
    return {**frame, "items": [_departure(trains, whole, run, position) for run, position in calls]}


def list_arrivals(model: TimetableModel, station: str, options: BoardOptions, live: Live = NO_LIVE) -> Arrivals:
    frame, calls, trains, whole = board_page(model, "arrivals", station, options, live)
    return {**frame, "items": [_arrival(trains, whole, run, position) for run, position in calls]}


def _departure(trains: Trains, whole: WholeTrains, run: Run, position: int) -> Departure:
    (call,) = trains.calls(run, position, position + 1)
    return {
        **trains.train(run, position, position + 1),
        "cancelled": call["cancelled"],
        "departure": call["departure"],
        "planned_departure": call["planned_departure"],
        "departure_delay": call["departure_delay"],
        **whole.ends(run),
        **_place(call),
    }


def _arrival(trains: Trains, whole: WholeTrains, run: Run, position: int) -> ArrivingTrain:
    (call,) = trains.calls(run, position, position + 1)
    return {
        **trains.train(run, position, position + 1),
        "cancelled": call["cancelled"],
        "arrival": call["arrival"],
        "planned_arrival": call["planned_arrival"],
        "arrival_delay": call["arrival_delay"],
        **whole.ends(run),
        **_place(call),
    }


def _place(call: views.Call) -> BoardPlace:
    return {
        "station": call["station"],
        "stop": call["stop"],
        "name": call["name"],
        "platform": call["platform"],
        "planned_platform": call["planned_platform"],
        "timezone": call["timezone"],
    }
