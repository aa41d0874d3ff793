"""Searches that come back to a pattern in later rounds: before or after where they boarded it, and sooner or later."""

import random
from datetime import UTC, datetime, timedelta
from itertools import permutations, product

import pytest

import solver
from tests.support.feeds import feed, service
from tests.support.live_messages import DAYS
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import AllJourneys, outline

START = datetime(2030, 1, 2, 8, tzinfo=UTC)


def trip(name, stops, minutes):
    calls = (f"{stop} {8 + minute // 60}:{minute % 60:02}" for stop, minute in zip(stops, minutes, strict=True))
    return f"{name}: " + ", ".join(calls)


def crossing_lines(rng):
    """Lines of different speeds that share most stops, with from one to nine runs each."""
    trips = []
    for line in range(5):
        stops, pace = rng.sample("ABCDEFGH", rng.randint(3, 6)), rng.choice([1, 3, 9])
        for leaves in rng.sample(range(50), rng.randint(1, 9)):
            trips.append(trip(f"t{line}-{leaves}", stops, range(leaves, leaves + pace * len(stops), pace)))
    return feed(*trips, calendar=[service(start="20300102", end="20300102")])


@pytest.mark.parametrize("seed", range(6))
def test_crossing_lines(seed):
    data, options = crossing_lines(random.Random(seed)), {"min_transfer": 60, "walk_radius": 0}
    timetable, reference = solver.read_timetable(data), AllJourneys(PlainFeed(data), DAYS, **options)
    times = [("depart_at", 0), ("depart_at", 20), ("arrive_by", 50), ("arrive_by", 90)]
    for (one, other), (option, minute) in product(permutations(reference.stations, 2), times):
        when = START + timedelta(minutes=minute)
        found = solver.find_journeys(timetable, one, other, max_duration=7200, **{option: when}, **options)
        wanted = reference.best(one, other, int(when.timestamp()), 7200, 99, option == "arrive_by")
        assert list(map(outline, found["journeys"])) == wanted


def test_a_run_that_was_boarded_is_ridden_again_from_an_earlier_stop():
    timetable = solver.read_timetable(feed("line: B 8:20, C 8:30, A 8:40, D 8:50", "feeder: A 8:00, B 8:10"))
    [journey] = solver.find_journeys(timetable, "A", "C", START)["journeys"]
    assert [leg["trip"] for leg in journey["legs"]] == ["feeder", "line"]


def test_every_round_improves_every_stop():
    """So the search makes many more labels than there are stops."""
    line, rounds = [f"L{number}" for number in range(30)], 12
    feeders = [trip(f"f{n}", [f"F{n}", f"F{n + 1}"], [5 * n, 5 * n + 1]) for n in range(rounds)]
    runs = [trip(f"r{n}", [f"F{n}", *line], range(200 - 5 * n, 231 - 5 * n)) for n in range(rounds)]
    timetable = solver.read_timetable(feed(*feeders, *runs))
    journeys = solver.find_journeys(timetable, "F0", line[-1], START, max_duration=4 * 3600, min_transfer=60)[
        "journeys"
    ]
    ridden = [[leg["trip"] for leg in journey["legs"]] for journey in reversed(journeys)]
    assert ridden == [[*(f"f{before}" for before in range(n)), f"r{n}"] for n in range(rounds)]
