# ruff: noqa: RUF001  (the page writes spans of time with an en dash)
import re

import pytest
from playwright.sync_api import expect

from tests.support.calls import upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.feeds import feed, tables, zipped

MORNING = "depart_at=2030-05-06T08:00"


def address(client, content):
    return f"/?timetable={upload(client, content, 'timetables', solve=False)['id']}"


def rows(page):
    return page.locator(".entry > summary")


def departures(page):
    return rows(page).locator("time:first-child")


def opened(page):
    return page.locator(".entry[open]")


@pytest.fixture
def planner(client):
    return address(client, EXAMPLE_FEED.read_bytes())


def test_planning_by_keyboard(page, planner):
    page.goto(planner)
    page.get_by_label("Time", exact=True).fill("2030-05-06T08:00")
    page.get_by_role("combobox", name="From").focus()
    for typed, name, leave in ("aldr", "Alder Bay", ["Tab", "Tab"]), ("isle", "Kestrel Isle", ["Enter", "Enter"]):
        page.keyboard.insert_text(typed)
        expect(page.get_by_role("listbox").get_by_role("option").first).to_contain_text(name)
        for key in "ArrowDown", *leave:
            page.keyboard.press(key)
    expect(rows(page).first).to_have_text(re.compile("08:18 – 09:55arrives first1 h 37 min, 2 changesIC.*R2.*Ferry"))
    expect(opened(page)).to_contain_text("08:46Dunmere Junctionplatform 3")
    expect(opened(page)).to_contain_text("Walk 264 m")
    assert "from=ALD&to=KES&depart_at=2030-05-06T08%3A00" in page.url
    page.go_back()
    expect(page.get_by_role("combobox", name="From")).to_have_value("")


def test_the_address_holds_the_pages_the_open_journey_and_a_blank_time(page, planner):
    page.goto(f"{planner}&from=ALD&to=BIR")
    page.get_by_role("button", name="Later journeys").click()
    rows(page).nth(7).click()
    shown, times = opened(page).text_content(), departures(page).all_inner_texts()
    assert "depart_at=20" in page.url
    page.reload()
    expect(opened(page)).to_have_text(shown)
    expect(departures(page)).to_have_text(times)


def test_arrive_by_holds_and_has_one_order_and_no_matrix(page, client):
    trips = [f"t{hour}: A {hour}:00, B {hour}:30" for hour in range(5, 20)]
    start = address(client, feed(*trips, "slow: A 11:10, C 11:20", "on: C 11:30, B 12:20"))
    page.goto(f"{start}&from=A&to=B&arrive_by=2030-05-06T14:00")
    expect(opened(page)).to_contain_text("13:00 – 13:30leaves last")
    for side, count in ("Earlier", 10), ("Later", 15):
        page.get_by_role("button", name=f"{side} journeys").click()
        expect(rows(page)).to_have_count(count)
    assert departures(page).all_inner_texts() == sorted(["11:10", *(f"{hour:02}:00" for hour in range(5, 19))])
    page.get_by_role("button", name="Solve all pairs").click()
    expect(page.get_by_role("alert")).to_contain_text("Choose “Leave at”")
    page.get_by_label("Time", exact=True).fill("")
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(page).to_have_url(re.compile("arrive_by=20"))
    expect(page.get_by_label("When")).to_have_value("arrive_by")
    expect(opened(page)).to_contain_text("leaves last")


def test_a_further_page_adds_journeys_only_at_its_own_end(page, client):
    trips = [f"q{hour}: A {hour}:00, C {hour}:10" for hour in range(5, 16)]
    trips += [f"on{hour}: C {hour}:20, B {hour}:30" for hour in range(5, 16)]
    start = address(client, feed(*trips, "slow: A 7:30, B 13:45", "late: A 12:30, B 14:10"))
    page.goto(f"{start}&from=A&to=B&arrive_by=2030-05-06T14:00")
    first = ["07:30", "08:00", "09:00", "10:00", "11:00", "12:00", "13:00"]
    expect(departures(page)).to_have_text(first)
    page.get_by_role("button", name="Earlier journeys").click()
    expect(departures(page)).to_have_text(["14:00", "15:00", "05:00", "06:00", "07:00", *first])
    page.get_by_role("button", name="Later journeys").click()
    expect(departures(page).nth(12)).to_have_text("12:30")


def test_the_map_takes_twins_as_one_station(page, client):
    trips = "down: A 8:00, B 8:10, C 8:20", "up: C 8:30, T 8:40, A 8:50", "again: T 9:00, C 9:10"
    files = tables(*trips, near={"T": ("B", 1)})
    start = address(client, zipped(files))
    canvas = page.get_by_role("img", name="Stations by travel time")  # B is in its middle
    for query, reading in ("from=B~all", "0 min"), ("from=T", "0 min"), ("from=A&to=C", "10 min"):
        page.goto(f"{start}&{query}&{MORNING}")
        expect(page.get_by_role("list", name="Legend")).to_be_visible()
        canvas.press("Enter")
        expect(page.get_by_role("group", name="The place picked")).to_contain_text(f"B name: {reading}")
    page.get_by_role("button", name="Via here").click()
    expect(page).to_have_url(re.compile("via=B%7Eall"))
    expect(opened(page)).to_contain_text("08:00 – 08:20")
    page.goto(f"{start}&from=B&to=B~all&{MORNING}")
    expect(page.get_by_text("The origin and the destination are the same station.")).to_be_visible()


