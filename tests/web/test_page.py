import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.calls import upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.feeds import tables, zipped

COUNT_PIXELS = """(canvas, colour) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((_, at) => at % 4 === 0 && colour.every((part, k) => data[at + k] === part)).length;
}"""


def choose_file(page, name, content):
    page.goto("/")
    page.get_by_label("Choose a file").set_input_files({"name": name, "mimeType": "", "buffer": content})


def rows(page, region):
    return page.get_by_role("region", name=region).locator(".entry > summary")


def wait_for_colour(page, *colour):
    page.wait_for_function(f"colour => ({COUNT_PIXELS})(document.querySelector('canvas'), colour) > 30", arg=colour)


@pytest.fixture
def planner(client):
    return f"/?timetable={upload(client, EXAMPLE_FEED.read_bytes(), 'timetables')['id']}"


def test_one_click_loads_the_example(page):
    page.goto("/")
    page.get_by_role("button", name="Load the example").click()
    expect(rows(page, "Journeys")).to_have_count(4)
    expect(page.get_by_text("182 reachable pairs")).to_be_visible()


def test_planning_by_keyboard_and_sharing_the_address(page, planner):
    page.goto(planner)
    expect(page.get_by_text("Choose where from.")).to_be_visible()
    page.get_by_label("Time", exact=True).fill("2030-05-06T08:00")
    page.get_by_role("combobox", name="From").focus()
    for typed, name, leave in ("aldr", "Alder Bay", ["Tab", "Tab"]), ("isle", "Kestrel Isle", ["Enter", "Enter"]):
        page.keyboard.type(typed)
        expect(page.get_by_role("listbox").get_by_role("option").first).to_contain_text(name)
        page.wait_for_load_state("networkidle")
        for key in "ArrowDown", *leave:
            page.keyboard.press(key)
    expect(rows(page, "Journeys").first).to_have_text(re.compile("08:18.*09:55ICR2Ferry1 h 37 min, 2 changes"))
    assert "from=ALD&to=KES&depart_at=2030-05-06T08%3A00" in page.url
    page.reload()
    journey = page.locator(".entry[open]")
    expect(journey).to_contain_text("08:46Dunmere Junctionplatform 3")
    expect(journey).to_contain_text("Walk 189 m")
    expect(journey.locator(".badge").first).to_have_css("background-color", "rgb(214, 39, 40)")
    page.go_back()
    expect(page.get_by_role("combobox", name="From")).to_have_value("")


def test_paging_across_midnight_and_arrive_by(page, planner):
    page.goto(f"{planner}&from=ALD&to=BIR&depart_at=2030-05-06T22:00")
    times = rows(page, "Journeys").locator("time:first-child")
    expect(times).to_have_text(["22:00", "22:30", "23:00", "05:00"])
    page.get_by_role("button", name="Later journeys").click()
    expect(times).to_have_count(8)
    page.get_by_role("button", name="Earlier journeys").click()
    expect(times.first).to_have_text("20:00")
    assert times.all_inner_texts()[3:9] == ["21:30", "22:00", "22:30", "23:00", "05:00", "05:30"]
    expect(page.get_by_text("Tuesday, 7 May 2030").first).to_be_visible()
    page.get_by_label("When").select_option("Arrive by")
    page.get_by_role("button", name="Plan").click()
    expect(times).to_have_text(["20:00", "20:30", "21:00", "21:30"])


def test_the_board_and_a_run(page, planner):
    page.goto(f"{planner}&from=FOX&depart_at=2030-05-06T23:20")
    rows(page, "Departures").filter(has_text="N 9Northlight").click()
    expect(page.locator(".entry[open]")).to_contain_text("06:15+1Northlight")


def test_the_map_has_travel_times_and_the_journey_and_fits_a_phone(page, planner):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(f"{planner}&from=ALD&to=JUN&depart_at=2030-05-06T08:00")
    expect(page.get_by_role("list", name="Legend")).to_contain_text("≤ 20 min")
    wait_for_colour(page, 0xF2, 0xCB, 0x1D)  # the nearest stations
    wait_for_colour(page, 0x2E, 0x8B, 0x57)  # the second leg's route
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_mistyped_name_offers_candidates(page, planner):
    page.goto(f"{planner}&from=ALD&to=Foxhallow")
    page.get_by_role("button", name="Foxhollow (FOX)").first.click()
    expect(rows(page, "Journeys")).to_have_count(4)


