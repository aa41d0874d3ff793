"""The base map, against a tile server on loopback."""

import math
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import uvicorn
from fastapi import FastAPI, Request
from playwright.sync_api import expect
from pydantic import ValidationError

from app.http.page import serve_page
from tests.support.calls import upload
from tests.support.data import EXAMPLE_FEED
from tests.web.test_map import BIRCHFIELD, PIXELS_OF, mount
from worker.runtime.settings import Settings

# A browser refuses to read a canvas once an image from another host is on it, so the drawing itself is recorded.
RECORD_TILES = """
  const draw = CanvasRenderingContext2D.prototype.drawImage;
  window.tiles = {};
  CanvasRenderingContext2D.prototype.drawImage = function (image, ...box) {
    if (image.src) tiles[image.src] = box;
    draw.call(this, image, ...box);
  };
"""
TILE_AT = """({ x, y }) => Object.entries(tiles).findLast(
  ([, [left, top, width, height]]) => left <= x && x < left + width && top <= y && y < top + height)"""
LOADS = """(src) => new Promise((resolve) => {
  addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective));
  Object.assign(new Image(), { src, onload: () => resolve("loaded") });
})"""


class Tiles(BaseHTTPRequestHandler):
    status = 200

    def do_GET(self):
        self.send_response(self.status)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        if self.status == 200:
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


@pytest.fixture
def record(client):
    return upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)


def test_tiles_lie_under_their_stations_and_come_from_one_host(page, client, record, tile_host, tiled_page_url):
    page.add_init_script(RECORD_TILES)
    mount(page, record, tiled_page_url)
    expect(page.get_by_text("© <b>Lakeland</b>")).to_be_visible()
    page.evaluate("tiles = {}; map.chart.view.zoom(2)")
    station = page.evaluate(PIXELS_OF, BIRCHFIELD)
    url, (left, top, width, height) = page.wait_for_function(TILE_AT, arg=station).json_value()
    zoom, x, y = map(int, url.removeprefix(f"{tile_host}/").removesuffix(".svg").split("/"))
    east = (BIRCHFIELD["lon"] + 180) / 360
    south = (1 - math.asinh(math.tan(math.radians(BIRCHFIELD["lat"]))) / math.pi) / 2
    expected = {"x": left + (east * 2**zoom - x) * width, "y": top + (south * 2**zoom - y) * height}
    assert station == pytest.approx(expected, abs=1)

    assert page.evaluate(LOADS, f"{client.base_url}/static/icon.svg") == "img-src"
    page.goto("/")  # a service without a base map
    assert page.evaluate(LOADS, f"{tile_host}/0/0/0.svg") == "img-src"


def test_the_map_works_while_the_tile_server_fails(page, record, tiled_page_url, monkeypatch):
    monkeypatch.setattr(Tiles, "status", 503)
    canvas = mount(page, record, tiled_page_url)
    expect(page.get_by_text("The base map could not be loaded.")).to_be_visible()
    canvas.hover(position=page.evaluate(PIXELS_OF, BIRCHFIELD))
    expect(page.locator(".map-reading")).to_contain_text("Birchfield")
    monkeypatch.undo()
    page.evaluate("map.chart.view.zoom(2)")
    expect(page.get_by_text("© <b>Lakeland</b>")).to_be_visible()


@pytest.mark.parametrize("url", ["a.example/{z}/{x}/{y}", "https://{s}.example/{z}/{x}/{y}", "https://a.example/{z}"])
def test_a_tile_address_needs_one_host_and_its_placeholders(url):
    with pytest.raises(ValidationError, match="must be like"):
        Settings(tile_url=url)
