"""Loads and criticality through the service. The library's tests hold their values to a reference."""

import io
import json

import numpy as np
import polars as pl
import pyogrio
import pytest

import solver
from tests.support.calls import ok, problem, random_csv, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.processes import Cluster, wait_for

WHEN = "2030-05-06T08:00"
VIEWS = ("run", "hop", "station", "change", "pair")
STUDIES = [{"loads": True}, *({"criticality": each} for each in ("run", "route", "station"))]
CHANGES = json.loads((ROOT / "examples" / "scenario.json").read_text())["changes"]


@pytest.fixture(scope="module")
def timetable():
    return solver.read_timetable(EXAMPLE_FEED)


@pytest.fixture(scope="module")
def homes(timetable):
    """So many that they take three blocks, which the library cuts otherwise than a job does."""
    rng, stations = np.random.default_rng(0), pl.DataFrame(timetable.stations)
    near = stations[rng.integers(0, len(stations), 1100)]
    places = {axis: near[axis] + rng.uniform(-0.004, 0.004, len(near)) for axis in ("lat", "lon")}
    return pl.DataFrame(places).with_row_index("id").write_csv().encode()


@pytest.fixture(scope="module")
def feed_id(service):
    return stored(service.client, EXAMPLE_FEED.read_bytes())


def stored(client, content):
    return upload(client, content, "timetables", solve=False)["id"]


def start(client, timetable_id, **options):
    job = ok(client.post(f"/v1/timetables/{timetable_id}/jobs?wait=60", json={"depart_at": WHEN} | options), 202)
    assert job["status"] == "succeeded", job
    return f"/v1/jobs/{job['id']}"


def tables_of(result, study):
    """By route and query."""
    if "loads" in study:
        return {f"loads?by={by}": result.loads(by) for by in VIEWS}
    return {"criticality?": result.criticality()}


def assert_equal(client, job_url, result, study):
    assert ok(client.get(job_url))["result"]["reachable_pairs"] == result.reachable_pairs
    for route, table in tables_of(result, study).items():
        answer, rows = ok(client.get(f"{job_url}/{route}")), table.to_frame().to_dicts()
        del answer["warnings"]
        assert rows and answer == table.totals | {"items": rows, "total": len(rows)}, route


@pytest.mark.parametrize("study", STUDIES, ids=str)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"window": 1800},
        {"exclude_routes": ["IC"], "max_transfers": 1, "max_duration": 7200},
        {"sources": ["JUN", "ALD"], "targets": ["DUN", "JUN", "ALD"]},
    ],
    ids=str,
)
def test_a_job_equals_the_library(client, feed_id, timetable, study, options):
    result = solver.solve_timetable(timetable, WHEN, **study, **options)
    assert_equal(client, start(client, feed_id, **study, **options), result, study)


@pytest.mark.parametrize("study", STUDIES, ids=str)
def test_points_in_several_blocks_with_demand(client, feed_id, timetable, homes, study):
    rng = np.random.default_rng(1)
    pairs = {"from": np.arange(1100), "to": rng.choice(["ALD", "DUN", "JUN"], 1100)}
    demand = pl.DataFrame(pairs | {"travellers": rng.integers(1, 900, 1100) / 10}).write_csv().encode()
    named = {
        option: ok(client.post(f"/v1/{kind}", content=content), 201)["id"]
        for option, kind, content in (("origins", "points", homes), ("demand", "demand", demand))
    }
    job_url = start(client, feed_id, **named, **study)
    for threads in 1, 3:
        result = solver.solve_timetable(timetable, WHEN, origins=homes, demand=demand, threads=threads, **study)
        assert_equal(client, job_url, result, study)


