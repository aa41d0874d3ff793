"""Comparisons, accessibility and GeoJSON through the service. The library's tests hold their values to a reference."""

import io

import polars as pl
import pyogrio
import pytest

import solver
from tests.support.calls import ok, problem, random_csv, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.processes import Cluster

WHEN, LATER = "2030-05-06T08:00", "2030-05-06T08:20"
SUMS = {"columns": ["count"], "cutoffs": [1800, 3600]}


@pytest.fixture(scope="module")
def timetable():
    return solver.read_timetable(EXAMPLE_FEED)


@pytest.fixture(scope="module")
def feed_url(service):
    return f"/v1/timetables/{upload(service.client, EXAMPLE_FEED.read_bytes(), 'timetables', solve=False)['id']}"


@pytest.fixture
def job_url(client, feed_url):
    def start(depart_at, **options):
        job = ok(client.post(f"{feed_url}/jobs?wait=60", json={"depart_at": depart_at, **options}), 202)
        return f"/v1/jobs/{job['id']}"

    return start


def comparison_url(now, base):
    return f"{now}/comparison?base={base.rpartition('/')[2]}"


def assert_every_format_holds(client, url, frame):
    joiner = "&" if "?" in url else "?"
    for paging, rows in ("", frame), ("&offset=2&limit=3", frame[2:5]):
        files = {each: client.get(f"{url}{joiner}format={each}{paging}") for each in ("csv", "parquet", "geojson")}
        assert pl.read_csv(files["csv"].content, schema=frame.schema).equals(rows)
        assert pl.read_parquet(io.BytesIO(files["parquet"].content)).equals(rows)
        assert files["geojson"].headers["content-type"] == "application/geo+json"
        fields = pl.DataFrame(pyogrio.raw.read(files["geojson"].content)[3])
        assert fields.fill_nan(None).rows() == rows.drop("lat", "lon").rows()
    for format, name in ("json", "items"), ("geojson", "features"):
        past_the_end = ok(client.get(f"{url}{joiner}format={format}&offset=999"))
        assert (past_the_end[name], past_the_end["total"]) == ([], len(frame))


def test_two_matrices(client, job_url, timetable):
    url = comparison_url(job_url(LATER, max_duration=5400), job_url(WHEN, targets=["JUN", "ALD", "DUN"]))
    base = solver.solve_timetable(timetable, WHEN, targets=["JUN", "ALD", "DUN"])
    wanted = solver.solve_timetable(timetable, LATER, max_duration=5400).compare(base)
    answer = ok(client.get(url))
    assert [warning["code"] for warning in answer.pop("warnings")] == ["unshared-targets"]
    assert answer == wanted.totals | {"items": wanted.to_frame().to_dicts(), "total": 14}
    assert answer["lost"] > 0
    assert_every_format_holds(client, url, wanted.to_frame())


def test_accessibility_and_its_change(client, job_url, timetable):
    now, base = (solver.solve_timetable(timetable, when, accessibility=SUMS) for when in (LATER, WHEN))
    now_url, base_url = (job_url(when, accessibility=SUMS) for when in (LATER, WHEN))
    first = ok(client.get(f"{base_url}/accessibility?limit=1"))
    # By 08:30 one is at Birchfield and Copper Hill, and by 09:00 at Dunmere, Elm Cross, Foxhollow and Ivy Gate.
    alder_bay = {"id": "ALD", "lat": 46.905, "lon": 7.02, "values": {"count_1800": 3, "count_3600": 7}}
    assert first == {"items": [alder_bay], "total": 14}
    assert_every_format_holds(client, f"{base_url}/accessibility", base.to_frame())
    assert_every_format_holds(client, comparison_url(now_url, base_url), now.compare(base).to_frame())
    assert ok(client.get(comparison_url(now_url, base_url)))["mean_changes"] == now.compare(base).totals["mean_changes"]


def test_a_job_of_the_wrong_kind(client, job_url):
    times, sums = job_url(WHEN), job_url(WHEN, accessibility=SUMS)
    for route in "matrix", "summary":
        assert f"{sums}/accessibility" in problem(client.get(f"{sums}/{route}"), 409)["detail"]
    assert f"{times}/matrix" in problem(client.get(f"{times}/accessibility"), 409)["detail"]
    for other in sums, upload(client, "a,b,1\n")["job"]["id"]:
        assert "of one kind" in problem(client.get(comparison_url(times, other)), 422)["detail"]
    problem(client.get(comparison_url(times, "0" * 24)), 404)
    problem(client.get(f"{times}/comparison"), 422)
    problem(client.get(f"{sums}/accessibility?format=npz"), 422)


def test_reachable_stations_as_points(client, feed_url):
    url = f"{feed_url}/reachable?from=ALD&depart_at={WHEN}&offset=1&limit=4"
    plain, response = ok(client.get(url)), client.get(f"{url}&format=geojson")
    features = ok(response)["features"]
    for item, feature in zip(plain.pop("items"), features, strict=True):
        assert feature["geometry"]["coordinates"] == [item.pop("lon"), item.pop("lat")]
        assert feature["properties"] == item
    assert ok(response) == plain | {"type": "FeatureCollection", "features": features}
    assert pyogrio.read_info(response.content)["features"] == 4


def test_a_long_list_of_stations_without_coordinates(client):
    rows = "".join(f"hub,s{number},0,{number + 1}\n" for number in range(5100))
    uploaded = upload(client, f"from,to,departure,arrival\n{rows}", "timetables", solve=False)
    url = f"/v1/timetables/{uploaded['id']}"
    features = ok(client.get(f"{url}/reachable?from=hub&depart_at=0&format=geojson"))["features"]
    assert (len(features), features[-1]["geometry"], features[-1]["properties"]["to"]) == (5100, None, "s5099")


@pytest.mark.thorough
def test_evicted_rows_are_restored_by_the_workers(tmp_path):
    contents = random_csv(5, 1200, 9000), random_csv(6, 1100, 9000)
    now, base = (solver.solve(solver.read_graph(content)) for content in contents)
    with Cluster(tmp_path) as cluster:
        ids = [upload(cluster.client, content)["job"]["id"] for content in contents]
        cluster.cache.flushall()
        answer = ok(cluster.client.get(comparison_url(f"/v1/jobs/{ids[0]}", ids[1])))
        assert cluster.cache.dbsize() == 6
    assert answer["items"] == now.compare(base).to_frame().to_dicts()
