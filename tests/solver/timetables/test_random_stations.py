"""Matrices, single queries and journeys through random stations with pathways, against a plain reference."""

import random
from datetime import UTC, datetime, timedelta
from itertools import product

import polars as pl
import pytest

import solver
from solver.kernels.cells import UNREACHED
from solver.library.timetable import model_of
from solver.timetables.analysis.arrivals import ArrivalQuery
from solver.timetables.model.live import NO_LIVE
from solver.timetables.options import TravelOptions
from tests.support.plain_feed import great_circle
from tests.support.plain_stations import INF, PlainStations, StationWorld
from tests.support.polylines import decoded

START = datetime(2030, 5, 6, 8, tzinfo=UTC)
REACH = 3 * 3600


def pytest_generate_tests(metafunc):
    seeds = range(600 if metafunc.config.getoption("--thorough") else 30)
    metafunc.parametrize("case", seeds, indirect=True, scope="module")


@pytest.fixture(scope="module")
def case(request):
    rng = random.Random(request.param)
    world = StationWorld(rng)
    choices = {"wheelchair": [False, True], "walk_speed": [1.2, 0.7], "detour": [1, 1.4], "min_transfer": [0, 120]}
    choices |= {"transfer_slack": [0, 45], "walk_radius": [0, 200, 600], "access_radius": [200, 500]}
    options = {name: rng.choice(values) for name, values in choices.items()} | {"max_duration": REACH}
    return world, solver.read_timetable(world.zipped()), options, PlainStations(world, options)


def name(end):
    return end if isinstance(end, str) else f"{end[0]},{end[1]}"


def seconds(text):
    return (datetime.fromisoformat(text) - START).total_seconds()


@pytest.mark.parametrize("sides", [(), ("origins",), ("destinations",), ("origins", "destinations")], ids="+".join)
def test_matrices(case, sides):
    world, timetable, options, plain = case
    points = pl.DataFrame([(name(point), *point) for point in world.points], ["id", "lat", "lon"], orient="row")
    options = options | dict.fromkeys(sides, points)
    at_once = solver.solve_timetable(timetable, START, **options)
    slowest = solver.solve_timetable(timetable, START, window=180, percentile=100, **options)
    for pair in product(*(world.points if side in sides else world.north for side in ("origins", "destinations"))):
        times = [plain.arrival(*pair, time) - time for time in (0, 60, 120)]
        for result, wanted in (at_once, times[0]), (slowest, max(times)):
            assert result.travel_time(*map(name, pair)) == (None if wanted == INF else wanted), pair


def check_walk_legs(plain, journey, options):
    """A walk between a point and a stop passes a door by which it takes just that long."""
    for leg in journey["legs"]:
        stops = [leg[side]["stop"] for side in ("from", "to")]
        if leg["mode"] == "walk" and stops.count(None) == 1:
            leaving = stops[1] is None
            place = leg["to" if leaving else "from"]
            point, line = (place["lat"], place["lon"]), decoded(leg["geometry"])
            times = [
                inside + plain.outside(point, plain.place(door), 2 * options["access_radius"])
                for door, inside in plain.doors(stops[not leaving], leaving).items()
                if great_circle(plain.place(door), line[-2 if leaving else 1]) < 1
            ]
            assert seconds(leg["arrival"]) - seconds(leg["departure"]) in times


def test_single_queries_and_journeys(case):
    world, timetable, options, plain = case
    for pair in world.rng.sample(list(product([*world.north, *world.points], repeat=2)), 16):
        wanted = plain.arrival(*pair)
        query = ArrivalQuery(model_of(timetable), TravelOptions(depart_at=START, **options), NO_LIVE, *pair)
        found = query.row(query.origin.places[0])[query.target.places[0]]
        assert found == min(wanted, UNREACHED), pair
        journeys = solver.find_journeys(timetable, *pair, START, geometry=True, **options)["journeys"]
        assert [seconds(journey["arrival"]) for journey in journeys[:1]] == [wanted][: wanted < INF], pair
        if journeys:
            check_walk_legs(plain, journeys[0], options)
            by = START + timedelta(seconds=wanted)
            last = seconds(solver.find_journeys(timetable, *pair, arrive_by=by, **options)["journeys"][0]["departure"])
            assert plain.arrival(*pair, last) <= wanted < plain.arrival(*pair, last + 1), pair