@pytest.mark.parametrize("study", STUDIES[:2], ids=str)
def test_a_scenario_and_the_live_data_that_a_job_holds_on_to(client, feed_id, timetable, study):
    scenario_id = ok(client.post(f"/v1/timetables/{feed_id}/scenarios", json={"changes": CHANGES}), 201)["id"]
    scenario = timetable.with_changes(CHANGES)
    planned = solver.solve_timetable(scenario, WHEN, **study)
    fullest = solver.solve_timetable(scenario, WHEN, loads=True).loads().to_frame()["run"][0]
    updates = json.dumps({"updates": [{"run": fullest, "delay": 900}]}).encode()
    live = solver.solve_timetable(scenario.with_live(updates), WHEN, **study)
    route, table = next(iter(tables_of(live, study).items()))
    assert not table.to_frame().equals(tables_of(planned, study)[route].to_frame())

    ok(client.put(f"/v1/timetables/{scenario_id}/live/desk", content=updates))
    plan_url, live_url = (start(client, scenario_id, live=each, **study) for each in (False, True))
    assert client.get(f"{plan_url}/{route}&format=csv").headers["x-warnings"] == "live-not-used"
    client.delete(f"/v1/timetables/{scenario_id}/live/desk")
    assert_equal(client, plan_url, planned, study)
    assert_equal(client, live_url, live, study)
    assert client.delete(f"/v1/timetables/{scenario_id}").is_success
    problem(client.get(f"{live_url}/{route}"), 404)


def test_vertices_in_several_blocks(client):
    content, study = random_csv(3, 700, 2500), {"criticality": "vertex"}
    graph_url = f"/v1/graphs/{upload(client, content, solve=False)['id']}"
    job_id = ok(client.post(f"{graph_url}/jobs?wait=60", json=study), 202)["id"]
    result = solver.solve(solver.read_graph(content), **study)
    assert_equal(client, f"/v1/jobs/{job_id}", result, study)
    assert ok(client.get(f"{graph_url}/opt?from=1&to=2"))["job_id"] is None
    assert "criticality" in problem(client.get(f"{graph_url}/opt?from=1&to=2&job_id={job_id}"), 409)["detail"]


@pytest.mark.parametrize("study", STUDIES, ids=str)
def test_every_format_and_page(client, feed_id, timetable, study, tmp_path):
    job_url = start(client, feed_id, **study)
    for route, table in tables_of(solver.solve_timetable(timetable, WHEN, **study), study).items():
        url, frame = f"{job_url}/{route}", table.to_frame()
        for paging, rows in ("", frame), ("&offset=1&limit=15", frame[1:16]), ("&offset=999", frame[:0]):
            assert ok(client.get(url + paging))["items"] == rows.to_dicts()
            assert pl.read_csv(client.get(f"{url}{paging}&format=csv").content, schema=frame.schema).equals(rows)
            assert pl.read_parquet(io.BytesIO(client.get(f"{url}{paging}&format=parquet").content)).equals(rows)
        formats, response = ["json", "csv"], client.get(f"{url}&format=geojson")
        if route.endswith(("hop", "station")) or "station" in study.values():
            formats.append("geojson")
            whole = ok(response)
            assert pyogrio.read_info(response.content)["features"] == whole["total"] > 3
            page = ok(client.get(f"{url}&format=geojson&offset=1&limit=2"))
            assert page == whole | {"features": whole["features"][1:3]}
        else:
            assert "no map" in problem(response, 422)["detail"]
        for format in formats:
            table.write(tmp_path / f"table.{format}")
            assert (tmp_path / f"table.{format}").read_bytes() == client.get(f"{url}&format={format}").content


def test_the_schema_lists_the_members_of_each_answer(client, feed_id, timetable):
    schemas = ok(client.get("/openapi.json"))["components"]["schemas"]
    members = {name: set(schema.get("properties", ())) for name, schema in schemas.items()}
    loads_url = start(client, feed_id, loads=True)
    urls = {f"{by.title()}Load": f"{loads_url}/loads?by={by}" for by in VIEWS}
    for each in "run", "route", "station":
        urls[f"Critical{each.title()}"] = f"{start(client, feed_id, criticality=each)}/criticality"
    graph_id = upload(client, "a,b,1\nb,c,2\n", solve=False)["id"]
    graph_job = ok(client.post(f"/v1/graphs/{graph_id}/jobs?wait=60", json={"criticality": "vertex"}), 202)
    urls["CriticalVertex"] = f"/v1/jobs/{graph_job['id']}/criticality"
    for name, url in urls.items():
        answer = ok(client.get(url))
        assert set(answer["items"][0]) == members[name]
        whole = "Loads" if "Load" in name else "GraphCriticality" if "Vertex" in name else "TimetableCriticality"
        assert set(answer) == members[whole]


