"""Transfer rules by the thousand: the answers, and the size of what they are turned into."""

import random

import pytest

import solver
from solver.library.timetable import model_of
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.network import network
from solver.timetables.network.walks import build_walks
from solver.timetables.options import MatrixOptions
from tests.support.feeds import feed, rule, service
from tests.support.plain_journeys import moment

START = "2030-01-02T08:00Z"
KINDS = {"shorten": (2, 0), "lengthen": (2, 900), "forbid": (3, "")}


def hub(count, rules, **more):
    """`count` trains from up to 50 origins reach the hub at 9:00, and as many leave it at 9:01 or 9:05."""
    trips = [f"in{n}: from{n % 50} 8:30, H.{n % 2} 9:00" for n in range(count)]
    trips += [f"out{n}: H.{n % 2} 9:0{1 if n % 3 else 5}, to{n % 50} 9:30" for n in range(count)]
    return solver.read_timetable(feed(*trips, transfers=rules, **more))


def pair_rule(one, other, kind):
    return rule("H", "H", *KINDS[kind], from_trip=f"in{one}", to_trip=f"out{other}")


def footpaths_of(timetable):
    return TravelTimeTask(model_of(timetable), MatrixOptions(depart_at=START, max_duration=7200)).network.footpaths


def test_each_pair_of_trains_follows_its_own_rule():
    count, rng = 37, random.Random(1)
    kinds = {(one, other): rng.choice([*KINDS, None, None]) for one in range(count) for other in range(count)}
    timetable = hub(count, [pair_rule(*pair, kind) for pair, kind in kinds.items() if kind])
    matrix = solver.solve_timetable(timetable, START, max_duration=7200)
    window = solver.solve_timetable(timetable, START, max_duration=7200, window=120, percentile=100)
    reduced = solver.solve(solver.timetable_graph(timetable, START, max_duration=7200))
    for (one, other), kind in kinds.items():
        ends = f"from{one}", f"to{other}"
        found = [matrix.travel_time(*ends), window.travel_time(*ends), reduced.opt(f"from:{ends[0]}", f"to:{ends[1]}")]
        for when in {"depart_at": START}, {"arrive_by": "2030-01-02T10:00Z"}:
            journeys = solver.find_journeys(timetable, *ends, max_duration=7200, **when)["journeys"]
            found.append(moment(journeys[0]["arrival"]) - moment(START) if journeys else None)
        possible = kind == "shorten" or (kind is None and other % 3 == 0)
        assert found == [5400 if possible else None] * 5


@pytest.mark.parametrize("kind", KINDS)
def test_ten_times_the_rules_make_about_ten_times_the_footpaths(kind):
    def footpath_count(count):
        rng = random.Random(count)
        rules = [pair_rule(one, rng.randrange(count), kind) for one in range(count) for _ in range(5)]
        return len(footpaths_of(hub(count, rules)).place)

    assert footpath_count(2000) < 17 * footpath_count(200)


def test_rules_for_single_trips_that_are_alike_share_their_footpaths():
    def footpath_count(count):
        rules = [rule("H", "H", 2, 60 * (n % 4), from_trip=f"in{n}") for n in range(count)]
        rules += [rule("H", "H", 2, 60 * (n % 5), to_trip=f"out{n}") for n in range(count)]
        return len(footpaths_of(hub(count, rules)).place)

    assert footpath_count(2000) < 10 * footpath_count(200)


def test_rules_for_trips_that_do_not_run_cost_nothing():
    trips = "in: A 8:00, H 9:00", "out: H 9:05, B 9:30", "summer#july: H 9:05, B 9:20"
    calendar = [service(), service("july", start="20300701", end="20300731")]
    ruled = feed(*trips, calendar=calendar, transfers=[rule("H", "H", 3, from_trip="in", to_trip="summer")])
    sizes = [len(footpaths_of(solver.read_timetable(data)).place) for data in (ruled, feed(*trips, calendar=calendar))]
    assert sizes[0] == sizes[1]


def test_a_new_change_time_does_not_rebuild_the_walks(monkeypatch):
    timetable, built = hub(3, None), []
    monkeypatch.setattr(network, "build_walks", lambda *given: built.append(given) or build_walks(*given))
    times = [solver.solve_timetable(timetable, START, min_transfer=seconds, max_duration=7200) for seconds in (0, 400)]
    assert [result.travel_time("from0", "to0") for result in times] == [5400, None] and len(built) == 1