def test_the_earliest_arrival_opens_and_minutes_agree_with_the_clock(page, client):
    trips = "slow: A 8:00, B 9:05", "one: A 8:00:10, C 8:01", "two: C 8:30, B 8:39:50"
    page.goto(f"{address(client, feed(*trips))}&from=A&to=B&{MORNING}")
    expect(opened(page).locator("summary").first).to_contain_text("08:00 – 08:39arrives first39 min, 1 change")


def test_each_stop_has_its_own_time_and_a_rider_stays_seated(page, client):
    files = tables("one@Chief~b: A 20:00, B 23:00", "two@Eagle~b: B 23:10, C 30:00", zone="America/New_York")
    files["stops.txt"][2]["stop_timezone"] = "America/Denver"
    files["trips.txt"][0]["trip_short_name"] = "4"
    page.goto(f"{address(client, zipped(files))}&from=A&to=C&{MORNING}")
    expect(rows(page).first).to_contain_text("20:00 EDT – 04:00 Tue MDTarrives first10 h, directChief · 4Eagle")
    expect(opened(page)).to_contain_text("Stay seated: the train goes on as Eagle")


def test_via_modes_and_wheelchair_reach_the_search_and_the_matrix(page, planner):
    page.goto(f"{planner}&from=ALD&to=FOX&{MORNING}")
    expect(opened(page)).to_contain_text("direct")
    page.get_by_text("Via and options").click()
    page.get_by_role("combobox", name="Via", exact=True).fill("COP")
    page.get_by_label("Minutes there").fill("30")
    page.get_by_label("Wheelchair").check()
    expect(opened(page)).to_contain_text("1 change")
    page.get_by_label("ferry").check()
    expect(page.get_by_text("There are journeys at that time, but none with the choice of modes.")).to_be_visible()
    with page.expect_request(lambda request: request.method == "POST") as job:
        page.get_by_role("button", name="Solve all pairs").click()
    options = job.value.post_data_json
    assert options.pop("depart_at").startswith("2030-05-06T08:00")
    assert options == {"modes": ["ferry"], "wheelchair": True}


def test_a_point_on_the_map_and_the_plain_walk(page, planner):
    page.goto(f"{planner}&from=JUN&to=JUQ&{MORNING}")
    expect(rows(page)).to_have_text([re.compile("08:00 – 08:03.*3 min, on foot")])
    page.get_by_role("img", name="Stations by travel time").click(position={"x": 200, "y": 120})
    page.get_by_role("button", name="From here").click()
    expect(page.get_by_role("combobox", name="From")).to_have_value(re.compile(r"Point 4\d\.\d{4}, 7"))
    expect(opened(page)).to_contain_text("The chosen point")


def test_twins_are_merged_and_namesakes_show_their_lines(page, client):
    files = tables("t@red: A 8:00, D 9:00", "u@blue: B 8:00, D 9:00", "v@green: C 8:00, D 9:00", near={"B": ("A", 50)})
    for stop in files["stops.txt"][:3]:
        stop["stop_name"] = "<b>Main</b>"
    start = address(client, zipped(files))
    page.goto(f"{start}&from=D&to=<b>Main</b>&{MORNING}")
    expect(page.get_by_role("alert")).to_contain_text("Several stations are called “<b>Main</b>”")
    page.get_by_role("button", name="rail: green").click()
    expect(page).to_have_url(re.compile("from=D&to=C"))
    page.get_by_role("combobox", name="From").fill("main")
    choices = [re.compile("<b>Main</b> rail: (red, blue|blue, red)"), "<b>Main</b> rail: green"]
    expect(page.get_by_role("listbox").get_by_role("option")).to_have_text(choices)


def test_a_failed_page_is_reported_at_its_button_and_tried_again(page, planner):
    page.goto(f"{planner}&from=ALD&to=BIR&depart_at=2030-05-06T22:00")
    expect(departures(page)).to_have_text(["22:00", "22:30", "23:00", "05:00", "05:30"])
    expect(page.get_by_text("Tuesday, 7 May 2030")).to_be_visible()
    page.route("**/journeys?*", lambda route: route.abort(), times=1)
    page.get_by_role("button", name="Later journeys").click()
    page.locator("[data-key=later] + div").get_by_role("button", name="Try again").click()
    expect(rows(page)).to_have_count(10)
    expect(page.get_by_role("alert")).to_have_count(0)


@pytest.mark.parametrize(
    ("content", "ends", "row"),
    [
        ((ROOT / "examples" / "connections.csv").read_bytes(), "from=Alder+Bay&to=Ivy+Gate", "08:18 – 08:58.*40 min"),
        (b"from,to,departure,arrival\na,b,5,9\nb,c,12,20\n", "from=a&to=c", "5 – 20.*15, 1 change"),
    ],
    ids=["clock", "numbers"],
)
def test_a_connection_list_has_journeys_trains_and_boards(page, client, content, ends, row):
    page.goto(f"{address(client, content)}&{ends}")
    expect(rows(page)).to_have_text([re.compile(row)])
    page.get_by_title("See the whole train").first.click()
    expect(page.locator(".stops [aria-current]")).to_contain_text("your station")
    page.get_by_role("link", name="The station's board").click()
    expect(page.locator("a.train")).to_have_count(1)
