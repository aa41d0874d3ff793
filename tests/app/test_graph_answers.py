"""A graph's answers are sent unchecked, so their fields and the order of those are pinned here."""

import pytest

from tests.support.calls import ok, upload

EDGE = ["index", "from", "to", "weight"]
OPT = ["from", "to", "reachable", "opt"]
SERVED = ["options", "job_id", "warnings"]
RECORD = ["id", "name", "vertex_count", "edge_count", "directed", "weight_type", "has_durations"]
RECORD += ["first_edges", "warnings"]
OPTIONS = ["algorithm", "threshold", "strict", "not_before", "not_after", "measure", "max_wait", "shortest"]


@pytest.fixture
def base(client):
    return "/v1/graphs/" + upload(client, {"edges": [["A", "B", 1], ["B", "C", 2]]}, solve=False)["id"]


def test_a_record(client, base):
    record = ok(client.get(base))
    assert (list(record), list(record["first_edges"][0])) == (RECORD, EDGE)


def test_one_pair(client, base):
    assert list(ok(client.get(f"{base}/opt?from=A&to=C"))) == [*OPT, *SERVED]
    path = ok(client.get(f"{base}/path?from=A&to=C"))
    assert (list(path), list(path["edges"][0])) == ([*OPT, "vertices", "edges", *SERVED], EDGE)
    assert list(path["options"]) == OPTIONS


def test_lists(client, base):
    reachable = ok(client.get(f"{base}/reachable?from=A"))
    assert (list(reachable), list(reachable["items"][0])) == ([*SERVED, "items", "total"], ["to", "opt"])
    pairs = ok(client.post(f"{base}/pairs", json={"pairs": [["A", "C"]]}))
    assert (list(pairs), list(pairs["items"][0])) == ([*SERVED, "items"], OPT)


@pytest.mark.parametrize(("options", "codes"), [({}, ["assumed-directed"]), ({"directed": False}, [])])
def test_every_answer_says_that_the_header_names_no_direction(client, options, codes):
    record = upload(client, "t,i,j\n1,A,B\n2,C,B\n", **options)
    base = f"/v1/graphs/{record['id']}"
    answers = [
        ok(client.get(f"{base}/{route}")) for route in ("opt?from=A&to=C", "path?from=A&to=C", "reachable?from=A")
    ]
    answers.append(ok(client.post(f"{base}/pairs", json={"pairs": [["A", "C"]]})))
    answers.append(ok(client.post(f"{base}/jobs?wait=60", json={"measure": "fastest"}), 202))
    for answer in record, record["job"], *answers:
        assert [warning["code"] for warning in answer["warnings"]] == codes
