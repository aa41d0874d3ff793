"""Durations through the API and the command."""

import subprocess

import numpy as np
import pytest

from solver import Graph
from solver.library.graph import model_of
from solver.runtime.limits import DEFAULT_LIMITS
from tests.support.calls import ok, problem, upload
from tests.support.processes import APNP
from worker.kinds import GRAPH
from worker.kinds.archive import pack, unpack

CALLS = b"from,to,time,duration\nA,B,1,10\nB,C,5,6\n"
FOUR = "from,to,time,duration"


def test_each_reading_is_an_upload_of_its_own(client):
    readings = [{"columns": "from,to,time"}, {}, {"columns": FOUR, "ends": True}]
    records = [upload(client, CALLS, "graphs", solve=False, **reading) for reading in readings]
    assert len({record["id"] for record in records}) == 3
    assert upload(client, CALLS, "graphs", solve=False, ends=False)["id"] == records[1]["id"]
    stored = [ok(client.get(f"/v1/graphs/{record['id']}")) for record in records]
    assert [record["has_durations"] for record in stored] == [False, True, True]
    assert [record["first_edges"][0].get("arrival", "none") for record in stored] == ["none", 11, 10]
    assert [[each["code"] for each in record["warnings"]] for record in stored] == [["duration-unused"], [], []]
    answers = [ok(client.get(f"/v1/graphs/{record['id']}/reachable?from=A"))["items"] for record in records]
    assert [[item["opt"] for item in items] for items in answers] == [[1, 5], [11], [10]]


def test_a_negative_duration_is_refused_at_its_place(client):
    refusal = problem(client.post("/v1/graphs", json={"edges": [["A", "B", 1, -1]]}), 422)
    assert "edges[0].duration" in refusal["detail"]


@pytest.mark.parametrize("algorithm", ["naive", "duan-jin-wu"])
def test_a_job_of_the_paper(client, algorithm):
    content = b'[["A", "B", 1, 2], ["C", "B", 3, 4]]'
    record = upload(client, content, "graphs", directed=False, algorithm=algorithm, wait=60)
    path = ok(client.get(f"/v1/graphs/{record['id']}/path?from=A&to=C&job_id={record['job']['id']}"))
    assert (path["opt"], path["vertices"]) == (7, ["A", "B", "C"])


@pytest.mark.parametrize(("weight", "duration"), [(-1, 300), (1, 2**62), (1, 0.5), ("8:00", 60)])
def test_arrivals_are_stored_exactly(weight, duration):
    graph = model_of(Graph.from_edges([("A", "B", weight, duration)]))
    opened = GRAPH.from_parts(unpack(bytes(pack(GRAPH.to_parts(graph)))), DEFAULT_LIMITS)
    np.testing.assert_array_equal(opened.arrivals, graph.arrivals, strict=True)


def test_the_command_reads_ends():
    command = [APNP, "solve", "-", "--columns", FOUR, "--ends", "--from", "A", "--to", "B"]
    assert b"= 10" in subprocess.run(command, input=CALLS, capture_output=True, check=True).stdout
