"""One API and two workers that share nothing but Redis, as in docker-compose.yml."""

import subprocess

import numpy as np
import pytest

import solver
from tests.support.calls import matrix, ok, problem, random_csv, upload
from tests.support.processes import APNP, Cluster, environment, wait_for


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


def test_two_workers_share_one_job(cluster):
    content, targets = random_csv(1, 20_000, 400_000), list(range(0, 20_000, 500))
    graph = upload(cluster.client, content, solve=False)
    job = ok(cluster.client.post(f"/v1/graphs/{graph['id']}/jobs?wait=60", json={"targets": targets}), 202)
    expected = solver.solve(solver.read_graph(content), targets=targets).matrix().filled(0)
    assert np.array_equal(matrix(cluster.client, job["id"])["values"], expected)
    shares = wait_for(
        lambda: (n := [worker.output().count(job["id"]) for worker in cluster.workers]) and sum(n) == 40 and n
    )
    assert min(shares) > 0


def test_rows_that_left_the_cache_are_worked_out_again(cluster):
    client, cache = cluster.client, cluster.cache
    cache.flushall()
    graph = upload(client, random_csv(2, 1200, 9000))
    whole, query = matrix(client, graph["job"]["id"]), f"/v1/graphs/{graph['id']}/path?from=0&to=9"
    served = ok(client.get(query))
    cache.delete(*cache.keys("*:0:0"))
    assert ok(client.get(query)) == served | {"job_id": None} != served
    assert np.array_equal(matrix(client, graph["job"]["id"])["values"], whole["values"])
    assert ok(client.post(f"/v1/graphs/{graph['id']}/jobs?wait=30"), 202)["id"] != graph["job"]["id"]
    client.delete(f"/v1/graphs/{graph['id']}")
    assert cache.dbsize() == 0


def test_a_cached_opt_reads_one_cell(cluster):
    graph = upload(cluster.client, random_csv(3, 1200, 9000))
    query = f"/v1/graphs/{graph['id']}/opt?from=0&to=9"
    cluster.client.get(query)
    with cluster.cache.monitor() as monitor:
        assert ok(cluster.client.get(query))["job_id"] == graph["job"]["id"]
        command, _, first, last = monitor.next_command()["command"].split()
    assert (command, int(last) - int(first)) == ("GETRANGE", 0)


@pytest.mark.parametrize(("hub_edges", "width"), [(0, 1), (300, 2), (70_000, 4)])
def test_the_cache_holds_cells_as_narrow_as_the_busiest_vertex_allows(cluster, hub_edges, width):
    cluster.cache.flushall()
    content = random_csv(4, 2100, 20_000) + b"5,9,19000\n" * hub_edges
    graph, wanted = upload(cluster.client, content, directed=False), solver.read_graph(content, directed=False)
    assert sum(map(cluster.cache.strlen, cluster.cache.keys())) == width * 2100**2
    result = solver.solve(wanted)
    assert np.array_equal(matrix(cluster.client, graph["job"]["id"])["values"], result.matrix().filled(0))
    for source in 5, 499, 2099:  # at one byte a cell, row 499 lies in two chunks
        found = ok(cluster.client.get(f"/v1/graphs/{graph['id']}/path?from={source}&to=9"))
        path = result.path(source, 9)
        assert found["job_id"] and [e["index"] for e in found["edges"]] == [e.index for e in path.edges]


def test_jobs_wait_for_a_worker_and_can_be_cancelled(cluster):
    client, check = cluster.client, [APNP, "worker", "--check"]
    assert subprocess.run(check, env=environment(**cluster.settings)).returncode == 0
    assert [worker.stop() for worker in cluster.workers] == [0, 0]
    assert "worker" in problem(client.get("/ready"), 503)["detail"]
    assert subprocess.run(check, env=environment(**cluster.settings)).returncode == 1
    graph = upload(client, "a,b,1\n", wait=0.1)
    job = f"/v1/jobs/{graph['job']['id']}"
    assert graph["job"]["status"] == "queued"
    problem(client.get(f"{job}/matrix"), 409)
    assert ok(client.delete(job))["status"] == "cancelled"
    second = ok(client.post(f"/v1/graphs/{graph['id']}/jobs"), 202)
    cluster.store.delete("apnp.jobs")  # its message is lost, too
    cluster.workers = [cluster.add_worker(), cluster.add_worker()]
    assert ok(client.get(f"/v1/jobs/{second['id']}?wait=60"))["status"] == "succeeded"
    assert ok(client.get(job))["status"] == "cancelled"
