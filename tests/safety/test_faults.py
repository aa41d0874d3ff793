"""Real processes, killed, frozen and filled."""

import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import solver
from tests.support.calls import matrix, ok, problem, random_csv, upload
from tests.support.processes import Cluster, is_ready, wait_for

TARGETS = list(range(0, 30_000, 1000))
LONG = random_csv(1, 30_000, 2_000_000, acyclic=True)  # 59 blocks that never end early


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("faults"), workers=1) as running:
        yield running


@pytest.fixture(scope="module")
def long_graph(cluster):
    return upload(cluster.client, LONG, solve=False)["id"]


def start_long_job(client, graph_id, **options):
    job = ok(client.post(f"/v1/graphs/{graph_id}/jobs", json={"targets": TARGETS, **options}), 202)
    wait_for(lambda: ok(client.get(f"/v1/jobs/{job['id']}"))["progress"] > 10)
    return job["id"]


def check_long_job(client, job_id, seconds, **options):
    job = ok(client.get(f"/v1/jobs/{job_id}?wait={seconds}"))
    wanted = solver.solve(solver.read_graph(LONG), targets=TARGETS, **options)
    assert job["status"] == "succeeded" and job["result"]["reachable_pairs"] == wanted.reachable_pairs
    assert np.array_equal(matrix(client, job_id)["values"], wanted.matrix().filled(0))
    return job


def metric(client, name):
    return float(re.search(rf"^apnp_{name} (\S+)", client.get("/metrics").text, re.MULTILINE)[1])


@pytest.mark.parametrize(("how", "retries"), [(signal.SIGKILL, 1), (signal.SIGTERM, 0)])
def test_a_job_outlives_its_worker_and_no_finished_block_is_done_again(cluster, long_graph, how, retries):
    client, worker = cluster.client, cluster.workers[0]
    before = [metric(client, name) for name in ("blocks_begun_total", "block_retries_total")]
    job_id = start_long_job(client, long_graph, not_before=int(how))

    def is_frozen_inside_a_block():
        worker.popen.send_signal(signal.SIGSTOP)
        time.sleep(0.1)  # for what it has already sent
        if cluster.store.zcard("apnp:leases"):
            return True
        return worker.popen.send_signal(signal.SIGCONT)

    if how == signal.SIGKILL:
        wait_for(is_frozen_inside_a_block)
    worker.stop(how)
    worker.start()
    assert check_long_job(client, job_id, 30, not_before=int(how))["attempts"] == 1 + retries
    after = [metric(client, name) for name in ("blocks_begun_total", "block_retries_total")]
    assert np.subtract(after, before).tolist() == [59 + retries, retries]


def test_a_job_that_ends_its_worker_every_time_fails_and_others_go_on(cluster):
    client, worker = cluster.client, cluster.workers[0]
    job_id = upload(client, random_csv(2, 2500, 1_500_000), algorithm="naive", wait=0)["job"]["id"]
    for attempt in 1, 2, 3:
        wait_for(lambda attempt=attempt: ok(client.get(f"/v1/jobs/{job_id}"))["attempts"] == attempt)
        worker.kill()
        worker.start()
        if attempt == 1:
            assert upload(client, "other,job,1\n")["job"]["status"] == "succeeded"
    job = ok(client.get(f"/v1/jobs/{job_id}?wait=30"))
    assert (job["status"], job["error"]["type"], job["attempts"]) == ("failed", "/problems/worker-lost", 3)


def interrupt(server, how):
    """Returns how to bring it back."""
    server.popen.send_signal(how)
    if how == signal.SIGSTOP:
        return lambda: server.popen.send_signal(signal.SIGCONT)
    server.popen.wait()
    return server.start


@pytest.mark.parametrize("how", [signal.SIGSTOP, signal.SIGKILL])
def test_without_the_store_requests_get_503_and_all_recovers(cluster, long_graph, how):
    client, url = cluster.client, f"/v1/graphs/{long_graph}"
    job_id = start_long_job(client, long_graph, not_after=1_900_000 + int(how))
    revive = interrupt(cluster.store_server, how)
    try:
        requests = [
            ("GET", route) for route in (f"{url}/opt?from=1&to=2", "/v1/jobs", f"/v1/jobs/{job_id}?wait=30", "/ready")
        ]
        requests += [("POST", "/v1/graphs"), ("DELETE", "/v1/aliases/none")]
        with ThreadPoolExecutor(len(requests)) as pool:
            for answer in pool.map(lambda request: client.request(*request, content="p,q,1\n", timeout=10), requests):
                assert problem(answer, 503) and answer.headers["retry-after"]
        assert client.get("/health").status_code == 200 and metric(client, "store_up") == 0
    finally:
        revive()
    wait_for(lambda: is_ready(client))
    check_long_job(client, job_id, 60, not_after=1_900_000 + int(how))
    assert upload(client, f"p,q,{how}\n")["job"]["status"] == "succeeded"


@pytest.mark.parametrize("fault", ["frozen", "killed", "flushed", "too small"])
def test_answers_stay_right_without_the_cache(cluster, fault):
    client, content = cluster.client, random_csv(len(fault) + ord(fault[0]), 1100, 9000)
    graph = upload(client, content)
    query = f"/v1/graphs/{graph['id']}/path?from=0&to=9"
    served, whole = ok(client.get(query)), matrix(client, graph["job"]["id"])["values"]
    if fault in ("frozen", "killed"):
        revive = interrupt(cluster.cache_server, signal.SIGSTOP if fault == "frozen" else signal.SIGKILL)
    else:
        cluster.cache.flushall() if fault == "flushed" else cluster.cache.config_set("maxmemory", 1)
        wait_for(lambda: cluster.cache.dbsize() == 0)
        revive = lambda: cluster.cache.config_set("maxmemory", 0)  # noqa: E731
    try:
        assert ok(client.get(query, timeout=10)) == served | {"job_id": None}
        assert np.array_equal(matrix(client, graph["job"]["id"])["values"], whole)
    finally:
        revive()
    wait_for(lambda: is_ready(client))
    wait_for(lambda: upload(client, content) and ok(client.get(query))["job_id"])


