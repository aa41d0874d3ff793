"""Inputs on which the searches take shortcuts that small random feeds do not reach."""

import random
from datetime import UTC, datetime, timedelta
from itertools import permutations, product

import pytest

import solver
from tests.support.feeds import feed, service
from tests.support.live_messages import DAYS
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import AllJourneys, outline
from tests.support.random_messages import under_random_updates

START = datetime(2030, 1, 2, 8, tzinfo=UTC)


def crowded_feed(rng):
    """So many trains call in each of a few minutes that the sweep takes their events kind by kind."""
    stops, trips = [f"S{number}" for number in range(24)], []
    for number in range(70):
        minute, calls = rng.randrange(6), []
        for stop in rng.sample(stops, 3):
            calls.append(f"{stop} 8:{minute:02}:00")
            minute += rng.choice([0, 1, 1, 1, 2])
        trips.append(f"t{number}: " + ",".join(calls))
    return feed(*trips, near={"S1": ("S0", 60)}, calendar=[service(start="20300102", end="20300102")])


@pytest.mark.parametrize("min_transfer", [0, 60])
@pytest.mark.parametrize("seed", range(2))
def test_crowded_seconds(seed, min_transfer):
    data = crowded_feed(random.Random(seed))
    timetable, start = solver.read_timetable(data), int(START.timestamp())
    reference = AllJourneys(PlainFeed(data), DAYS, min_transfer=min_transfer, walk_radius=250)
    options = {"min_transfer": min_transfer, "walk_radius": 250, "max_duration": 3600}
    matrix = solver.solve_timetable(timetable, START, **options)
    for one, other in product(reference.stations, repeat=2):
        assert matrix.travel_time(one, other) == reference.travel_time(one, other, start, 3600)
        journeys = solver.find_journeys(timetable, one, other, START, **options)["journeys"]
        assert list(map(outline, journeys)) == reference.best(one, other, start, 3600, 99, False)


def test_a_stop_beyond_the_farthest_lower_bound_still_leads_to_the_target():
    timetable = solver.read_timetable(feed("a: A 8:00, B 9:00", "b: B 9:30, C 20:00", "c: C 20:30, D 31:00"))
    [journey] = solver.find_journeys(timetable, "A", "D", START, max_duration=86_400)["journeys"]
    assert (journey["duration"], journey["transfers"]) == (23 * 3600, 2)
    assert solver.find_journeys(timetable, "D", "A", START, max_duration=86_400)["journeys"] == []


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_runs_that_end_together_keep_their_own_times_backwards(order):
    trips = [f"t{late}: A 8:0{late}, B 8:1{late}, C 8:2{late}, D 9:00" for late in order]
    timetable = solver.read_timetable(feed(*trips))
    for minute in range(3):
        deadline = START.replace(minute=20 + minute)
        [journey] = solver.find_journeys(timetable, "B", "C", arrive_by=deadline, max_duration=3600)["journeys"]
        assert journey["legs"][0]["trip"] == f"t{minute}"
    [journey] = solver.find_journeys(timetable, "A", "D", START)["journeys"]
    assert journey["legs"][0]["trip"] == "t2"


def bunched_feed(rng):
    """Trips on two patterns of stops, which often tie at one call and overtake each other at the next."""
    trips = []
    for number in range(14):
        minute, calls = rng.randrange(3), []
        for stop in rng.choice(["ABCD", "EBDF"]):
            leaves = minute + rng.choice([0, 0, 1])
            calls.append(f"{stop} 8:{minute:02}:00-8:{leaves:02}:00")
            minute = leaves + rng.choice([1, 2])
        trips.append(f"t{number}~{number}: " + ",".join(calls))
    return feed(*trips, calendar=[service(start="20300101", end="20300103")])


@pytest.mark.parametrize("is_live", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_bunched_runs(seed, is_live):
    rng = random.Random(seed)
    data = bunched_feed(rng)
    timetable, plain = solver.read_timetable(data), PlainFeed(data)
    if is_live:
        timetable, plain = under_random_updates(rng, timetable, plain)
    options = {"min_transfer": 0, "walk_radius": 0}
    reference = AllJourneys(plain, DAYS, **options)
    for one, other, option in product(reference.stations, reference.stations, ["depart_at", "arrive_by"]):
        for minute in range(0, 10, 2):
            when = START + timedelta(minutes=minute)
            found = solver.find_journeys(timetable, one, other, max_duration=3600, **{option: when}, **options)
            wanted = reference.best(one, other, int(when.timestamp()), 3600, 99, option == "arrive_by")
            assert list(map(outline, found["journeys"])) == wanted
