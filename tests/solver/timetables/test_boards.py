"""Arrivals, and boards with a radius, filters and local times."""

import json
import random

import pytest

import solver
from tests.support.feeds import feed, random_feed, tables, zipped
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import moment
from tests.support.random_messages import under_random_updates

START = "2030-01-02T07:00"
DAY = {"depart_at": START, "max_duration": 40_000}


def trips_of(board):
    return [item["trip"] for item in board["items"]]


def every_arrival(timetable, station, count, **options):
    """Turns the pages of a random feed both ways."""
    options |= {"max_duration": 400_000, "count": count}
    first = timetable.arrivals(station, "2030-01-02T00:00", **options)
    items = first["items"]
    for side in "earlier", "later":
        page = first
        while page[side] and (page := timetable.arrivals(station, cursor=page[side], **options))["items"]:
            items = page["items"] + items if side == "earlier" else items + page["items"]
    return items


@pytest.mark.parametrize("seed", range(12))
def test_arrivals_under_random_live_data(seed):
    rng = random.Random(seed)
    data = random_feed(rng)
    timetable, plain = under_random_updates(rng, solver.read_timetable(data), PlainFeed(data))
    wanted = [
        (*plain.shown(run, at), call.arrival, run.state == "cancelled" or not call.alights)
        for run in plain.all_runs.values()
        for at, call in enumerate(run.calls)
        if at > 0 and run.state != "deleted" and run.offers(at, "alights")
    ]
    for cancelled in True, False:
        listed = []
        for station in set(plain.station.values()):
            items = every_arrival(timetable, station, count=7, cancelled=cancelled)
            times = [moment(item["arrival"]) for item in items]
            assert times == sorted(times)
            listed += [(item["trip"], item["stop"], moment(item["arrival"]), item["cancelled"]) for item in items]
        assert sorted(listed) == sorted(row for row in wanted if cancelled or not row[-1])


def updated(timetable, *updates):
    return timetable.with_live(json.dumps({"updates": updates}).encode())


def test_an_arrival_comes_from_the_first_call_that_is_served():
    timetable = solver.read_timetable(feed("t: A 8:00, B 8:10, C 8:20-8:25, D 8:30"))
    (planned,) = timetable.arrivals("C", **DAY)["items"]
    assert (planned["origin"], planned["origin_station"], planned["arrival"][11:16]) == ("A name", "A", "08:20")
    (late,) = updated(timetable, {"run": planned["run"], "skip": ["A"], "delay": 60}).arrivals("C", **DAY)["items"]
    assert (late["origin_station"], late["arrival_delay"], late["planned_arrival"]) == ("B", 60, planned["arrival"])


def test_bad_requests():
    timetable = solver.read_timetable(feed("t: A 8:00, B 8:10"))
    for bad in {"cursor": timetable.departures("A", START)["later"]}, {"radius": -1}, {"radius": 2001}, {"count": 0}:
        with pytest.raises(solver.InputError, match=next(iter(bad))):
            timetable.arrivals("B", **bad)


@pytest.mark.parametrize("side", ["departures", "arrivals"])
def test_a_radius_and_the_warning_of_a_twin(side):
    trips = [f"{stop.lower()}: X 7:30, {stop} 8:0{at}, Y 9:00" for at, stop in enumerate("ATN")]
    timetable = solver.read_timetable(feed(*trips, near={"T": ("A", 0), "N": ("A", 150), "Unused": ("A", 1)}))
    board = getattr(timetable, side)
    (warning,) = board("A", **DAY)["warnings"]
    assert (warning["code"], warning["examples"]) == ("twin-left-out", ["T name (T), 0 m away"])
    assert "`radius` to 0" in warning["message"] and "'A~all'" in warning["message"]
    for radius, trips in {None: "a", 0: "at", 149: "at", 150: "atn"}.items():
        answer = board("A", radius=radius, **DAY)
        assert (trips_of(answer), len(answer["warnings"])) == (list(trips), radius is None)
    first = board("A", radius=150, count=2, **DAY)
    assert trips_of(board("A", radius=150, cursor=first["later"]))[0] == "n"


@pytest.mark.parametrize("side", ["departures", "arrivals"])
@pytest.mark.parametrize(
    ("filters", "left"),
    [
        ({}, "bus step plain high"),
        ({"modes": ["rail"]}, "step plain high"),
        ({"exclude_routes": ["r"]}, "bus"),
        ({"wheelchair": True}, "bus plain"),
        ({"bikes": True}, "bus step high"),
    ],
    ids=str,
)
def test_what_a_filter_rules_out_is_not_listed_even_as_cancelled(side, filters, left):
    calls = {"bus@b": "A.1 8:00", "step": "A.1 8:01", "plain": "A.1 8:02", "high": "A.2 8:03"}
    files = tables(*(f"{trip}: X 7:30, {call}, Y 9:00" for trip, call in calls.items()))
    files["routes.txt"][0]["route_type"] = 3
    files["trips.txt"][1]["wheelchair_accessible"] = 2
    files["trips.txt"][2]["bikes_allowed"] = 2
    next(stop for stop in files["stops.txt"] if stop["stop_id"] == "A.2")["wheelchair_boarding"] = 2
    planned = solver.read_timetable(zipped(files))
    runs = [item["run"] for item in planned.departures("A", **DAY)["items"]]
    for change in {"delay": 60}, {"cancelled": True}, {"skip": ["A"]}:
        for timetable in planned, updated(planned, *({"run": run, **change} for run in runs)):
            assert trips_of(getattr(timetable, side)("A", cancelled=True, **DAY, **filters)) == left.split()


@pytest.mark.parametrize(("side", "event"), [("departures", "departure"), ("arrivals", "arrival")])
def test_local_times(side, event):
    files = tables("early: A 8:00, B 9:30, C 12:00", "late: A 9:00, B 10:30, C 13:00", zone="America/New_York")
    files["stops.txt"][1]["stop_timezone"] = "America/Chicago"
    board = getattr(solver.read_timetable(zipped(files)), side)
    assert board("B", "2030-01-02T09:00", local_times=False)["items"][0][event] == "2030-01-02T09:30:00-05:00"
    local = board("B", "2030-01-02T09:00", count=1)
    assert local["items"][0][event] == local["items"][0][f"planned_{event}"] == "2030-01-02T09:30:00-06:00"
    assert (trips_of(local), local["items"][0]["timezone"]) == (["late"], "America/Chicago")
    assert local["options"]["depart_at"] == "2030-01-02T09:00:00-06:00"
    assert board("B", cursor=local["earlier"])["items"][0][event] == "2030-01-02T08:30:00-06:00"


@pytest.mark.parametrize("side", ["departures", "arrivals"])
def test_by_plan_keeps_late_trains_in_their_places(side):
    timetable = solver.read_timetable(
        feed(*(f"t{hour}: A {hour}:00, B {hour}:10, C {hour}:20" for hour in range(5, 12)))
    )
    runs = {item["trip"]: item["run"] for item in timetable.departures("B", "2030-01-02T00:00", count=7)["items"]}
    delays = {"t5": 600, "t6": 3600, "t7": 9000}
    board = getattr(updated(timetable, *({"run": runs[trip], "delay": late} for trip, late in delays.items())), side)
    assert trips_of(board("B", START, count=3)) == ["t6", "t8", "t9"]
    first = board("B", START, count=2, by_plan=True)
    assert trips_of(first) == ["t6", "t7", "t8"]
    assert trips_of(board("B", cursor=first["later"], by_plan=True)) == ["t9", "t10"]
    assert trips_of(board("B", cursor=first["earlier"], by_plan=True)) == ["t5", "t6"]
