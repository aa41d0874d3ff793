"""Lists of percentiles, decay and polygons through the service and the command, against the library."""

import io

import geopandas
import polars as pl
import pytest

import solver
from tests.app.test_command_studies import solve
from tests.solver.timetables.test_gis_files import ZONES, assert_are_the_zones, geopackage
from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED

MORNING = {"depart_at": "2030-05-06T07:30", "window": 3600, "max_duration": 3600}
SUMS = {"columns": ["jobs"], "cutoffs": [1800], "decay": "logistic", "decay_width": 900}


@pytest.fixture
def job_url(client):
    feed = upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)

    def start(**options):
        job = ok(client.post(f"/v1/timetables/{feed['id']}/jobs?wait=60", json=MORNING | options), 202)
        return f"/v1/jobs/{job['id']}"

    return start


def solved(**options):
    return solver.solve_timetable(solver.read_timetable(EXAMPLE_FEED), **MORNING, **options)


def test_a_list_of_percentiles(client, job_url):
    url, wanted = job_url(percentile=[90, 10]), solved(percentile=[10, 90])
    assert ok(client.get(url))["options"]["percentile"] == [10, 90]
    assert ok(client.get(f"{url}/matrix"))["values"] == wanted.matrix().tolist()
    cut = ok(client.get(f"{url}/matrix", params={"targets": wanted.targets[3:0:-2]}))
    assert cut["values"] == wanted.matrix()[:, 3:0:-2].tolist()
    assert pl.read_csv(client.get(f"{url}/matrix?format=csv").content).equals(wanted.to_frame())

    items = ok(client.get(f"{url}/summary"))["items"]
    for percentile in 10, 90:
        single = job_url(percentile=percentile)
        counts = [
            {name: item["values"][f"{name}_p{percentile}"] for name in ("reaches", "reached_by")} for item in items
        ]
        alone = ok(client.get(f"{single}/summary"))["items"]
        assert [{"id": item["id"], **own} for item, own in zip(items, counts, strict=True)] == alone
    change = ok(client.get(f"{url}/comparison?base={single.rpartition('/')[2]}"))
    assert change["totals"] == wanted.compare(solved(percentile=90)).totals
    assert sum(item["values"]["faster_p10"] for item in change["items"]) == change["totals"]["faster_p10"] > 0


@pytest.mark.parametrize(("given", "echoed"), [("25", 25), ("75&percentile=25", [25, 75]), ("5&percentile=0", None)])
def test_percentiles_in_an_upload(client, given, echoed):
    answer = client.post(f"/v1/timetables?window=600&percentile={given}", content=EXAMPLE_FEED.read_bytes())
    if echoed is None:
        assert answer.status_code == 422 and "from 1 to 100" in answer.json()["detail"]
    else:
        assert answer.json()["job"]["options"]["percentile"] == echoed


@pytest.mark.filterwarnings("ignore:.*non conformant file extension")
def test_polygons_with_a_decay(client, job_url, tmp_path):
    points = ok(client.post("/v1/points?layer=zones&crs=EPSG:3857", content=geopackage(tmp_path)), 201)["id"]
    url = job_url(origins=points, destinations=points, percentile=[10, 90], accessibility=SUMS)
    wanted = solved(origins=ZONES, destinations=ZONES, percentile=[10, 90], accessibility=SUMS).matrix().tolist()
    assert [list(item["values"].values()) for item in ok(client.get(f"{url}/accessibility"))["items"]] == wanted

    flags = [f"--{name.replace('_', '-')}={value}" for name, value in MORNING.items()]
    flags += [f"--{side}={tmp_path}/zones.gpkg" for side in ("origins", "destinations")]
    flags += ["--percentile=10", "--percentile=90", "--accessibility=jobs", "--cutoffs=1800", "--layer=zones"]
    said = solve(EXAMPLE_FEED, *flags, "--decay=logistic", "--decay-width=900", "-o", tmp_path / "out.gpkg")
    assert "jobs_1800_p90: mean" in said
    files = [client.get(f"{url}/accessibility?format={format}").content for format in ("gpkg", "geojson")]
    for content in *files, (tmp_path / "out.gpkg").read_bytes():
        frame = geopandas.read_file(io.BytesIO(content))
        assert frame[["jobs_1800_p10", "jobs_1800_p90"]].to_numpy().tolist() == wanted
        assert_are_the_zones(frame.geometry.to_numpy())
    for offset, kinds in (1, ["MultiPolygon"]), (9, []):
        page = client.get(f"{url}/accessibility?format=gpkg&offset={offset}").content
        assert list(geopandas.read_file(io.BytesIO(page)).geom_type) == kinds


def test_the_command_compares_by_percentile():
    flags = EXAMPLE_FEED, "--window=3600", "--depart-at=2030-05-06T07:30", "--base-depart-at=2030-05-06T05:30"
    alone = solve(*flags, "--percentile=90").splitlines()[-1]
    assert solve(*flags, "--percentile=10", "--percentile=90").splitlines()[-1] == f"p90: {alone}"
