"""Demand as an upload, and the jobs and comparisons that name it."""

import io

import polars as pl
import pytest

import solver
from tests.support.calls import listed, ok, problem, upload
from tests.support.data import ROOT

RAIL, TABLE = ((ROOT / "examples" / name).read_bytes() for name in ("lakeland.zip", "demand.csv"))
WHEN = {"depart_at": "2030-05-06T07:00:00"}


@pytest.fixture
def timetable(client):
    return upload(client, RAIL, "timetables", solve=False)["id"]


def put_demand(client, content=TABLE, **parameters):
    return ok(client.post("/v1/demand", content=content, params=parameters), 201)["id"]


def ask_for_job(client, timetable, **options):
    return client.post(f"/v1/timetables/{timetable}/jobs?wait=60", json=WHEN | options)


def solved(client, timetable, **options):
    job = ok(ask_for_job(client, timetable, **options), 202)
    assert job["status"] == "succeeded", job
    return job["id"]


def test_demand_is_stored_listed_read_and_deleted(client):
    response = client.post("/v1/demand?name=Peak&columns=from,to,pm", content="from;to;am;pm\nB;A;1;2,5\nA;B;3;4\n")
    record = ok(response, 201)
    assert [record[name] for name in ("name", "place_count", "pair_count", "travellers")] == ["Peak", 2, 2, 6.5]
    assert record["first_pairs"][0] == {"from": "A", "to": "B", "travellers": 4}
    path = response.headers["location"]
    assert ok(client.get(path)) == record == listed(client, "demand")[0]
    content = response.request.content
    assert put_demand(client, content, columns="1,2,4") == record["id"] != put_demand(client, content, columns="1,2,3")
    problem(client.get(f"/v1/points/{record['id']}"), 404)
    assert client.delete(path).status_code == 204
    assert "GET /v1/demand lists them" in problem(client.get(path), 404)["detail"]
    assert "line 2" in problem(client.post("/v1/demand", content="from,to,trips\nA,B,-1\nB,A,1\n"), 422)["detail"]


def test_a_job_shows_lacking_ids_and_goes_with_its_demand(client, timetable):
    demand = put_demand(client, "from,to,travellers\nALD,BIR,3\nALD,Nowhere,4\n")
    job = ok(client.get(f"/v1/jobs/{solved(client, timetable, demand=demand)}"))
    assert job["options"]["demand"] == demand
    assert [(each["code"], each["examples"]) for each in job["warnings"]] == [("unknown-demand-ids", ["Nowhere"])]
    other = solved(client, timetable)
    assert client.delete(f"/v1/demand/{demand}").status_code == 204
    problem(client.get(f"/v1/jobs/{job['id']}"), 404)
    ok(client.get(f"/v1/jobs/{other}/matrix"))
    assert "no demand" in problem(ask_for_job(client, timetable, demand=demand), 404)["detail"]
    assert "no demand" in problem(ask_for_job(client, timetable, demand=timetable), 404)["detail"]
    foreign = put_demand(client, "from,to,travellers\nX,Y,3\n")
    assert "2 of the demand's 2 ids" in problem(ask_for_job(client, timetable, demand=foreign), 422)["detail"]


@pytest.mark.parametrize("window", [{}, {"window": 600}])
def test_a_comparison_equals_that_of_the_library(client, timetable, window):
    rail, slow = solver.read_timetable(RAIL), {"min_transfer": 900, **window}
    now, before = (solver.solve_timetable(rail, **WHEN | options) for options in (slow, window))
    expected = now.compare(before, demand=TABLE)
    assert expected.totals["seconds_lost"] > 0

    demand, base = put_demand(client), solved(client, timetable, **window)
    plain, weighed = (f"/v1/jobs/{solved(client, timetable, **slow, demand=each)}" for each in (None, demand))
    assert "travellers" not in ok(client.get(f"{plain}/comparison", params={"base": base}))
    answer = ok(client.get(f"{plain}/comparison", params={"base": base, "demand": demand}))
    assert answer == ok(client.get(f"{weighed}/comparison", params={"base": base}))
    assert {name: answer[name] for name in expected.totals} == expected.totals
    assert answer["items"] == expected.to_frame().to_dicts()
    file = client.get(f"{weighed}/comparison", params={"base": base, "format": "parquet"}).content
    assert pl.read_parquet(io.BytesIO(file)).equals(expected.to_frame())

    assert client.delete(f"/v1/demand/{demand}").status_code == 204
    problem(client.get(f"{plain}/comparison", params={"base": base, "demand": demand}), 404)
