"""Filters, via and coordinates together, with and without live data, against brute force."""

import math
from datetime import UTC, datetime
from itertools import pairwise, product

import pytest

import solver
from solver.library.timetable import live_of, model_of
from solver.timetables.analysis.arrivals import ArrivalQuery
from solver.timetables.options import TravelOptions
from tests.support.live_messages import whole_board
from tests.support.optioned_worlds import OptionedWorld
from tests.support.plain_journeys import check_legs, moment, outline, walk_pages


def pytest_generate_tests(metafunc):
    # In 15, `modes` meets an added run that has no route.
    seeds = range(1000 if metafunc.config.getoption("--thorough") else 20)
    metafunc.parametrize("world", seeds, indirect=True, scope="module")


@pytest.fixture(scope="module")
def world(request):
    return OptionedWorld(request.param)


def random_via(world):
    stations = world.rng.sample(world.all.stations, world.rng.choice([1, 1, 2]))
    return {"via": stations, "via_stay": world.rng.choice([0, 0, 1, 180])}


def random_bound(world):
    most = world.rng.choice([None, None, 0, 1, 2])
    return most, math.inf if most is None else most + 1


def check_via(journey, via, via_stay):
    rides = [leg for leg in journey["legs"] if leg["mode"] == "ride"]
    met = [place["station"] for ride in rides for place in (ride["from"], *ride["stops"], ride["to"])]
    if via_stay:
        met = [
            one["to"]["station"]
            for one, other in pairwise(rides)
            if one["to"]["station"] == other["from"]["station"]
            and moment(other["departure"]) - moment(one["arrival"]) >= via_stay
        ]
    in_turn = iter(met)
    assert all(station in in_turn for station in via)


@pytest.mark.parametrize("most", [None, 0, 1, 2, 8])
def test_the_matrix_with_a_bound_on_changes(world, most):
    most_rides = math.inf if most is None else most + 1
    matrix = solver.solve_timetable(world.timetable, world.when, max_transfers=most, **world.options)
    windowed = solver.solve_timetable(world.timetable, world.when, max_transfers=most, window=1200, **world.options)
    for pair in product(world.all.stations, repeat=2):
        starts = range(world.time, world.time + 1200, 60)
        times = [world.all.travel_time(*pair, start, world.reach, most_rides) for start in starts]
        assert matrix.travel_time(*pair) == times[0]
        assert windowed.travel_time(*pair) == sorted(times, key=lambda time: math.inf if time is None else time)[9]


def test_the_reduction(world):
    reduced = solver.solve(solver.timetable_graph(world.timetable, world.when, **world.options))
    for one, other in product(world.all.stations, repeat=2):
        assert reduced.opt(f"from:{one}", f"to:{other}") == world.all.travel_time(one, other, world.time, world.reach)


def test_the_single_query(world):
    most, most_rides = random_bound(world)
    options = TravelOptions(
        depart_at=world.when, access_radius=world.access_radius, max_transfers=most, **world.options
    )
    for one, other in product(world.all.places, repeat=2):
        query = ArrivalQuery(model_of(world.timetable), options, live_of(world.timetable), one, other)
        (origin,), (target,) = query.origin.places, query.target.places
        answer = query.earliest_arrival(origin, target, int(query.row(origin)[target]), None)
        assert answer["travel_time"] == world.all.travel_time(one, other, world.time, world.reach, most_rides)
        assert (answer["from"], answer["to"]) == (one, other)


@pytest.mark.parametrize("has_via", [False, True])
def test_journeys(world, has_via):
    via = random_via(world) if has_via else {}
    reference = world.all_journeys(**via) if via else world.all
    for one, other in product(reference.places, repeat=2):
        option = world.rng.choice(["depart_at", "arrive_by"])
        time = world.time + (world.rng.choice([1800, 72_000]) if option == "arrive_by" else 0)
        most, most_rides = random_bound(world)
        answer = world.ask(one, other, max_transfers=most, **via, **{option: datetime.fromtimestamp(time, UTC)})
        wanted = reference.best(one, other, time, world.reach, most_rides, option == "arrive_by")
        assert list(map(outline, answer["journeys"])) == wanted
        for journey in answer["journeys"]:
            check_legs(world.feed, journey, one, other, **world.changes)
            if via:
                check_via(journey, **via)
        walk = reference.walks[one, other]
        has_walk = walk <= world.reach and (one != other or one in world.points.names)
        assert (answer["walk"] and answer["walk"]["duration"]) == (walk if has_walk else None)


@pytest.mark.parametrize("has_via", [False, True])
def test_pages_neither_repeat_nor_skip(world, has_via):
    via = random_via(world) if has_via else {}
    reference = world.all_journeys(**via) if via else world.all
    reach = max(world.reach, 20_000)
    for _ in range(4):
        one, other = world.rng.sample(reference.places, 2)
        most, most_rides = random_bound(world)
        hides = world.rng.random() < 0.5
        options = via | {"max_duration": reach, "max_transfers": most, "hide_slower_than_walk": hides}

        def ask(cursor=None, one=one, other=other, options=options, **more):
            return world.ask(one, other, cursor=cursor, **options, **more)

        first = ask(count=world.rng.choice([1, 2, 5]), **{world.rng.choice(["depart_at", "arrive_by"]): world.when})
        pages = walk_pages(ask, first, "journeys")
        longest = min(reach, reference.walks[one, other] - 1) if hides else reach
        assert sorted(outline(journey) for page in pages for journey in page) == reference.unbeaten(
            one, other, longest, most_rides
        )
        for page in filter(None, pages):
            (first_there,) = [journey for journey in page if journey["arrives_first"]]
            (quickest,) = [journey for journey in page if journey["quickest"]]
            assert moment(first_there["arrival"]) == min(moment(journey["arrival"]) for journey in page)
            assert quickest["duration"] == min(journey["duration"] for journey in page)


def test_boards(world):
    station = world.rng.choice(world.all.stations)
    board = whole_board(world.timetable, station, **world.filters)
    wanted = [(zero + call.departure, *world.feed.shown(trip, at)) for trip, zero, at, call in world.all.boardings]
    listed = [(moment(item["departure"]), item["trip"], item["stop"]) for item in board]
    assert sorted(listed) == sorted(item for item in wanted if world.feed.station[item[2]] == station)