def test_names_cannot_run_as_formulas(client):
    listed = stored(client, "from,to,departure,arrival,trip\n=a,@b,1,2,+x\n@b,-c,3,4,=y\n")
    job_url = start(client, listed, depart_at=0, loads=True)
    for by in VIEWS:
        frame = pl.read_csv(client.get(f"{job_url}/loads?by={by}&format=csv").content, infer_schema=False)
        starts = {cell[0] for row in frame.rows() for cell in row if cell}
        assert "'" in starts and not starts & set("=+-@"), by


def test_a_job_of_the_wrong_kind_is_told_its_route(client, feed_id):
    options = {"matrix": {}, "accessibility": {"accessibility": {"cutoffs": [600]}}}
    options |= {"loads": STUDIES[0], "criticality": STUDIES[1]}
    urls = {route: start(client, feed_id, **own) for route, own in options.items()}
    for own, url in urls.items():
        for route in set(urls) - {own}:
            assert f"{url}/{own}" in problem(client.get(f"{url}/{route}"), 409)["detail"]
    times, loads = urls["matrix"], urls["loads"]
    for url in f"{loads}/summary", f"{loads}/comparison?base={times[9:]}", f"{times}/comparison?base={loads[9:]}":
        assert f"{loads}/loads" in problem(client.get(url), 409)["detail"]
    for query in "by=train", "format=npz", "limit=-1":
        problem(client.get(f"{loads}/loads?{query}"), 422)


def test_a_query_is_not_served_by_a_study(client, feed_id, timetable):
    when = "2030-05-06T09:07"
    for study in STUDIES:
        start(client, feed_id, depart_at=when, **study)
    answer = ok(client.get(f"/v1/timetables/{feed_id}/earliest-arrival?from=ALD&to=JUN&depart_at={when}"))
    assert answer["job_id"] is None
    assert answer["travel_time"] == solver.solve_timetable(timetable, when).travel_time("ALD", "JUN")


def test_evicted_tallies_are_restored_by_the_workers_and_else_by_the_api(tmp_path, timetable, homes):
    with Cluster(tmp_path) as cluster:
        client = cluster.client
        feed_id = stored(client, EXAMPLE_FEED.read_bytes())
        origins = ok(client.post("/v1/points", content=homes), 201)["id"]
        urls = [start(client, feed_id, origins=origins, **study) for study in STUDIES[:2]]
        results = [solver.solve_timetable(timetable, WHEN, origins=homes, **study) for study in STUDIES[:2]]
        assert start(client, feed_id, origins=origins, loads=True) == urls[0]
        cluster.cache.flushall()
        assert_equal(client, urls[0], results[0], STUDIES[0])
        assert cluster.cache.dbsize() >= 3
        ok(client.delete(f"{urls[0]}?purge=true"))
        assert cluster.cache.dbsize() == 0

        for worker in cluster.workers:
            worker.stop()
        wait_for(lambda: client.get("/ready").json().get("workers", 0) == 0)
        assert_equal(client, urls[1], results[1], STUDIES[1])
        assert cluster.cache.dbsize() == 0

        waiting = ok(client.post(f"/v1/timetables/{feed_id}/jobs", json={"loads": True}), 202)["id"]
        assert "queued" in problem(client.get(f"/v1/jobs/{waiting}/loads"), 409)["detail"]
        assert ok(client.delete(f"/v1/jobs/{waiting}"))["status"] == "cancelled"
