"""The map, mounted by itself so that its places on the canvas are known."""

import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import uvicorn
from fastapi import FastAPI, Request
from playwright.sync_api import expect
from pydantic import ValidationError

from app.http.page import serve_page
from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED
from worker.runtime.settings import Settings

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
# A browser refuses to read a canvas once an image from another host is on it.
IS_TILED = """() => {
  try { document.querySelector("canvas.tiles").getContext("2d").getImageData(0, 0, 1, 1); }
  catch (error) { return error.name === "SecurityError"; }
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


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')


@pytest.fixture
def tile_host():
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def tiled_page_url(tile_host, client):
    """The page with a base map, in front of the shared service's API."""
    app = FastAPI()
    serve_page(app, Settings(tile_url=tile_host + "/{z}/{x}/{y}.svg", tile_attribution="© <b>Lakeland</b>"))

    @app.get("/v1/{path:path}")
    def relay(path: str, request: Request):
        return client.get(f"/v1/{path}?{request.url.query}").json()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        server.should_exit = True
        thread.join()


def test_a_base_map_comes_from_the_one_host_that_is_set(page, client, record, tile_host, tiled_page_url):
    assert "img-src" not in client.get("/").headers["content-security-policy"]
    assert page.goto(tiled_page_url).headers["content-security-policy"].endswith(f"; img-src 'self' {tile_host}")
    # The tiles that hold 47.2 north, 7.3 east, at the zooms that fit Lakeland.
    with page.expect_response(re.compile(r"/(7/66/44|8/133/89|9/266/179)\.svg"), timeout=15_000):
        page.evaluate(MOUNT, [record, WHEN])
    page.wait_for_function(IS_TILED)
    expect(page.get_by_text("© <b>Lakeland</b>")).to_be_visible()


@pytest.mark.parametrize("url", ["a.example/{z}/{x}/{y}", "https://{s}.example/{z}/{x}/{y}", "https://a.example/{z}"])
def test_a_tile_address_needs_one_host_and_its_placeholders(url):
    with pytest.raises(ValidationError, match="must be like"):
        Settings(tile_url=url)
