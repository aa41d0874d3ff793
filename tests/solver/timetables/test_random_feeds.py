"""Seeded random feeds, as planned and under random live data, against brute force."""

import math
import random
from datetime import UTC, datetime
from itertools import product

import pytest

import solver
from tests.support.feeds import random_feed
from tests.support.live_messages import DAYS, MIDNIGHT, board_of
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import AllJourneys, check_legs, moment, outline, walk_pages
from tests.support.random_messages import under_random_updates


class World:
    def __init__(self, kind, seed):
        self.rng = rng = random.Random(seed)
        data = random_feed(rng)
        self.timetable, self.feed = solver.read_timetable(data), PlainFeed(data)
        if kind == "live":
            self.timetable, self.feed = under_random_updates(rng, self.timetable, self.feed)
        self.changes = {"min_transfer": rng.choice([0, 0, 60, 120]), "walk_radius": rng.choice([0, 100, 250, 500])}
        self.changes["transfer_slack"] = [0, 0, 0, 90][seed % 4]
        self.reach = rng.choice([600, 3600, 86400, 86400, 200_000])
        self.options = self.changes | {"max_duration": self.reach}
        self.all = AllJourneys(self.feed, DAYS, **self.changes)
        self.pairs = list(product(self.all.stations, repeat=2))
        self.time = MIDNIGHT + rng.choice([-900, -600, -300, -59, 0, 240, 7200])
        self.when = datetime.fromtimestamp(self.time, UTC)


def pytest_generate_tests(metafunc):
    counts = {"plan": 1000, "live": 1000} if metafunc.config.getoption("--thorough") else {"plan": 24, "live": 16}
    worlds = [pytest.param((kind, seed), id=f"{kind}-{seed}") for kind in counts for seed in range(counts[kind])]
    metafunc.parametrize("world", worlds, indirect=True, scope="module")


@pytest.fixture(scope="module")
def world(request):
    return World(*request.param)


def test_the_matrix_the_search_and_the_reduction(world):
    timetable, when, options = world.timetable, world.when, world.options
    matrix = solver.solve_timetable(timetable, when, **options)
    rows = {one: solver.solve_timetable(timetable, when, sources=[one], **options) for one in world.all.stations}
    algorithm = world.rng.choice(["sweep", "naive", "duan-jin-wu"])
    reduced = solver.solve(solver.timetable_graph(timetable, when, **options), algorithm)
    for one, other in world.pairs:
        found = [matrix.travel_time(one, other), rows[one].travel_time(one, other)]
        found.append(reduced.opt(f"from:{one}", f"to:{other}"))
        assert found == [world.all.travel_time(one, other, world.time, world.reach)] * 3


@pytest.mark.parametrize("option", ["depart_at", "arrive_by"])
def test_journeys(world, option):
    time = world.time + (world.rng.choice([600, 1800, 72_000]) if option == "arrive_by" else 0)
    for one, other in world.pairs:
        most = world.rng.choice([None, None, 0, 1])
        asked = {option: datetime.fromtimestamp(time, UTC), "max_transfers": most, **world.options}
        journeys = solver.find_journeys(world.timetable, one, other, **asked)["journeys"]
        most_rides = math.inf if most is None else most + 1
        wanted = world.all.best(one, other, time, world.reach, most_rides, option == "arrive_by")
        assert list(map(outline, journeys)) == wanted
        for journey in journeys:
            check_legs(world.feed, journey, one, other, **world.changes)


def test_percentiles(world):
    window, percentile = world.rng.choice([1, 60, 61, 900, 1800, 32_000]), world.rng.choice([1, 25, 50, 90, 100])
    result = solver.solve_timetable(world.timetable, world.when, window=window, percentile=percentile, **world.options)
    starts = range(world.time, world.time + window, 60)
    for pair in world.pairs if window < 2000 else world.rng.sample(world.pairs, 3):
        times = [world.all.travel_time(*pair, start, world.reach) for start in starts]
        times.sort(key=lambda time: math.inf if time is None else time)
        assert result.travel_time(*pair) == times[math.ceil(percentile * len(times) / 100) - 1]


@pytest.mark.parametrize("option", ["depart_at", "arrive_by"])
def test_pages_of_journeys_neither_repeat_nor_skip(world, option):
    reach = max(world.reach, 20_000)
    for one, other in world.rng.sample([pair for pair in world.pairs if pair[0] != pair[1]], 4):
        count, most = world.rng.choice([1, 2, 5]), world.rng.choice([0, 1, 9])
        hides = world.rng.random() < 0.5
        options = world.changes | {"max_duration": reach, "max_transfers": most, "hide_slower_than_walk": hides}

        def ask(cursor=None, one=one, other=other, options=options, **more):
            return solver.find_journeys(world.timetable, one, other, cursor=cursor, **options, **more)

        first = ask(count=count, **{option: world.when})
        pages = [list(map(outline, page)) for page in walk_pages(ask, first, "journeys")]
        wanted = world.all.unbeaten(one, other, reach, most + 1)
        wanted = [j for j in wanted if not hides or j[1] - j[0] < world.all.walks[one, other]]
        assert all(page == sorted(page) and len(page) <= count for page in pages)
        listed = [journey for page in pages for journey in page]
        assert (listed if option == "depart_at" else sorted(listed)) == wanted

        # In the listing's own direction of time: all from now on, as far as the last within the horizon.
        sign = 1 if option == "depart_at" else -1
        ahead = sorted(
            (sign * a, sign * b, j) for j in wanted for a, b in [j[:2][::sign]] if sign * a >= sign * world.time
        )
        while ahead and ahead[-1][1] > sign * world.time + reach:
            ahead.pop()
        assert list(map(outline, first["journeys"])) == sorted(journey for *_, journey in ahead[:count])


def test_pages_of_departures(world):
    station, count = world.rng.choice(world.all.stations), world.rng.choice([1, 3, 20])

    def ask(cursor):
        return board_of(world.timetable, station, depart_at=world.when, max_duration=30_000, count=count, cursor=cursor)

    pages = walk_pages(ask, ask(None), "items")
    listed = [(moment(item["departure"]), item["trip"], item["stop"]) for page in pages for item in page]
    wanted = [(zero + call.departure, *world.feed.shown(trip, at)) for trip, zero, at, call in world.all.boardings]
    assert sorted(listed) == sorted(item for item in wanted if world.feed.station[item[2]] == station)
    assert [item[0] for item in listed] == sorted(item[0] for item in listed)
