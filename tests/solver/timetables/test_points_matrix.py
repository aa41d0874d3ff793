"""Matrices and accessibility between points, against brute force and the expected answers for Porto Alegre."""

import gzip
import json
import math
from itertools import product

import numpy as np
import polars as pl
import pytest

import solver
from solver.timetables.routing.sweep import window
from tests.support.data import DATA, EXAMPLE_FEED, needs_data
from tests.support.feeds import METRE, feed
from tests.support.optioned_worlds import OptionedWorld
from tests.support.plain_journeys import moment

WHEN = "2030-05-06T08:00"


def pytest_generate_tests(metafunc):
    if "world" in metafunc.fixturenames:
        seeds = range(1000) if metafunc.config.getoption("--thorough") else [*range(24), 407]
        metafunc.parametrize("world", seeds, indirect=True, scope="module")


@pytest.fixture(scope="module")
def world(request):
    return OptionedWorld(request.param)


def frame_of(coordinates, **columns):
    lat, lon = zip(*coordinates, strict=True)
    return pl.DataFrame({"id": [f"{a},{b}" for a, b in coordinates], "lat": lat, "lon": lon, **columns})


def percentile_of(world, pair, minutes, percentile, reach, most_rides):
    times = [world.all.travel_time(*pair, world.time + 60 * minute, reach, most_rides) for minute in range(minutes)]
    times.sort(key=lambda time: math.inf if time is None else time)
    return times[math.ceil(percentile * minutes / 100) - 1]


@pytest.mark.parametrize("sides", [("origins",), ("destinations",), ("origins", "destinations"), ()], ids="+".join)
def test_matrices_and_their_sums(world, sides):
    rng, points = world.rng, frame_of(world.coordinates, jobs=[1, 20, 300], area=[0.5, 0.25, -2.0])
    minutes, percentile = rng.choice([None, None, 1, 45, 300]), rng.choice([1, 50, 90, 100])
    most, reach = rng.choice([None, None, None, 0, 1]), rng.choice([world.reach, 3600, 40_000])
    options = world.options | dict.fromkeys(sides, points) | {"access_radius": world.access_radius}
    options |= {"max_transfers": most, "max_duration": reach}
    options |= {"window": 60 * minutes, "percentile": percentile} if minutes else {}
    result = solver.solve_timetable(world.timetable, world.when, **options)
    most_rides = math.inf if most is None else most + 1
    wanted = {
        pair: percentile_of(world, pair, minutes or 1, percentile, reach, most_rides)
        for pair in product(result.sources, result.targets)
    }
    assert {pair: result.travel_time(*pair) for pair in wanted} == wanted
    assert result.reachable_pairs == sum(one != other and time is not None for (one, other), time in wanted.items())

    targets = rng.sample(result.targets, 2) if rng.random() < 0.3 else result.targets
    columns = ["jobs", "area", "count"] if "destinations" in sides else ["count"]
    cutoffs = sorted({0, rng.randrange(4000), rng.choice([time or 0 for time in wanted.values()])})
    asked = {"columns": columns, "cutoffs": cutoffs}
    sums = solver.solve_timetable(world.timetable, world.when, accessibility=asked, targets=targets, **options)
    values = {row["id"]: row for row in points.to_dicts()}

    def total(origin, column, cutoff):
        reached = [other for other in targets if wanted[origin, other] is not None and wanted[origin, other] <= cutoff]
        return len(reached) if column == "count" else sum(values[other][column] for other in reached)

    assert sums.targets == [f"{column}_{cutoff}" for column, cutoff in product(columns, cutoffs)]
    assert sums.matrix().tolist() == [[total(one, *key) for key in product(columns, cutoffs)] for one in sums.sources]


def test_a_window_swept_with_levels(world, monkeypatch):
    monkeypatch.setattr(window, "LEVEL_LANES", 10**6)  # every window then counts as busy
    swept, by_levels = [], window.busy_window_rows
    monkeypatch.setattr(window, "busy_window_rows", lambda *given: swept.append(given) or by_levels(*given))
    minutes, percentile = world.rng.choice([1, 30, 255]), world.rng.choice([1, 50, 100])
    reach, points = world.rng.choice([0, 1023, 3600, 40_000, 86_400, 200_000]), frame_of(world.coordinates)
    options = world.options | {"access_radius": world.access_radius, "max_duration": reach, "percentile": percentile}
    for origins in None, points:
        result = solver.solve_timetable(
            world.timetable, world.when, origins=origins, destinations=points, window=60 * minutes, **options
        )
        for pair in product(result.sources, result.targets):
            assert result.travel_time(*pair) == percentile_of(world, pair, minutes, percentile, reach, math.inf)
    assert len(swept) == 2


