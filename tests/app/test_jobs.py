import io
from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from tests.support.calls import matrix, ok, problem, upload

EDGES = "from,to,weight\nA,B,1\nB,=C,2\n-5,A,3\n"


@pytest.fixture
def graph(client):
    return upload(client, EDGES)


def download(client, job, query):
    response = client.get(f"/v1/jobs/{job['id']}/matrix?{query}")
    assert response.status_code == 200, response.text
    return response


def test_json_matrix(client, graph):
    assert download(client, graph["job"], "").json() == {
        "sources": ["-5", "=C", "A", "B"],
        "targets": ["-5", "=C", "A", "B"],
        "values": [[None, None, 3, None], [None] * 4, [None, 2, None, 1], [None, 2, None, None]],
    }
    assert download(client, graph["job"], "sources=B&sources=A&targets=B").json()["values"] == [[None], [1]]


def test_csv_matrix_defuses_formulas(client, graph):
    assert download(client, graph["job"], "format=csv").text == "from,to,opt\n-5,A,3\nA,'=C,2\nA,B,1\nB,'=C,2\n"
    lines = download(client, graph["job"], "format=csv&complete=true").text.splitlines()
    assert (len(lines), lines[1]) == (17, "-5,-5,")


def test_parquet_and_npz_keep_names_exact(client, graph):
    table = pl.read_parquet(io.BytesIO(download(client, graph["job"], "format=parquet").content))
    assert table.rows() == [("-5", "A", 3), ("A", "=C", 2), ("A", "B", 1), ("B", "=C", 2)]
    arrays = matrix(client, graph["job"]["id"], sources="A")
    assert {name: array.tolist() for name, array in arrays.items()} == {
        "sources": ["A"],
        "targets": ["-5", "=C", "A", "B"],
        "values": [[0, 2, 0, 1]],
        "reachable": [[False, True, False, True]],
    }


def test_times_in_every_format(client):
    job = upload(client, "a,b,25:10\n")["job"]
    assert download(client, job, "").json()["values"] == [[None, "25:10:00"], [None, None]]
    assert download(client, job, "format=csv").text == "from,to,opt\na,b,25:10:00\n"
    assert pl.read_parquet(download(client, job, "format=parquet").content)["opt"][0] == timedelta(minutes=1510)
    assert matrix(client, job["id"])["values"][0, 1] == np.timedelta64(1510, "m")
    job = upload(client, "a,b,2024-03-01T08:00Z\n")["job"]
    assert matrix(client, job["id"])["values"][0, 1] == np.datetime64("2024-03-01T08:00")


def test_summary(client, graph):
    items = ok(client.get(f"/v1/jobs/{graph['job']['id']}/summary"))["items"]
    assert [tuple(item.values()) for item in items] == [("-5", 1, 0), ("=C", 0, 2), ("A", 2, 1), ("B", 1, 1)]


def test_a_narrowed_job(client, graph):
    base = f"/v1/graphs/{graph['id']}"
    options = {"sources": ["B", "A"], "targets": ["=C", "A"], "not_after": 7}
    job = ok(client.post(f"{base}/jobs?wait=30", json=options), 202)
    assert options.items() <= job["options"].items() and job["result"]["reachable_pairs"] == 2
    assert download(client, job, "").json()["values"] == [[2, None], [2, None]]
    problem(client.get(f"/v1/jobs/{job['id']}/matrix?sources=-5"), 422)
    query = {"from": "A", "to": "=C", "job_id": job["id"]}
    assert ok(client.get(f"{base}/opt", params=query))["job_id"] == job["id"]
    path = ok(client.get(f"{base}/path", params=query))
    assert (path["vertices"], path["job_id"], path["options"]["not_after"]) == (["A", "B", "=C"], None, 7)
    problem(client.get(f"{base}/opt", params=query | {"strict": True}), 422)


def test_the_same_options_give_the_same_job(client, graph):
    form = {"content-type": "application/x-www-form-urlencoded"}  # as curl -d labels it
    for body in b"", b'{"algorithm": "sweep", "strict": false}':
        again = client.post(f"/v1/graphs/{graph['id']}/jobs", content=body, headers=form)
        assert ok(again, 202)["id"] == graph["job"]["id"]


def test_jobs_are_listed_newest_first_and_end_once(client, graph):
    job = ok(client.post(f"/v1/graphs/{graph['id']}/jobs?wait=30", json={"not_before": -3}), 202)
    assert ok(client.get("/v1/jobs?limit=1"))["items"] == [job]
    problem(client.delete(f"/v1/jobs/{job['id']}"), 409)
    problem(client.get("/v1/jobs/nothing"), 404)