def test_a_full_store_gives_507_and_keeps_what_it_has(cluster):
    client = cluster.client
    kept, before = upload(client, random_csv(5, 50, 200_000)), ok(client.get("/v1/graphs"))
    cluster.store.config_set("maxmemory", int(cluster.store.info("memory")["used_memory"] / 0.79))
    try:
        problem(client.post("/v1/graphs", content=random_csv(6, 50, 400_000)), 507)
        assert ok(client.get("/v1/graphs")) == before
        job = ok(client.post(f"/v1/graphs/{kept['id']}/jobs?wait=30", json={"strict": True}), 202)
        assert job["status"] == "succeeded"
        cluster.store.config_set("maxmemory", 1)  # past even the room for job records
        problem(client.post(f"/v1/graphs/{kept['id']}/jobs", json={"not_before": 5}), 507)
        assert ok(client.get(f"/v1/graphs/{kept['id']}/opt?from=0&to=1"))["reachable"]
        for route in "graphs", "timetables", "jobs", "aliases", f"jobs/{job['id']}", f"jobs/{job['id']}/summary":
            ok(client.get(f"/v1/{route}"))
        assert matrix(client, job["id"])["reachable"].any()
        cluster.store.delete("apnp:workers")  # as after a restart
        wait_for(lambda: is_ready(client))
        ok(client.delete(f"/v1/jobs/{job['id']}?purge=true"))
        assert client.delete(f"/v1/graphs/{kept['id']}").status_code == 204
    finally:
        cluster.store.config_set("maxmemory", 0)


def test_a_purged_job_leaves_nothing_whether_it_ran_or_had_ended(cluster, long_graph):
    def traces():
        keys = {key for server in (cluster.store, cluster.cache) for key in server.keys("apnp:*:*")}
        lists = [cluster.store.zrange(f"apnp:{name}", 0, -1) for name in ("jobs", "active", "ended", "leases")]
        uploads = [f"apnp:upload:{graph_id}" for graph_id in (small, long_graph)]
        return keys, lists, [(cluster.store.hgetall(key), cluster.store.smembers(f"{key}:jobs")) for key in uploads]

    client, small = cluster.client, upload(cluster.client, "purge,me,1\n", solve=False)["id"]
    before = traces()
    ended = ok(client.post(f"/v1/graphs/{small}/jobs?wait=30", json={}), 202)["id"]
    running = start_long_job(client, long_graph, not_before=77)
    problem(client.delete(f"/v1/jobs/{ended}"), 409)
    for job_id, status in (running, "cancelled"), (ended, "succeeded"):
        assert ok(client.delete(f"/v1/jobs/{job_id}?purge=true"))["status"] == status
        problem(client.get(f"/v1/jobs/{job_id}"), 404)
        problem(client.delete(f"/v1/jobs/{job_id}?purge=true"), 404)
    wait_for(lambda: traces() == before, 20)
    answer = ok(client.get(f"/v1/graphs/{small}/opt?from=purge&to=me"))
    assert (answer["opt"], answer["job_id"]) == (1, None)


def test_purging_a_job_spares_the_matrix_that_a_later_one_shares(cluster):
    client, content = cluster.client, "shared,matrix,1\n"
    first = upload(client, content)
    cluster.cache.flushall()
    second = upload(client, content)["job"]["id"]
    assert second != first["job"]["id"]
    ok(client.delete(f"/v1/jobs/{first['job']['id']}?purge=true"))
    assert ok(client.get(f"/v1/graphs/{first['id']}/opt?from=shared&to=matrix"))["job_id"] == second
    assert upload(client, content)["job"]["id"] == second


def test_twenty_identical_uploads_and_a_deletion_during_the_job_leave_nothing(cluster):
    def keys():
        return {key for server in (cluster.store, cluster.cache) for key in server.keys("apnp:*:*")}

    client, before, content = cluster.client, keys(), random_csv(7, 6000, 100_000)
    with ThreadPoolExecutor(20) as pool:
        uploads = list(pool.map(lambda _: upload(client, content, wait=0), range(20)))
    assert len({(graph["id"], graph["job"]["id"]) for graph in uploads}) == 1
    graph = upload(client, LONG + b"\n", solve=False)
    job_id = start_long_job(client, graph["id"])
    for gone in graph, uploads[0]:
        assert client.delete(f"/v1/graphs/{gone['id']}").status_code == 204
    problem(client.get(f"/v1/jobs/{job_id}"), 404)
    client.delete(f"/v1/graphs/{upload(client, 'after,those,1')['id']}")  # the worker has moved on by then
    wait_for(lambda: keys() <= before, 10)


def test_the_queue_holds_json_and_the_store_no_pickle(cluster):
    with cluster.store.monitor() as monitor:
        upload(cluster.client, "in,queue,1\n")
        message = next(entry["command"] for entry in monitor.listen() if entry["command"].startswith("LPUSH apnp.jobs"))
    assert '"content-type": "application/json"' in message
    assert {cluster.store.getrange(key, 0, 1) for key in cluster.store.keys("apnp:chunk:*:0")} == {b"PK"}
