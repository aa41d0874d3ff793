"""A headway keeps every stop pattern and direction."""

import random
from collections import Counter

import pytest

import solver
from solver.timetables.scenarios.sharing import share_out
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import feed
from tests.support.plain_scenarios import shared_out

DAY = "2030-05-06"


def with_headway(base, seconds, route="r", start="07:00", end="09:00"):
    return base.with_changes([{"type": "headway", "routes": [route], "from": start, "to": end, "seconds": seconds}])


def board(timetable, station):
    items = timetable.departures(station, f"{DAY}T06:00", count=100, max_duration=6 * 3600)["items"]
    return " ".join(f"{item['departure'][12:16]}{item['headsign'][0]}" for item in items)


@pytest.mark.parametrize(("out", "back"), [("^0", "^1"), ("", "")], ids=["with directions", "without"])
def test_branches_take_turns(out, back):
    trips = [f"c{hour}{out}: A {hour}:00, B {hour}:10, C {hour}:20" for hour in (7, 8)]
    trips += [f"d{hour}{out}: A {hour}:30, B {hour}:40, D {hour}:50" for hour in (7, 8)]
    scenario = with_headway(solver.read_timetable(feed(*trips, f"back{back}: D 7:05, B 7:15, A 7:25")), 1200)
    assert board(scenario, "A") == "7:00C 7:20D 7:40C 8:00D 8:20C 8:40D"
    assert board(scenario, "D") == "7:00A 7:20A 7:40A 8:00A 8:20A 8:40A"
    assert not scenario.warnings


def test_a_train_that_passes_a_station_is_another_pattern():
    fast = [f"fast{minute}: A 7:{minute}, B 7:40 noboard noalight, C 7:50" for minute in (10, 20, 30)]
    scenario = with_headway(solver.read_timetable(feed(*fast, "slow: A 8:00, B 8:30, C 9:00")), 900)
    assert (len(board(scenario, "A").split()), len(board(scenario, "B").split())) == (8, 2)


def test_with_too_few_departures_each_pattern_keeps_one_run():
    trips = [f"{end}^0: A 7:{minute}, {end} 8:00" for minute, end in ((10, "B"), (20, "C"), (30, "D"))]
    scenario = with_headway(solver.read_timetable(feed(*trips)), 3600)
    assert board(scenario, "A") == "7:00B 7:00C 8:00D"
    assert [(each.code, each.examples) for each in scenario.warnings] == [("more-patterns-than-departures", ["r"])]


def test_a_later_change_finds_each_departure_under_the_commonest_runs_id():
    base = solver.read_timetable(feed("d^0: A 7:00, D 7:30", "c^0: A 7:30, C 8:00", "e^0: A 8:00, C 8:30"))
    scenario = with_headway(base, 2400).with_changes([{"type": "remove", "trips": ["c@07:40:00"]}])
    assert board(scenario, "A") == "7:00C 8:20C"


def test_the_shares_agree_with_a_plain_reference():
    rng = random.Random(1)
    for _ in range(500):
        runs, departures = [rng.choice([1, 1, 2, 3, 30]) for _ in range(rng.randint(1, 7))], rng.randint(1, 30)
        expected = shared_out([[number] * count for number, count in enumerate(runs)], range(departures))
        assert list(zip(*share_out(runs, departures), strict=True)) == expected


@needs_data
@pytest.mark.parametrize("seconds", [600, 1800, 7200])
def test_no_station_of_caltrain_loses_its_limited_trains(seconds):
    def patterns(timetable):
        runs = timetable.runs(route="Li-130", date="2018-06-20", limit=1000)["items"]
        return Counter(tuple(call["station"] for call in timetable.run(run["run"])["stops"]) for run in runs)

    base = solver.read_timetable(feed_bytes("caltrain"))
    before, after = patterns(base), patterns(with_headway(base, seconds, "Li-130", "05:00", "21:00"))
    assert set(after) == set(before)
    if seconds == 600:
        assert all(abs(after[each] - before[each] * after.total() / before.total()) < 1.5 for each in before)
