"""Points as an upload, and the jobs that name them."""

import json
from itertools import product

import pytest

from tests.support.calls import listed, ok, problem, upload
from tests.support.data import ROOT

PLACES = {"home": (46.907, 7.022), "shop": (46.909, 7.03), "office": (47.012, 7.492), "hut": (46.5, 7.0)}
TABLE = "id,lat,lon,jobs\n" + "".join(f"{name},{lat},{lon},10\n" for name, (lat, lon) in PLACES.items())
WHEN = {"depart_at": "2030-05-06T08:00:00"}


@pytest.fixture
def timetable(client):
    return upload(client, (ROOT / "examples/lakeland.zip").read_bytes(), "timetables", solve=False)["id"]


def put_points(client, content=TABLE, **parameters):
    return ok(client.post("/v1/points", content=content, params=parameters), 201)


def ask_for_job(client, timetable, **options):
    return client.post(f"/v1/timetables/{timetable}/jobs?wait=60", json=WHEN | options)


def solved(client, timetable, **options):
    job = ok(ask_for_job(client, timetable, **options), 202)
    assert job["status"] == "succeeded", job
    return job


def values_of(client, job):
    matrix = ok(client.get(f"/v1/jobs/{job['id']}/matrix"))
    rows = zip(matrix["sources"], matrix["values"], strict=True)
    return {(source, target): row[at] for source, row in rows for at, target in enumerate(matrix["targets"])}


def asked_singly(client, timetable, source, target):
    ends = {"from": "{},{}".format(*PLACES[source]), "to": "{},{}".format(*PLACES[target])}
    return ok(client.get(f"/v1/timetables/{timetable}/earliest-arrival", params=WHEN | ends))["travel_time"]


def test_points_are_stored_listed_read_and_deleted(client):
    response = client.post("/v1/points?name=Homes", content="Breite;Länge;Jobs\n46,9;7,02;3\n47;7,5;\n".encode())
    assert "`columns`" in problem(response, 422)["detail"]
    response = client.post("/v1/points?name=Homes&columns=Breite,Länge", content=response.request.content)
    record = ok(response, 201)
    assert (record["name"], record["point_count"], record["columns"]) == ("Homes", 2, ["Jobs"])
    assert record["first_points"] == [
        {"id": "1", "lat": 46.9, "lon": 7.02, "values": {"Jobs": 3}},
        {"id": "2", "lat": 47.0, "lon": 7.5, "values": {"Jobs": 0}},
    ]
    assert [warning["code"] for warning in record["warnings"]] == ["empty-numbers"]
    path = response.headers["location"]
    assert ok(client.get(path)) == record == listed(client, "points")[0]
    problem(client.get(f"/v1/graphs/{record['id']}"), 404)
    assert client.delete(path).status_code == 204
    assert "GET /v1/points lists them" in problem(client.get(path), 404)["detail"]


def test_geojson_in_a_form_and_metres(client):
    feature = {"type": "Feature", "id": "a", "geometry": {"type": "Point", "coordinates": [7.02, 46.9]}}
    record = ok(client.post("/v1/points", files={"file": ("a.geojson", json.dumps(feature))}), 201)
    assert record["first_points"] == [{"id": "a", "lat": 46.9, "lon": 7.02, "values": {}}]
    assert "degrees" in problem(client.post("/v1/points", content="x,y\n2600000,1200000\n"), 422)["detail"]


def test_a_matrix_between_points_equals_the_single_queries(client, timetable):
    points = put_points(client)["id"]
    job = solved(client, timetable, origins=points, destinations=points)
    expected = {pair: asked_singly(client, timetable, *pair) for pair in product(PLACES, PLACES)}
    assert values_of(client, job) == expected and expected["home", "office"] > 0
    assert job["options"]["origins"] == points and "hut" in job["warnings"][0]["examples"][0]
    assert solved(client, timetable, origins=points, destinations=points)["id"] == job["id"]
    narrowed = solved(client, timetable, origins=points, destinations=points, sources=["shop"], targets=["office"])
    assert values_of(client, narrowed) == {("shop", "office"): expected["shop", "office"]}


def test_a_job_to_points_never_serves_a_query_between_stations(client, timetable):
    points = put_points(client, "lat,lon\n47.012,7.492\n")["id"]
    job = solved(client, timetable, destinations=points, min_transfer=77)
    assert job["result"]["target_count"] == 1 < job["result"]["source_count"]
    query = WHEN | {"from": "BIR", "to": "ALD", "min_transfer": 77}
    assert ok(client.get(f"/v1/timetables/{timetable}/earliest-arrival", params=query))["job_id"] is None


def test_a_live_job_between_points(client, timetable):
    points = put_points(client)["id"]
    sides = {"origins": points, "destinations": points, "live": True}
    planned = values_of(client, solved(client, timetable, **sides))
    ends = {"from": "{},{}".format(*PLACES["home"]), "to": "{},{}".format(*PLACES["office"])}
    journey = ok(client.get(f"/v1/timetables/{timetable}/journeys", params=WHEN | ends))["journeys"][0]
    run = next(leg["run"] for leg in journey["legs"] if leg.get("run"))
    source = f"/v1/timetables/{timetable}/live/for-points"
    assert client.put(source, json={"updates": [{"run": run, "cancelled": True}]}).is_success
    try:
        job = solved(client, timetable, **sides)
        expected = asked_singly(client, timetable, "home", "office")
    finally:
        client.delete(source)
    assert job["live_version"] and values_of(client, job)["home", "office"] == expected > planned["home", "office"]


@pytest.mark.parametrize("side", ["origins", "destinations"])
def test_unknown_points(client, timetable, side):
    for reference in "0" * 32, "", timetable, "a b":
        assert "GET /v1/points" in problem(ask_for_job(client, timetable, **{side: reference}), 404)["detail"]


def test_mistakes_in_accessibility(client, timetable):
    points = put_points(client)["id"]
    for asked in {"columns": ["job"], "cutoffs": [60]}, {"column": ["jobs"], "cutoffs": [60]}, {"cutoffs": []}:
        problem(ask_for_job(client, timetable, destinations=points, accessibility=asked), 422)
