import json
import re
from pathlib import Path

import pyogrio
import pytest
from playwright.sync_api import expect

from tests.solver.timetables.test_gis_files import geopackage
from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED, ROOT


@pytest.fixture
def address(client):
    record = upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
    return f"/?timetable={record['id']}&view=analysis"


@pytest.fixture(autouse=True)
def no_scenario_is_left(client):
    """Or other tests could not delete the example."""
    yield
    for record in ok(client.get("/v1/timetables?limit=1000"))["items"]:
        if (record["name"] or "").startswith("On the page"):
            client.delete(f"/v1/timetables/{record['id']}")


def add_change(page, kind, line=None, **fields):
    page.get_by_label("Add a change").select_option(kind)
    form = page.locator("fieldset").last
    if line:
        form.get_by_label("Lines", exact=True).select_option(line)
    for label, value in fields.items():
        form.get_by_label(label).first.fill(value)
    return form


def save(page):
    page.get_by_label("Name of the scenario").fill("On the page")
    page.get_by_role("button", name="Save and compare").click()


def test_the_study_of_the_docs_gives_its_numbers_and_files(page, client):
    files = [("file", (name, (ROOT / "examples" / name).read_bytes())) for name in ("lakeland.zip", "lakeland.osm.pbf")]
    page.goto(f"/?timetable={client.post('/v1/timetables?solve=false', files=files).json()['id']}&view=analysis")
    page.get_by_label("Upload points").set_input_files(ROOT / "examples" / "points.csv")
    expect(page.get_by_label("What to reach")).to_have_value("jobs")
    for label, value in {"Within": "60", "window": "60", "Leaving at": "2030-05-06T07:30"}.items():
        page.get_by_label(label).fill(value)
    page.get_by_role("button", name="Map accessibility").click()
    expect(page.get_by_role("heading", name="Jobs within 1 h")).to_be_visible()
    add_change(page, "remove", "IC")
    add_change(page, "headway", "R2", From="07:00", Until="10:00", Every="15")
    save(page)
    totals = re.compile("Gain20,986 population.*Lose6,515 population")
    expect(page.locator(".totals")).to_contain_text(totals)
    with page.expect_download() as download:
        page.get_by_role("link", name="GeoJSON").click()
    assert download.value.suggested_filename.startswith("change-jobs-within-1-h")
    features = json.loads(Path(download.value.path()).read_text())["features"]
    assert len(features) == 379 and min(each["properties"]["jobs_3600"] for each in features) < 0

    # The address alone brings the screen back, and starts no job.
    page.get_by_role("radio", name="Today").check()
    page.route("**/jobs", lambda route: route.abort())
    page.reload()
    expect(page.locator(".totals")).to_contain_text(totals)
    expect(page.get_by_role("radio", name="Today")).to_be_checked()
    page.unroute("**/jobs")
    page.get_by_label("Compare today with").select_option("")
    expect(page.locator(".totals")).to_contain_text("Best place")
    page.get_by_label("Compare today with").select_option(label="On the page")
    expect(page.locator(".totals")).to_contain_text(totals)


def test_polygons_are_drawn_and_downloaded(page, address, tmp_path):
    page.goto(address)
    page.get_by_label("Upload points").set_input_files(
        {"name": "z.gpkg", "mimeType": "", "buffer": geopackage(tmp_path)}
    )
    expect(page.get_by_label("What to reach")).to_have_value("jobs")
    page.get_by_role("button", name="Map accessibility").click()
    expect(page.locator(".totals")).to_contain_text("Best place")
    expect(page.get_by_role("img", name="Places by accessibility")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="GeoPackage").click()
    download.value.save_as(tmp_path / "result.gpkg")
    assert pyogrio.read_info(tmp_path / "result.gpkg")["geometry_type"] == "MultiPolygon"


def test_the_other_kinds_of_change_work_on_the_stations(page, client, address):
    page.goto(address)
    add_change(page, "shift", "R1").get_by_label("Which way").select_option("-1")
    add_change(page, "speed", "R2", Speed="150")
    add_change(page, "close").get_by_role("combobox").fill("Birch")
    page.get_by_role("option", name="Birchfield").click()
    line = add_change(page, "add", Name="Link")
    line.get_by_role("combobox", name="Station").first.fill("DUN")
    page.get_by_role("img", name="Places by accessibility").click(position={"x": 30, "y": 200})
    page.get_by_role("button", name="Stop here on the new line").click()
    save(page)
    expect(page.locator(".totals")).to_contain_text(re.compile(r"Lose[1-9]\d* station"))
    expect(page.get_by_role("listitem").filter(has_text="Close Birchfield")).to_be_visible()
    scenario = re.search(r"scenario=(\w+)", page.url)[1]
    *others, added = ok(client.get(f"/v1/timetables/{scenario}"))["changes"]
    assert others == [
        {"type": "shift", "routes": ["R1"], "seconds": -300},
        {"type": "speed", "routes": ["R2"], "factor": 1.5},
        {"type": "close", "stations": ["BIR"]},
    ]
    assert [(call.get("station") or call["name"], call["after"]) for call in added["calls"]] == [
        ("DUN", 0),
        ("New stop 2", 300),
    ]


def test_faults_show_where_they_happened(page, address):
    page.route("**/jobs", lambda route: route.abort(), times=1)
    page.goto(f"{address}&cutoff=30")
    page.get_by_role("region", name="Findings").get_by_role("button", name="Try again").click()
    expect(page.get_by_role("heading", name="Stations within 30 min")).to_be_visible()
    bad = {"name": "homes.csv", "mimeType": "", "buffer": b"lat,lon\n47,7\nnorth,7\n"}
    page.get_by_label("Upload points").set_input_files(bad)
    expect(page.get_by_role("region", name="Question").get_by_role("alert")).to_contain_text("line 3")
    add_change(page, "remove", Single="no-such-trip")
    save(page)
    alert = page.get_by_role("region", name="Scenario").get_by_role("alert")
    expect(alert).to_contain_text(re.compile("Change 1.*no-such-trip"))
