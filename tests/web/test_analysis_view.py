import json
import re
from pathlib import Path

import pyogrio
import pytest
from playwright.sync_api import expect

from tests.solver.timetables.test_gis_files import ZONES, geopackage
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
    assert download.value.suggested_filename.startswith("change-on-the-page")
    features = json.loads(Path(download.value.path()).read_text())["features"]
    assert len(features) == 379 and min(each["properties"]["jobs_3600"] for each in features) < 0

    losses = [each["properties"] for each in features if each["properties"]["jobs_3600"] < 0]
    worst = min(each["jobs_3600"] for each in losses)
    expect(page.get_by_role("table", name="Who loses most").get_by_role("row").nth(1)).to_contain_text(
        f"\u2212{-worst:,}"
    )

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
        {
            "name": "z.gpkg",
            "mimeType": "",
            "buffer": geopackage(tmp_path, zones=ZONES.set_geometry(ZONES.scale(40, 40))),
        }
    )
    expect(page.get_by_label("What to reach")).to_have_value("jobs")
    page.get_by_role("button", name="Map accessibility").click()
    expect(page.locator(".totals")).to_contain_text("Best place")
    # The map is fitted to the polygons, which alone are 85% opaque.
    painted = """canvas => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((alpha, at) => at % 4 === 3 && alpha === 217).length > 2000;
    }"""
    expect(page.get_by_role("list", name="Legend")).to_be_visible()
    page.wait_for_function(painted, arg=page.get_by_role("img", name="The findings by place").element_handle())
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
    page.get_by_role("img", name="The findings by place").click(position={"x": 30, "y": 200})
    page.get_by_role("button", name="Stop here on the new line").click()
    save(page)
    expect(page.locator(".totals")).to_contain_text(re.compile(r"Lose[1-9]\d* station"))
    page.get_by_role("table", name="Who loses most").get_by_role("button", name="Birchfield").click()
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
    page.get_by_label("Leave out bad rows").first.check()
    page.get_by_role("button", name="Send it again").click()
    expect(page.get_by_label("Places").locator(":checked")).to_have_text("homes.csv, 1 point")
    add_change(page, "remove", Single="no-such-trip")
    save(page)
    alert = page.get_by_role("region", name="Scenario").get_by_role("alert")
    expect(alert).to_contain_text(re.compile("Change 1.*no-such-trip"))
    assert alert.inner_text().count("no-such-trip") == 1


def test_loads_and_criticality_give_the_numbers_of_the_docs(page, address):
    page.goto(address)
    page.get_by_label("Study").select_option("loads")
    page.get_by_label("Upload demand").set_input_files(ROOT / "examples" / "demand.csv")
    expect(page.get_by_label("Travellers").locator(":checked")).to_contain_text("1,863")
    for label, value in {"Longest": "240", "window": "60", "Leaving at": "2030-05-06T07:00"}.items():
        page.get_by_label(label).fill(value)
    page.get_by_role("button", name="Map loads").click()

    def first_of(table):
        return page.get_by_role("table", name=table).get_by_role("row").nth(1)

    expect(first_of("The fullest trains")).to_contain_text(re.compile("08:05 Juniper Sands.*238"))
    expect(first_of("The tightest busy changes")).to_contain_text(re.compile("IC at.*R2 at.*1 min"))
    expect(page.get_by_role("list", name="Widths")).to_be_visible()
    for of, worst in ("run", "08:05 Juniper Sands.*282284"), ("route", "R1.*2,764"), ("station", "Dunmere"):
        page.get_by_label("Study").select_option(f"criticality {of}")
        page.get_by_role("button", name="Rank the").click()
        expect(first_of("The costliest losses")).to_contain_text(re.compile(worst))


def test_a_draft_is_kept_and_a_saved_scenario_is_opened_changed_renamed_and_deleted(page, client, address):
    page.goto(f"{address}&cutoff=60&depart_at=2030-05-06T07:00")
    page.get_by_label("Add a change").press("ArrowDown")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("ArrowDown")
    expect(page.locator("fieldset")).to_have_count(0)
    page.keyboard.press("Enter")
    page.get_by_label("Lines", exact=True).select_option("R2")
    page.get_by_label("By, minutes").fill("7")
    add_change(page, "add").get_by_label("At minute").last.fill("")
    page.get_by_role("link", name="Planner").click()
    page.get_by_role("link", name="Analysis").click()
    page.reload()
    expect(page.get_by_label("By, minutes")).to_have_value("7")
    expect(page.get_by_label("At minute").last).to_have_value("")
    page.get_by_role("button", name="Drop this change").last.click()
    save(page)
    expect(page.locator(".totals")).to_contain_text("Gain")
    page.get_by_role("button", name="Clear the draft").click()
    page.get_by_role("button", name="Open and change").click()
    expect(page.get_by_label("By, minutes")).to_have_value("7")
    page.get_by_label("By, minutes").fill("9")
    page.get_by_role("button", name="Open and change").click()
    page.get_by_role("button", name="Keep it").click()
    page.get_by_role("button", name="Save and compare").click()
    expect(page.get_by_label("Compare today with").locator(":checked")).to_have_text("On the page (2)")
    expect(page.get_by_role("link", name="CSV")).to_have_attribute("download", re.compile("on-the-page-2"))
    page.get_by_role("button", name="Rename").click()
    page.get_by_label("New name").fill("On the page, later")
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="CSV")).to_have_attribute("download", re.compile("later"))

    scenario, today = (re.search(rf"{name}=(\w+)", page.url)[1] for name in ("scenario", "timetable"))
    assert ok(client.get(f"/v1/timetables/{scenario}"))["changes"] == [
        {"type": "shift", "routes": ["R2"], "seconds": 540}
    ]
    for layer, timetable in ("Today", today), ("Scenario", scenario):
        page.get_by_role("radio", name=layer).check()
        expect(page.get_by_role("link", name="The lines")).to_have_attribute(
            "href", f"v1/timetables/{timetable}/network"
        )

    page.get_by_role("link", name="Planner").click()
    assert client.delete(f"/v1/timetables/{scenario}").is_success
    page.get_by_role("link", name="Analysis").click()
    expect(page.get_by_text("That scenario has been deleted")).to_be_visible()
    expect(page.locator(".totals")).to_contain_text("Best place")


def test_a_read_key_sees_a_solved_study(page, keyed):
    writer = {"Authorization": "Bearer write-secret"}
    record = ok(keyed.client.post("/v1/timetables?solve=false", content=EXAMPLE_FEED.read_bytes(), headers=writer), 201)
    options = {"accessibility": {"cutoffs": [2700]}}
    ok(keyed.client.post(f"/v1/timetables/{record['id']}/jobs?wait=60", json=options, headers=writer), 202)
    page.add_init_script("sessionStorage.setItem('apnp-key', 'read-secret')")
    page.goto(f"{keyed.url}/?timetable={record['id']}&view=analysis")
    page.get_by_role("button", name="Map accessibility").click()
    expect(page.locator(".totals")).to_contain_text("Best place")


def test_only_a_button_starts_a_cancelled_study_again(page, address):
    page.goto(f"{address}&cutoff=33")
    expect(page.locator(".totals")).to_contain_text("Best place")

    def as_cancelled(route):
        answer = route.fetch().json()
        route.fulfill(json=answer | {"items": [job | {"status": "cancelled"} for job in answer["items"]]})

    page.route("**/v1/jobs?*", as_cancelled)
    page.reload()
    expect(page.get_by_text("The job was cancelled.")).to_be_visible()
    page.get_by_role("button", name="Start again").click()
    expect(page.locator(".totals")).to_contain_text("Best place")
