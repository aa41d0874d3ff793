"""The cache as a Redis Cluster of three nodes."""

import re
import signal

import numpy as np
import polars as pl
import pytest

import solver
from tests.support.calls import matrix, ok, random_csv, upload
from tests.support.processes import Cluster, RedisCluster, is_ready, run_and_fail, wait_for
from worker.cache.matrices import Layout, Matrices
from worker.runtime.settings import Settings
from worker.store.connections import Connections

NODE_BYTES = 200 << 20


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    with RedisCluster(tmp_path_factory.mktemp("nodes"), "--maxmemory", NODE_BYTES) as running:
        yield running


@pytest.fixture(scope="module")
def cluster(nodes, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster"), workers=1, cache_url=nodes.url) as running:
        wait_for(nodes.is_formed)
        wait_for(lambda: is_ready(running.client))
        yield running


def key_counts(clients):
    return [client.dbsize() for client in clients]


def test_tallies_of_several_chunks_come_and_go_whole(nodes, cluster):
    connections = Connections(Settings(**cluster.settings))
    matrices = Matrices(connections.cache, connections.settings)
    layout = Layout("t", rows=6, columns=0, height=2, code_bytes=4, holds_tallies=True)
    numbers = np.random.default_rng(0).integers(0, 2**62, 400_000)
    tally = {"hops": pl.DataFrame({"key": numbers, "aboard": 1}), "none": pl.DataFrame(schema={"key": pl.Int64})}
    for block in 0, 2, 2:
        assert matrices.write_tally(layout, block, tally)
    assert sum(key_counts(nodes.clients)) == 2 and matrices.missing_blocks(layout, range(3)) == [1]
    assert matrices.read_tally(layout, 1) is None
    read = matrices.read_tally(layout, 2)
    assert read.keys() == tally.keys() and all(read[name].equals(tally[name]) for name in tally)
    for client in nodes.clients:
        for key in client.scan_iter():
            assert client.llen(key) > 2 and client.ttl(key) > 600
            client.lset(key, 1, b"\0" * len(client.lindex(key, 1)))
    assert matrices.read_tally(layout, 2) is None
    matrices.drop(layout)
    assert not any(key_counts(nodes.clients))


@pytest.mark.parametrize(("bits", "columns"), [(32, 200_000), (17, 400_001)])
def test_blocks_of_several_chunks_are_written_read_counted_and_dropped(nodes, cluster, bits, columns):
    connections = Connections(Settings(**cluster.settings))
    matrices, layout = (
        Matrices(connections.cache, connections.settings),
        Layout("m", rows=24, columns=columns, height=2, code_bytes=bits // 8, has_extra_bit=bits == 17),
    )
    codes = np.random.default_rng(0).integers(0, 2**bits, (24, columns), np.uint32)
    for block in range(11):
        assert matrices.write(layout, block, codes[layout.rows_of(block)])
    assert all(key_counts(nodes.clients)) and sum(key_counts(nodes.clients)) == 2 * 11
    assert matrices.missing_blocks(layout, range(12)) == [11] and not matrices.is_whole(layout)
    assert matrices.read(layout, np.arange(24)) is None
    assert matrices.write(layout, 11, codes[22:]) and matrices.is_whole(layout)
    assert np.array_equal(matrices.read(layout, np.arange(24)), codes)
    assert connections.cache.memory()[1] == 3 * NODE_BYTES
    matrices.drop(layout)
    assert key_counts(nodes.clients) == [0, 0, 0]


@pytest.mark.thorough
def test_only_the_cache_may_be_a_cluster_and_only_by_host_and_port(nodes, cluster):
    store = cluster.settings["redis_url"]
    assert "only the cache may be" in run_and_fail("worker", redis_url=nodes.url)
    assert "only database 0" in run_and_fail("worker", redis_url=store, cache_url=f"{nodes.url}/3")
    assert "host and port" in run_and_fail("worker", redis_url=store, cache_url=f"unix://{nodes.nodes[0].socket}")


def test_answers_stay_right_when_a_node_is_killed_during_a_job(nodes, cluster):
    client, (worker,) = cluster.client, cluster.workers
    content, targets = random_csv(1, 20_000, 300_000, acyclic=True), list(range(19_900, 19_920))
    solved = solver.solve(solver.read_graph(content), targets=targets)
    wanted = solved.matrix()
    graph = upload(client, content, solve=False)
    job = ok(client.post(f"/v1/graphs/{graph['id']}/jobs", json={"targets": targets}), 202)
    wait_for(lambda: any(key_counts(nodes.clients)))
    worker.popen.send_signal(signal.SIGSTOP)
    assert ok(client.get(f"/v1/jobs/{job['id']}"))["status"] == "running"
    nodes.nodes[0].kill()  # the one that the URL names
    worker.popen.send_signal(signal.SIGCONT)
    job = ok(client.get(f"/v1/jobs/{job['id']}?wait=60"))
    assert job["status"] == "succeeded" and [warning["code"] for warning in job["warnings"]] == ["not-cached"]
    assert ok(client.get("/ready"))["cache"] is False
    assert float(re.search(r"^apnp_cache_bytes (\S+)", client.get("/metrics").text, re.MULTILINE)[1]) > 0

    def jobs_that_serve():
        """A cell of each block is asked for."""
        jobs = set()
        for row in range(0, len(wanted), 512):
            answer = ok(client.get(f"/v1/graphs/{graph['id']}/opt", params={"from": solved.sources[row], "to": 19_900}))
            assert answer["opt"] == wanted[row].tolist()[0]
            jobs.add(answer["job_id"])
        return jobs

    assert jobs_that_serve() == {job["id"], None}
    assert np.array_equal(matrix(client, job["id"])["values"], wanted.filled(0))

    nodes.nodes[0].start()
    wait_for(lambda: is_ready(client))
    assert np.array_equal(matrix(client, job["id"])["values"], wanted.filled(0))
    assert jobs_that_serve() == {job["id"]} and all(key_counts(nodes.clients))
    assert client.delete(f"/v1/graphs/{graph['id']}").status_code == 204
    assert key_counts(nodes.clients) == [0, 0, 0]
