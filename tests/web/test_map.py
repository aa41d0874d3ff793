"""The map, mounted by itself so that its places on the canvas are known."""

import pytest
from playwright.sync_api import expect

from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED

WHEN = "2030-05-06T08:00"
MOUNT = """async ([record, depart_at]) => {
  const { TravelMap } = await import("/static/shared/map.js");
  const { call } = await import("/static/shared/api.js");
  const [section, path] = [document.createElement("section"), `timetables/${record.id}`];
  document.body.replaceChildren(section);
  window.picks = [];
  window.map = new TravelMap(section, { path, record, onPick: (place, role) => picks.push([place.id, role]) });
  window.from = (id) => map.showTimes(() => call(`${path}/reachable`, { from: id, depart_at }), { id });
  await from("ALD");
}"""
PIXELS_OF = """async (place) => {
  const [x, y] = map.chart.view.frame().toPixels((await import("/static/shared/viewport.js")).project(place));
  return { x, y };
}"""
HAS_COLOUR = """([selector, colour]) => {
  const canvas = document.querySelector(selector);
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const isNear = (at) => colour.every((part, k) => Math.abs(data[at + k] - part) < 3);
  return data.filter((_, at) => at % 4 === 0 && isNear(at)).length > 30;
}"""
BIRCHFIELD = {"lat": 46.950, "lon": 7.170}


@pytest.fixture
def record(client):
    return upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)


def mount(page, record, address="/"):
    page.goto(address)
    page.evaluate(MOUNT, [record, WHEN])
    return page.get_by_role("img", name="Stations by travel time")


def wait_for_colour(page, *colour):
    page.wait_for_function(HAS_COLOUR, arg=["canvas", colour])


def test_bands_are_round_can_be_set_and_hold_for_every_origin(page, record):
    mount(page, record)
    legend = page.get_by_role("list", name="Legend")
    expect(legend).to_contain_text("≤ 15 min≤ 30 min")
    wait_for_colour(page, 0xF2, 0xCB, 0x1D)  # the nearest stations
    page.evaluate("from('FOX')")
    expect(legend).to_contain_text("≤ 15 min≤ 30 min")
    page.get_by_label("Minutes per band").fill("20")
    page.keyboard.press("Enter")
    page.evaluate("from('DUN')")
    expect(legend).to_contain_text("≤ 20 min≤ 40 min")
    mount(page, record, page.url)
    expect(legend).to_contain_text("≤ 20 min≤ 40 min")
    page.emulate_media(color_scheme="dark")
    wait_for_colour(page, 0xFD, 0xE7, 0x4C)


def test_a_tap_on_a_phone_gives_name_and_minutes_and_then_a_choice(page, client, record):
    page.set_viewport_size({"width": 360, "height": 700})
    canvas = mount(page, record)
    question = {"from": "ALD", "to": "BIR", "depart_at": WHEN}
    seconds = ok(client.get(f"/v1/timetables/{record['id']}/earliest-arrival", params=question))["travel_time"]
    canvas.click(position=page.evaluate(PIXELS_OF, BIRCHFIELD))
    expect(page.get_by_role("group", name="The place picked")).to_contain_text(f"Birchfield: {seconds // 60} min")
    assert page.evaluate("picks") == []
    page.get_by_role("button", name="To here").click()
    canvas.click(position=page.evaluate(PIXELS_OF, {"lat": 47.2, "lon": 7.7}))
    page.get_by_role("button", name="From here").click()
    station, (point, role) = page.evaluate("picks")
    assert station == ["BIR", "to"] and role == "from"
    assert [float(part) for part in point.split(",")] == pytest.approx([47.2, 7.7], abs=0.01)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_reading_ends_with_its_cause_and_the_zoom_outlasts_a_resize(page, record):
    canvas = mount(page, record)
    reading = page.locator(".map-reading")
    for cause in lambda: page.evaluate("from('FOX')"), lambda: page.mouse.move(5, 700):
        canvas.hover(position={"x": 300, "y": 5})
        canvas.hover(position=page.evaluate(PIXELS_OF, BIRCHFIELD))
        expect(reading).to_contain_text("Birchfield")
        cause()
        expect(reading).to_be_empty()
    page.get_by_role("button", name="Zoom in").click()
    view = "[map.chart.view.x, map.chart.view.y, map.chart.view.scale]"
    before = page.evaluate(view)
    page.set_viewport_size({"width": 900, "height": 900})
    page.wait_for_function("() => document.querySelector('canvas').width === 900")
    assert page.evaluate(view) == before


def test_the_network_is_drawn_and_a_journey_is_fitted(page, client, record):
    canvas = mount(page, record)
    wait_for_colour(page, 0xE0, 0x8A, 0x00)  # the ferry
    question = {"from": "ALD", "to": "BIR", "depart_at": WHEN, "geometry": True}
    journey = ok(client.get(f"/v1/timetables/{record['id']}/journeys", params=question))["journeys"][0]
    before = page.evaluate("map.chart.view.scale")
    page.evaluate("journey => map.showJourney(journey)", journey)
    end, size = page.evaluate(PIXELS_OF, BIRCHFIELD), canvas.bounding_box()
    assert page.evaluate("map.chart.view.scale") > 2 * before
    assert size["width"] / 2 < end["x"] < size["width"] and 0 < end["y"] < size["height"] / 2


def test_stations_that_fail_to_load_can_be_asked_for_again(page, record):
    page.route("**/stations?*", lambda route: route.abort(), times=1)
    page.goto("/")
    page.evaluate(MOUNT.replace("await from", "from"), [record, WHEN])
    page.get_by_role("button", name="Try again").click()
    expect(page.get_by_role("list", name="Legend")).to_be_visible()
