import pytest

import solver
from tests.support.data import FEEDS, expected_feed, feed_bytes, needs_data
from tests.support.expected_cases import check_journeys, check_matrix_rows
from tests.support.plain_feed import PlainFeed

pytestmark = needs_data


@pytest.fixture(scope="module", params=FEEDS)
def real(request):
    return solver.read_timetable(feed_bytes(request.param)), expected_feed(request.param), request.param


def test_matrix_rows(real):
    timetable, expected, _ = real
    assert timetable.station_count == expected["stations"]
    check_matrix_rows(timetable, expected["cases"])


def test_journeys(real, request):
    timetable, expected, name = real
    check_journeys(timetable, expected["cases"], request.config.getoption("--thorough"), PlainFeed(feed_bytes(name)))


def test_the_reduction_gives_the_same_matrix(real):
    timetable = real[0]
    ids = [station["id"] for station in timetable.stations]
    sources, options = ids[:: len(ids) // 20], {"max_duration": 4 * 3600}
    graph = solver.timetable_graph(timetable, **options)
    reduced = solver.solve(graph, sources=[f"from:{i}" for i in sources], targets=[f"to:{i}" for i in ids])
    assert reduced.matrix().tolist() == solver.solve_timetable(timetable, sources=sources, **options).matrix().tolist()
