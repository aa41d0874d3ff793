import polars as pl
import pytest

import solver
from tests.support.calls import matrix, ok, problem, random_csv, upload
from tests.support.processes import wait_for
from tests.support.reference import optimal_weights

VERTEX_COUNT = 40
CONTENT = random_csv(1, VERTEX_COUNT, 300)  # with distinct weights


def known_counters(algorithm, directed):
    """The counters that follow from the right answers alone."""
    edges = [(tail, head, weight) for tail, head, weight in pl.read_csv(CONTENT).rows() if tail != head]
    pairs = [pair for source in range(VERTEX_COUNT) for pair in optimal_weights(edges, source, directed).items()]
    heavier_edges = sum(tail == end and weight > opt for end, opt in pairs for tail, _, weight in edges)
    return {
        "naive": {"visits": len(pairs), "relaxations": heavier_edges},
        "duan-jin-wu": {"visits": len(pairs)},
        "undirected-basic": {"edges": len(edges), "comparisons": len(edges) * VERTEX_COUNT},
        "undirected-strings": {"updates": len(pairs), "equality_tests": len(edges) + len(pairs)},
    }[algorithm]


@pytest.mark.parametrize(
    ("algorithm", "directed"),
    [("naive", True), ("duan-jin-wu", True), ("undirected-basic", False), ("undirected-strings", False)],
)
def test_a_job_with_each_algorithm(client, algorithm, directed):
    graph = upload(client, CONTENT, directed=directed)
    base = f"/v1/graphs/{graph['id']}"
    job = ok(client.post(f"{base}/jobs?wait=60", json={"algorithm": algorithm}), 202)
    assert job["result"]["algorithm"] == algorithm
    counters = job["result"]["counters"]
    assert known_counters(algorithm, directed).items() <= counters.items()
    assert counters == solver.solve(solver.read_graph(CONTENT, directed=directed), algorithm).counters
    assert job["options"]["threshold"] == (32 if algorithm == "duan-jin-wu" else None)
    assert (matrix(client, job["id"])["values"] == matrix(client, graph["job"]["id"])["values"]).all()
    usual, its_own = (ok(client.get(f"{base}/path?from=0&to=9{more}")) for more in ("", f"&job_id={job['id']}"))
    assert (usual["job_id"], its_own["job_id"]) == (graph["job"]["id"], job["id"])
    assert (its_own["options"]["algorithm"], its_own["edges"]) == (algorithm, usual["edges"])
    assert usual["edges"][-1]["to"] == "9"


def test_what_an_algorithm_cannot_take_is_refused_at_once(client):
    assert "`sweep`" in problem(client.post("/v1/graphs?algorithm=undirected-basic", content="a,b,1\n"), 422)["detail"]
    huge = random_csv(2, 400_000, 400_000)
    assert "`sweep`" in problem(client.post("/v1/graphs?algorithm=duan-jin-wu", content=huge), 413)["detail"]


def test_a_long_job_reports_progress_and_frees_its_worker_when_cancelled(client):
    graph = upload(client, random_csv(3, 5000, 3_000_000), solve=False)
    jobs = [  # one for each worker
        client.post(f"/v1/graphs/{graph['id']}/jobs", json={"algorithm": algorithm}).headers["location"]
        for algorithm in ("naive", "duan-jin-wu")
    ]
    for job in jobs:
        wait_for(lambda job=job: 0 < ok(client.get(job))["progress"] < 100)
    assert [ok(client.delete(job))["status"] for job in jobs] == ["cancelled", "cancelled"]
    assert upload(client, "after,cancelling,1\n", wait=10)["job"]["status"] == "succeeded"


def test_vertex_weights(client):
    graph = upload(
        client, {"edges": [["A", "B"], ["B", "C"], ["D", "A"]], "vertex_weights": {"A": 1, "B": 1, "C": 4, "D": 2}}
    )
    items = ok(client.post(f"/v1/graphs/{graph['id']}/pairs", json={"pairs": [["A", "C"], ["D", "C"]]}))["items"]
    assert [item["opt"] for item in items] == [4, None]
