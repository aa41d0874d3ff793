"""One API and two workers that share nothing but Redis, as in docker-compose.yml."""

import re
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import solver
from tests.support.calls import matrix, ok, problem, random_csv, upload
from tests.support.data import EXAMPLE_FEED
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
    assert ok(client.get(query)) == served
    wait_for(lambda: restored_blocks(cluster, graph["job"]["id"]) == [0])
    cache.delete(*cache.keys("*:0:0"))
    assert ok(client.post(f"/v1/graphs/{graph['id']}/jobs?wait=30"), 202)["id"] != graph["job"]["id"]
    client.delete(f"/v1/graphs/{graph['id']}")
    assert cache.dbsize() == 0
    assert not cluster.store.keys(f"*{graph['job']['id']}*")


def test_a_download_that_the_api_works_out_may_name_a_source_twice(cluster):
    client = cluster.client
    job = upload(client, "a,b,1\nb,c,3\n", measure="fastest")["job"]
    url = f"/v1/jobs/{job['id']}/matrix?sources=b&sources=a&sources=b"
    cached = ok(client.get(url))
    assert cached["values"] == [[None, None, 0], [None, 0, 2], [None, None, 0]]
    cluster.cache.flushall()
    cluster.cache.config_set("maxmemory", 1)
    try:
        assert ok(client.get(url)) == cached
    finally:
        cluster.cache.config_set("maxmemory", 0)


def restored_blocks(cluster, job_id):
    lines = [line for worker in cluster.workers for line in worker.output().splitlines() if job_id in line]
    return sorted(int(found[1]) for line in lines if (found := re.search(r"Restored block (\d+)", line)))


def test_downloads_of_an_evicted_matrix_wait_for_one_restoration_by_the_workers(cluster):
    client, content = cluster.client, random_csv(5, 1200, 9000)
    job = upload(client, content)["job"]
    url, jobs = f"/v1/jobs/{job['id']}", ok(client.get("/v1/jobs"))
    cluster.cache.flushall()
    with ThreadPoolExecutor(4) as pool:
        for worker in cluster.workers:
            worker.popen.send_signal(signal.SIGSTOP)
        try:
            downloads = [pool.submit(matrix, client, job["id"]) for _ in range(3)]
            summary = pool.submit(client.get, f"{url}/summary?limit=1")
            wait_for(lambda: cluster.store.zcard("apnp:active") == 1)
            assert ok(client.get("/v1/jobs")) == jobs
            assert not any(answer.done() for answer in [*downloads, summary])
        finally:
            for worker in cluster.workers:
                worker.popen.send_signal(signal.SIGCONT)
    wanted = solver.solve(solver.read_graph(content)).matrix()
    assert all(np.array_equal(download.result()["values"], wanted.filled(0)) for download in downloads)
    assert ok(summary.result())["items"][0]["reaches"] == wanted[0].count()
    wait_for(lambda: restored_blocks(cluster, job["id"]) == [0, 1, 2])
    assert ok(client.get(url)) == job


def test_a_few_rows_of_an_evicted_matrix_restore_only_their_block(cluster):
    job_id = upload(cluster.client, random_csv(6, 1200, 9000))["job"]["id"]
    whole = matrix(cluster.client, job_id)
    cluster.cache.flushall()
    assert np.array_equal(
        matrix(cluster.client, job_id, sources=whole["sources"][600])["values"], whole["values"][[600]]
    )
    wait_for(lambda: restored_blocks(cluster, job_id) == [1])


def test_small_jobs_and_their_restorations_pass_long_blocks_on_every_worker(cluster):
    client = cluster.client
    graph = upload(client, random_csv(7, 4000, 1_000_000), solve=False)

    def start(**options):
        return ok(client.post(f"/v1/graphs/{graph['id']}/jobs", json=options), 202)["id"]

    def statuses():
        return [ok(client.get(f"/v1/jobs/{job_id}"))["status"] for job_id in long_jobs]

    try:
        long_jobs = [
            start(algorithm=name, strict=strict) for strict in (False, True) for name in ("naive", "duan-jin-wu")
        ]
        wait_for(lambda: statuses().count("running") == 2)
        before = statuses()
        small = upload(client, "a,b,1\nb,c,2\n")["job"]
        assert small["result"]["reachable_pairs"] == 3
        assert upload(client, EXAMPLE_FEED.read_bytes(), "timetables")["job"]["status"] == "succeeded"
        cluster.cache.flushall()
        assert matrix(client, small["id"])["reachable"].sum() == 3
        wait_for(lambda: restored_blocks(cluster, small["id"]) == [0])
        assert statuses() == before and before.count("queued") == 2
    finally:
        client.delete(f"/v1/graphs/{graph['id']}")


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
    done = upload(client, "a,b,1\nb,c,7\n")["job"]["id"]
    assert [worker.stop() for worker in cluster.workers] == [0, 0]
    assert "worker" in problem(client.get("/ready"), 503)["detail"]
    assert subprocess.run(check, env=environment(**cluster.settings)).returncode == 1
    cluster.cache.flushall()
    assert matrix(client, done)["values"].tolist() == [[0, 1, 7], [0, 0, 7], [0, 0, 0]]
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
