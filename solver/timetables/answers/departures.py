"""Boards of departures and of arrivals."""

from solver.timetables.answers import board_types, types
from solver.timetables.answers.board_pages import board_page
from solver.timetables.answers.trains import Trains
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.timing import Run
from solver.timetables.options.boards import BoardOptions


def list_departures(
    model: TimetableModel, station: str, options: BoardOptions, live: Live = NO_LIVE
) -> board_types.Departures:
    frame, calls, trains = board_page(model, "departures", station, options, live)
    return {**frame, "items": [_departure(trains, run, position) for run, position in calls]}


def list_arrivals(
    model: TimetableModel, station: str, options: BoardOptions, live: Live = NO_LIVE
) -> board_types.Arrivals:
    frame, calls, trains = board_page(model, "arrivals", station, options, live)
    return {**frame, "items": [_arrival(trains, run, position) for run, position in calls]}


def _departure(trains: Trains, run: Run, position: int) -> board_types.Departure:
    (call,) = trains.calls(run, position, position + 1)
    return {
        **trains.train(run, position, position + 1),
        "cancelled": call["cancelled"],
        "departure": call["departure"],
        "planned_departure": call["planned_departure"],
        "departure_delay": call["departure_delay"],
        **_place(call),
    }


def _arrival(trains: Trains, run: Run, position: int) -> board_types.ArrivingTrain:
    (call,) = trains.calls(run, position, position + 1)
    origin = trains.place(run, _first_served(run, position))
    return {
        **trains.train(run, position, position + 1),
        "cancelled": call["cancelled"],
        "arrival": call["arrival"],
        "planned_arrival": call["planned_arrival"],
        "arrival_delay": call["arrival_delay"],
        "origin": origin["name"],
        "origin_station": origin["station"],
        **_place(call),
    }


def _first_served(run: Run, before: int) -> int:
    """A train that skips its first calls comes from a later one."""
    skipped = run.live.skipped if run.live else ()
    return next((position for position in range(before) if position not in skipped), 0)


def _place(call: types.Call) -> board_types.BoardPlace:
    return {
        "station": call["station"],
        "stop": call["stop"],
        "name": call["name"],
        "platform": call["platform"],
        "planned_platform": call["planned_platform"],
        "timezone": call["timezone"],
    }
