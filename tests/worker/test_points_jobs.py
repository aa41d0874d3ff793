"""Jobs that name points, in a real cluster that loses its cache, restarts, and has the points deleted."""

import numpy as np
import polars as pl
import pytest

from tests.support.calls import ok, problem, upload
from tests.support.data import ROOT
from tests.support.processes import Cluster, wait_for
from worker.backend import Backend
from worker.kinds import TIMETABLE
from worker.runtime.errors import UnknownIdError
from worker.runtime.readings import Reading
from worker.runtime.settings import Settings

WHEN = {"depart_at": "2030-05-06T08:00:00"}
COUNT = 700  # more than one block


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    limits = {"max_matrix_cells": 400_000, "max_points": 1000}
    with Cluster(tmp_path_factory.mktemp("points"), workers=1, **limits) as running:
        yield running


@pytest.fixture(scope="module")
def backend(cluster):
    return Backend(Settings(**cluster.settings))


@pytest.fixture(scope="module")
def timetable(cluster):
    return upload(cluster.client, (ROOT / "examples/lakeland.zip").read_bytes(), "timetables", solve=False)["id"]


def scattered(seed, count=COUNT):
    rng = np.random.default_rng(seed)
    near = pl.read_csv(ROOT / "examples/points.csv").sample(count, with_replacement=True, seed=seed)
    return near.select(pl.col("lat") + rng.normal(0, 0.001, count), "lon", jobs=rng.integers(0, 400, count) / 4)


def put_points(cluster, frame):
    return ok(cluster.client.post("/v1/points", content=frame.write_csv()), 201)["id"]


def ask_for_job(cluster, timetable, wait=60, **options):
    return cluster.client.post(f"/v1/timetables/{timetable}/jobs?wait={wait}", json=WHEN | options)


def travel_times(cluster, job):
    response = cluster.client.get(f"/v1/jobs/{job['id']}/matrix")
    return np.array(ok(response)["values"], float)


def stored(cluster):
    """Each key of an upload or a job, with a hash's fields or a set's members."""
    readers = {b"hash": cluster.store.hkeys, b"set": cluster.store.smembers}
    keys = [key for prefix in ("upload:", "job:", "chunk:") for key in cluster.store.keys(f"apnp:{prefix}*")]
    return {key: set(readers.get(cluster.store.type(key), lambda _: ())(key)) for key in keys}


def test_sums_pass_the_matrix_limit_and_are_restored_by_a_new_worker(cluster, backend, timetable):
    frame = scattered(1)
    sides = dict.fromkeys(["origins", "destinations"], put_points(cluster, frame))
    assert "APNP_MAX_MATRIX_CELLS" in problem(ask_for_job(cluster, timetable, **sides), 413)["detail"]
    halves = [list(range(1, 351)), list(range(351, COUNT + 1))]
    matrices = [ok(ask_for_job(cluster, timetable, **sides, sources=half), 202) for half in halves]
    times = np.vstack([travel_times(cluster, matrix) for matrix in matrices])
    expected = np.stack([(times <= cutoff) @ frame["jobs"].to_numpy() for cutoff in (1800, 3600)], axis=1)

    asked = {"columns": ["jobs"], "cutoffs": [1800, 3600]}
    view = ok(ask_for_job(cluster, timetable, **sides, accessibility=asked), 202)
    assert view["result"]["source_count"] == view["result"]["target_count"] == COUNT
    assert view["result"]["reachable_pairs"] == (times <= 3600).sum() - COUNT
    job, rows = backend.jobs.get(view["id"]), np.arange(COUNT)
    assert job.layout.blocks > 1 and np.array_equal(backend.matrices.read(job.layout, rows), expected)

    cluster.workers[0].stop()
    cluster.cache.flushall()
    assert np.array_equal(travel_times(cluster, matrices[0]), times[:350], equal_nan=True)  # by the API alone
    cluster.workers[0] = cluster.add_worker()
    cluster.wait_for_workers(1)
    assert backend.restore(job, None)
    wait_for(lambda: backend.matrices.is_whole(job.layout))
    assert np.array_equal(backend.matrices.read(job.layout, rows), expected)


def test_deleting_points_leaves_nothing_of_their_jobs(cluster, backend, timetable):
    kept = put_points(cluster, scattered(2, 20))
    standing = ok(ask_for_job(cluster, timetable, origins=kept), 202)
    before, cached = stored(cluster), set(cluster.cache.keys())
    doomed = put_points(cluster, scattered(3, 200))
    done = ok(ask_for_job(cluster, timetable, origins=kept, destinations=doomed), 202)
    running = ok(ask_for_job(cluster, timetable, wait=0, origins=doomed, destinations=doomed, window=86400), 202)
    wait_for(lambda: ok(cluster.client.get(f"/v1/jobs/{running['id']}"))["status"] != "queued")
    assert cluster.client.delete(f"/v1/points/{doomed}").status_code == 204
    for job in done, running:
        problem(cluster.client.get(f"/v1/jobs/{job['id']}"), 404)
    assert stored(cluster) == before
    problem(ask_for_job(cluster, timetable, origins=doomed), 404)
    assert ok(ask_for_job(cluster, timetable, origins=kept), 202)["id"] == standing["id"]

    assert put_points(cluster, scattered(3, 200)) == doomed
    again = ok(ask_for_job(cluster, timetable, origins=kept, destinations=doomed), 202)
    assert again["status"] == "succeeded" and again["id"] != done["id"]
    assert cluster.client.delete(f"/v1/points/{doomed}").status_code == 204
    wait_for(lambda: set(cluster.cache.keys()) <= cached)


def test_points_that_go_after_a_job_is_planned_start_no_job(cluster, backend, timetable):
    before = stored(cluster)
    points = put_points(cluster, scattered(4, 5))
    reading = Reading(timetable, TIMETABLE.reader_version)
    made = backend.make_task(TIMETABLE, backend.uploads.load(TIMETABLE, reading), WHEN | {"destinations": points})
    plan = backend.plan(TIMETABLE, reading, made)
    assert cluster.client.delete(f"/v1/points/{points}").status_code == 204
    with pytest.raises(UnknownIdError, match=points):
        backend.start(plan)
    assert stored(cluster) == before


def test_points_outlast_their_timetable(cluster):
    points = put_points(cluster, scattered(5, 5))
    before = stored(cluster)
    stations = [{"id": "A", "lat": 46.9, "lon": 7}, {"id": "B", "lat": 47, "lon": 7.5}]
    hop = {"from": "A", "to": "B", "departure": "08:00", "arrival": "09:00"}
    own = upload(cluster.client, {"connections": [hop], "stations": stations}, "timetables", solve=False)["id"]
    assert ok(ask_for_job(cluster, own, origins=points, depart_at="7:00"), 202)["status"] == "succeeded"
    assert cluster.client.delete(f"/v1/timetables/{own}").status_code == 204
    assert stored(cluster) == before


def test_the_limit_on_points(cluster):
    response = cluster.client.post("/v1/points", content=scattered(6, 1001).write_csv())
    assert "APNP_MAX_POINTS" in problem(response, 413)["detail"]
