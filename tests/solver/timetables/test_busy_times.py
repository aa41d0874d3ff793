"""The default time, and the warning for a search in which hardly anything runs."""

import pytest

import solver
from solver.library.timetable import model_of
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import feed, service


def at(*times, **details):
    trips = (f"t{number}: A {time}:00, B {time}:30" for number, time in enumerate(times))
    return solver.read_timetable(feed(*trips, **details))


def default_time(timetable):
    timing = model_of(timetable).timing
    return timing.text(timing.default_depart_at)


def codes(warnings):
    return [warning["code"] if isinstance(warning, dict) else warning.code for warning in warnings]


@pytest.mark.parametrize(
    ("starts", "default"),
    [
        (["8:10", *(f"13:0{minute}" for minute in range(9))], "01T08:00"),
        (["8:10", *(f"13:0{minute}" for minute in range(10))], "01T13:00"),
        (["6:10", "17:10"], "01T06:00"),
        (["25:10"], "02T01:00"),
    ],
)
def test_the_default_time_is_one_at_which_the_feed_runs(starts, default):
    timetable = at(*starts)
    matrix = solver.solve_timetable(timetable, max_duration=3600)
    assert default_time(timetable) == f"2030-01-{default}:00+00:00"
    assert matrix.travel_time("A", "B") is not None and not matrix.warnings


def test_the_default_time_lies_within_the_service_period():
    assert default_time(at("25:10", calendar=[service(end="20300101")])) == "2030-01-01T23:00:00+00:00"


def test_a_scenario_keeps_its_bases_default_time():
    changed = at("13:10").with_changes([{"type": "shift", "routes": ["r"], "seconds": 7200}])
    assert solver.solve_timetable(changed).travel_time("A", "B") == 7200 + 630


@pytest.mark.parametrize(("time", "warned"), [("03:00", True), ("04:30", True), ("11:30", False), ("12:59", False)])
def test_every_search_says_that_hardly_anything_runs(time, warned):
    timetable = at(
        "5:00", *(f"12:{minute:02}" for minute in range(0, 60, 5)), *(f"13:0{minute}" for minute in range(4))
    )
    when = f"2030-05-06T{time}"
    found = [
        solver.solve_timetable(timetable, depart_at=when, max_duration=3600).warnings,
        solver.solve_timetable(timetable, depart_at=when, max_duration=600, window=3000).warnings,
        timetable.departures("A", when, max_duration=3600)["warnings"],
        solver.find_journeys(timetable, "A", "B", depart_at=when, max_duration=3600)["warnings"],
    ]
    assert [codes(warnings).count("little-service") for warnings in found] == [warned] * 4


@pytest.mark.parametrize(("time", "warned"), [("11:30", True), ("12:30", False)])
def test_a_search_by_arrival_looks_back(time, warned):
    answer = solver.find_journeys(at("12:00"), "A", "B", arrive_by=f"2030-05-06T{time}", max_duration=3600)
    assert ("little-service" in codes(answer["warnings"])) == warned


@needs_data
def test_porto_alegre_is_studied_while_its_buses_run():
    timetable = solver.read_timetable(feed_bytes("porto_alegre"))
    matrix = solver.solve_timetable(timetable, sources=[timetable.stations[0]["id"]], max_duration=3600)
    assert "11:20" < default_time(timetable)[11:16] < "16:00" and not matrix.warnings
