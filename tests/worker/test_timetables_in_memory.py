"""What the service keeps of timetables: travel times in few bits, and days that are prepared ahead."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import solver
from app.runtime.preparing import Preparer
from solver.runtime.memo import MEMO
from solver.timetables.network import traffic
from solver.timetables.options import JourneyOptions
from solver.timetables.queries.journeys import plan_journeys
from tests.support.calls import matrix, ok, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.feeds import feed
from tests.support.plain_journeys import moment
from tests.support.processes import Cluster, wait_for
from worker.backend import Backend
from worker.cache.extra_bits import GROUP_BYTES
from worker.kinds import TIMETABLE
from worker.runtime.readings import Reading
from worker.runtime.settings import Settings

WHEN = "2030-05-06T00:00"
SECONDS = {"B": 2**16 - 2, "C": 2**16 - 1, "D": 2**17 - 2, "E": 2**17 - 1}
SLOW = feed("t: A 0:01, B 18:12:14, C 18:12:15, D 36:24:30, E 36:24:31")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster"), workers=1) as running:
        yield running


@pytest.fixture
def backend(cluster, monkeypatch):
    monkeypatch.setattr(MEMO, "capacity", MEMO.capacity)
    return Backend(Settings(**cluster.settings))


def reading_of(record):
    return Reading(record["id"], record["reader_version"])


def cached_bytes(cluster):
    return sum(map(cluster.cache.strlen, cluster.cache.keys()))


def start_job(client, timetable, **options):
    return ok(client.post(f"/v1/timetables/{timetable['id']}/jobs?wait=60", json=options), 202)


@pytest.mark.parametrize(("last", "row_bytes"), [("B", 2 * 5), ("C", GROUP_BYTES), ("D", GROUP_BYTES), ("E", 4 * 5)])
def test_travel_times_take_as_few_bits_as_hold_them_all(cluster, last, row_bytes):
    longest = SECONDS[last]
    client = cluster.client
    timetable = upload(client, SLOW, "timetables", solve=False)
    cluster.cache.flushall()
    job = start_job(client, timetable, depart_at=WHEN, max_duration=longest)
    assert cached_bytes(cluster) == 5 * row_bytes
    for target, seconds in SECONDS.items():
        query = {"from": "A", "to": target, "depart_at": WHEN, "max_duration": longest}
        answer = ok(client.get(f"/v1/timetables/{timetable['id']}/earliest-arrival", params=query))
        assert (answer["travel_time"], answer["job_id"]) == (seconds if seconds <= longest else None, job["id"])


def test_a_whole_day_of_travel_times_takes_17_bits_a_cell(cluster):
    names = [f"S{number:03}" for number in range(150)]
    slow = feed("t: " + ", ".join(f"{name} {12 + at // 15}:{at % 15 * 4:02}" for at, name in enumerate(names)))
    client, timetable = cluster.client, upload(cluster.client, slow, "timetables", solve=False)
    cluster.cache.flushall()
    job = start_job(client, timetable, depart_at=WHEN)
    assert cached_bytes(cluster) == 150 * 192 * 17 / 8
    wanted = solver.solve_timetable(solver.read_timetable(slow), WHEN)
    assert wanted.matrix().max() > 2**16 and wanted.matrix().mask.any()
    assert np.array_equal(matrix(client, job["id"])["values"], wanted.matrix().filled(0))
    for origin, target in product(names[:3:2], [names[at] for at in (1, 63, 64, 93, 94, 127, 128, 149)]):
        query = {"from": origin, "to": target, "depart_at": WHEN}
        answer = ok(client.get(f"/v1/timetables/{timetable['id']}/earliest-arrival", params=query))
        assert (answer["travel_time"], answer["job_id"]) == (wanted.travel_time(origin, target), job["id"])


def test_points_with_a_window_take_two_bytes(cluster):
    client, places = cluster.client, ROOT / "examples" / "points.csv"
    timetable = upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
    points = ok(client.post("/v1/points", content=places.read_bytes()), 201)
    options = {"depart_at": "2030-05-06T08:00", "max_duration": 3600, "window": 600}
    cluster.cache.flushall()
    job = start_job(client, timetable, origins=points["id"], **options)
    wanted = solver.solve_timetable(solver.read_timetable(EXAMPLE_FEED), origins=solver.read_points(places), **options)
    assert cached_bytes(cluster) == 2 * wanted.matrix().size
    assert np.array_equal(matrix(client, job["id"])["values"], wanted.matrix().filled(0))


def test_today_and_tomorrow_follow_the_alias_and_the_date(cluster, backend, monkeypatch):
    client, builds = cluster.client, []
    build_patterns = traffic.build_patterns
    monkeypatch.setattr(traffic, "build_patterns", lambda *parts: builds.append(1) or build_patterns(*parts))
    load = partial(backend.uploads.load, TIMETABLE)
    preparer = Preparer(backend, load)
    old, new, large = (
        upload(client, feed(f"t: A 9:00, B {hour}:00", zone="Asia/Tokyo"), "timetables", solve=False)
        for hour in (10, 11, 12)
    )

    def was_prepared(timetable, day):
        builds.clear()
        options = JourneyOptions(depart_at=f"2030-05-{day:02}T08:00")
        assert plan_journeys(load(reading_of(timetable)), "A", "B", options).journeys
        return not builds

    ok(client.put("/v1/aliases/rail", json={"timetable_id": old["id"]}))
    preparer.catch_up(moment("2030-05-06T23:59+09:00"))
    assert [was_prepared(old, day) for day in (5, 6, 7)] == [False, True, True] and not was_prepared(new, 20)
    preparer.catch_up(moment("2030-05-07T00:00+09:00"))
    assert was_prepared(old, 8) and not was_prepared(old, 9)
    ok(client.put("/v1/aliases/rail", json={"timetable_id": new["id"]}))
    preparer.catch_up(moment("2030-05-07T00:00+09:00"))
    assert was_prepared(new, 7) and was_prepared(new, 8)

    ok(client.put("/v1/aliases/rail", json={"timetable_id": large["id"]}))
    MEMO.capacity = 2 * TIMETABLE.memory(load(reading_of(large)))
    builds.clear()
    preparer.catch_up(moment("2030-05-07T00:00+09:00"))
    assert not builds


@pytest.mark.thorough
def test_an_api_process_prepares_by_itself(cluster):
    timetable = upload(cluster.client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
    ok(cluster.client.put("/v1/aliases/example", json={"timetable_id": timetable["id"]}))
    api, _ = cluster.add_api(log_level="debug")
    wait_for(lambda: api.output().count(f"Prepared timetable {timetable['id']}") >= 2)
    assert "not prepared" not in api.output()