def test_a_window_swept_with_levels_keeps_arrivals_that_need_more_than_16_bits(monkeypatch):
    monkeypatch.setattr(window, "LEVEL_LANES", 10**6)
    timetable = solver.read_timetable(feed("early: A 08:10, B 08:30", "late: B 07:00, C 07:30"))
    points = frame_of([(40 + 10_000 * at * METRE, 5) for at in range(3)])
    result = solver.solve_timetable(timetable, WHEN, origins=points, destinations=points, window=120, percentile=100)
    assert result.matrix()[0].tolist() == [0, 1800, 23 * 3600 + 1800]


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"columns": ["homes"], "cutoffs": [60]}, "no numeric column 'homes'.*'jobs', 'count'"),
        ({"columns": ["jobs"]}, "something in each list"),
        ({"columns": "jobs", "cutoffs": [60]}, "something in each list"),
        ({"cutoffs": [-1]}, "whole seconds"),
        ({"cutoffs": [1.5]}, "whole seconds"),
        ({"cutoffs": list(range(257))}, "at most 256"),
        ({"cutoff": [60]}, "must look like"),
    ],
)
def test_bad_accessibility(asked, said):
    points = frame_of([(46.9, 7.02)], jobs=[1])
    with pytest.raises(solver.InputError, match=said):
        solver.solve_timetable(solver.read_timetable(EXAMPLE_FEED), WHEN, destinations=points, accessibility=asked)


@pytest.mark.parametrize(
    ("coordinates", "codes"),
    [
        ([(46.905, 7.02)], []),
        ([(46.905, 7.02), (46.5, 7.0), (46.4, 7.0)], ["no-stop-in-reach"]),
        ([(7.02, 46.905), (7.17, 46.95)], ["no-stop-in-reach", "coordinates-swapped"]),
    ],
)
def test_points_out_of_reach(coordinates, codes):
    result = solver.solve_timetable(solver.read_timetable(EXAMPLE_FEED), WHEN, origins=frame_of(coordinates))
    assert [warning.code for warning in result.warnings] == codes


@needs_data
def test_porto_alegre():
    expected = json.loads(gzip.decompress((DATA / "expected/v2/porto_alegre_points.json.gz").read_bytes()))
    timetable = solver.read_timetable([DATA / "gtfs/porto_alegre.zip", DATA / "gtfs/porto_alegre_rail.zip"])
    points = solver.read_points(DATA / "points/porto_alegre.csv")
    where = {row["id"]: (row["lat"], row["lon"]) for row in pl.read_csv(DATA / "points/porto_alegre.csv").to_dicts()}
    when = {name: expected[name] for name in ("depart_at", "max_duration")} | {"detour": 1}
    options = when | {"origins": points, "destinations": points}
    result = solver.solve_timetable(timetable, **options)
    jobs = solver.solve_timetable(timetable, accessibility={"columns": ["jobs"], "cutoffs": [1800, 3600]}, **options)
    times, sums = result.matrix(), jobs.matrix()
    for case in expected["cases"]:
        row = result.sources.index(case["from"])
        found = {
            other: time for other, time in zip(result.targets, times[row].tolist(), strict=True) if time is not None
        }
        assert found == case["to"] | {case["from"]: 0}
        assert sums[row].tolist() == [case["jobs"]["1800"], case["jobs"]["3600"]]
        for other in list(case["to"])[::150]:
            journeys = solver.find_journeys(timetable, where[case["from"]], where[other], **when)["journeys"]
            assert moment(journeys[0]["arrival"]) - moment(expected["depart_at"]) == case["to"][other]

    # More origins than one sweep with levels takes, against a sweep for each minute.
    options |= {"sources": result.sources[:70], "max_duration": 3600}
    median = solver.solve_timetable(timetable, window=720, **options).matrix().filled(10**6)
    minutes = [options | {"depart_at": f"2019-05-13T13:{minute:02}"} for minute in range(12)]
    each = [solver.solve_timetable(timetable, **own).matrix().filled(10**6) for own in minutes]
    assert (median == np.sort(each, axis=0)[5]).all()


@pytest.mark.parametrize("window", [None, 120, 1800])
@pytest.mark.parametrize("max_duration", [None, 2**32 - 2])
def test_points_at_the_end_of_a_connection_list_that_has_no_limit(window, max_duration):
    hops = [("A", "B", 60 * minute, 60 * minute + 600) for minute in range(30)] + [("C", "D", 9000, 9600)]
    connections = [dict(zip(("from", "to", "departure", "arrival"), hop, strict=True)) for hop in hops]
    stations = [{"id": name, "lat": 40 + at, "lon": 5} for at, name in enumerate("ABCD")]
    timetable = solver.read_timetable(json.dumps({"connections": connections, "stations": stations}).encode())
    points = pl.DataFrame({"id": ["b", "c"], "lat": [41 + 119.5 * METRE, 42 + 119.5 * METRE], "lon": 5.0})
    options = {"destinations": points, "sources": ["A", "D"], "detour": 1}
    options |= {"window": window, "max_duration": max_duration}
    assert solver.solve_timetable(timetable, 0, **options).to_frame().rows() == [("A", "b", 700)]
    closed = solver.solve_timetable(timetable, 0, criticality="station", **options).criticality().to_frame()
    assert closed.filter(id="B").select("lost", "later").row(0) == (1, 0)