def test_a_bad_file_names_its_line(page):
    choose_file(page, "trains.csv", b"from,to,departure,arrival\na,b,8:00,9:00\nb,c,9:61,10:00\n")
    expect(page.get_by_role("alert")).to_contain_text("line 3, column departure: '9:61'")


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("empty.csv", b" ", "The file is empty. Choose another file."),
        ("wide.csv", b"1,2,3,4\n", re.compile("^There are 4 columns.*“Options for edge lists”.*from 1.$")),
        ("cut.zip", EXAMPLE_FEED.read_bytes()[:99], re.compile(r"^The zip file is damaged.*\)\. Download or save")),
    ],
    ids=["empty", "wide", "cut"],
)
def test_a_refusal_has_the_advice_of_the_page(page, name, content, text):
    choose_file(page, name, content)
    expect(page.get_by_role("alert")).to_have_text(text)


def test_a_zipped_graph_finds_its_route(page):
    choose_file(page, "edges.zip", zipped({"edges.csv": b"a,b,1\nb,c,2\n"}))
    expect(page.get_by_role("img", name="Heat map of OPT")).to_be_visible()


def test_names_are_text_and_warnings_show(page):
    script, image = "<script>alert(1)</script>", "<img src=x onerror=alert(2)>"
    files = tables("t: A 8:00, B 9:00", f"{image}: A 8:00")
    files["stops.txt"][0]["stop_name"], files["routes.txt"][0]["route_short_name"] = script, image
    choose_file(page, f"{image}.zip", zipped(files))
    expect(page.get_by_text(f"fewer than two calls were left out. ({image})")).to_be_visible()
    page.get_by_role("combobox", name="From").fill("<script>")
    page.get_by_role("option", name=script).click()
    page.get_by_role("combobox", name="To").fill("B")
    page.keyboard.press("Enter")
    expect(page.locator(".entry[open]")).to_contain_text(f"08:00{script}{image}")
    assert page.locator("main script, main img").count() == 0


def test_a_dropped_graph_has_paths_a_heat_map_and_downloads(page):
    page.goto("/")
    drop = """text => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([text], "messages.csv"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    }"""
    page.evaluate(drop, (ROOT / "examples" / "messages.csv").read_text())
    heat = page.get_by_role("img", name="Heat map of OPT")
    side = (heat.bounding_box()["width"] - 64) / 5
    heat.click(position={"x": 64 + 4.5 * side, "y": 64 + 0.5 * side})
    expect(page.get_by_text("OPT(Ada, Eli) = 3")).to_be_visible()
    page.get_by_label("Weights must increase").check()
    expect(page.get_by_text("OPT(Ada, Eli) = 4")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download json").click()
    assert json.loads(Path(download.value.path()).read_text())["values"][0] == [None, 1, 3, 5, 3]


def test_weights_stay_exact_past_53_bits(page, client):
    page.goto(f"/?graph={upload(client, 'a,b,9007199254740993')['id']}&from=a&to=b")
    expect(page.get_by_text("OPT(a, b) = 9007199254740993")).to_be_visible()


def test_a_list_without_coordinates_and_an_unknown_upload(page):
    choose_file(page, "connections.csv", (ROOT / "examples" / "connections.csv").read_bytes())
    expect(page.get_by_text("no coordinates, so there is no map")).to_be_visible()
    page.goto(f"{page.url}&from=Alder+Bay&to=Ivy+Gate")
    expect(rows(page, "Journeys")).to_have_text([re.compile("08:18.*08:58")])
    page.goto("/?timetable=gone")
    expect(page.get_by_role("alert")).to_contain_text("There is no timetable 'gone'")


def test_it_asks_for_a_key_when_it_needs_one(page, keyed):
    def give(key, reason):
        expect(page.get_by_role("dialog")).to_contain_text(reason)
        page.get_by_label("Key", exact=True).fill(key)
        page.keyboard.press("Enter")

    page.goto(keyed.url)
    give("wrong", "needs a key")
    give("read-secret", "not known")
    page.get_by_role("button", name="Load the example").click()
    give("write-secret", "may only read")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download csv").click()
    assert Path(download.value.path()).read_text().startswith("from,to,travel_time") and "secret" not in page.url
