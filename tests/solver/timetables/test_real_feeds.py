import random

import pytest

import solver
from tests.support.data import FEEDS, expected_feed, feed_bytes, needs_data
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import check_legs, moment, outline

pytestmark = needs_data
OPTIONS = ("depart_at", "max_duration", "min_transfer", "walk_radius")


@pytest.fixture(scope="module", params=FEEDS)
def real(request):
    return solver.read_timetable(feed_bytes(request.param)), expected_feed(request.param), request.param


def test_matrix_rows(real):
    timetable, expected, _ = real
    assert timetable.station_count == expected["stations"]
    for case in expected["cases"]:
        other = next(station["id"] for station in timetable.stations if station["id"] != case["from"])
        wanted = {target: options[-1][1] for target, options in case["to"].items()} | {case["from"]: 0}
        for sources in [case["from"]], [case["from"], other]:  # a search, and the sweep
            result = solver.solve_timetable(timetable, sources=sources, **{name: case[name] for name in OPTIONS})
            row = zip(result.targets, result.matrix()[0].tolist(), strict=True)
            assert {target: seconds for target, seconds in row if seconds is not None} == wanted


def test_journeys(real, request):
    timetable, expected, name = real
    feed, rng = PlainFeed(feed_bytes(name)), random.Random(1)
    ids = [station["id"] for station in timetable.stations]
    for case in expected["cases"]:
        options, start = {name: case[name] for name in OPTIONS}, moment(case["depart_at"])
        for target in ids if request.config.getoption("--thorough") else rng.sample(ids, 40):
            journeys = solver.find_journeys(timetable, case["from"], target, **options)["journeys"]
            found = [[rides, arrival - start] for _, arrival, rides in map(outline, journeys)]
            assert found[::-1] == ([[0, 0]] if target == case["from"] else case["to"].get(target, []))
            for journey in journeys:
                check_legs(feed, journey, case["from"], target, case["min_transfer"], case["walk_radius"])


def test_the_reduction_gives_the_same_matrix(real):
    timetable = real[0]
    ids = [station["id"] for station in timetable.stations]
    sources, options = ids[:: len(ids) // 20], {"max_duration": 4 * 3600}
    graph = solver.timetable_graph(timetable, **options)
    reduced = solver.solve(graph, sources=[f"from:{i}" for i in sources], targets=[f"to:{i}" for i in ids])
    assert reduced.matrix().tolist() == solver.solve_timetable(timetable, sources=sources, **options).matrix().tolist()
