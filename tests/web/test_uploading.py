"""Dropping files of every kind, and joining feeds and streets."""

import re

from playwright.sync_api import expect

from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import tables, zipped
from tests.web.test_page import press

STREETS = EXAMPLE_FEED.with_suffix(".osm.pbf").read_bytes()
CREDIT = "streets © OpenStreetMap contributors"
DROP = """(drops) => drops.forEach((files) => {
  const items = files.map(([name, hex]) => {
    const file = new File([Uint8Array.from(hex.match(/../g), (byte) => parseInt(byte, 16))], name);
    return { kind: "file", getAsFile: () => file, webkitGetAsEntry: () => null };
  });
  dispatchEvent(Object.assign(new Event("drop"), { dataTransfer: { types: ["Files"], items } }));
})"""


def drop(page, *drops):
    """Each argument is one drop, as contents by name, and they follow each other at once."""
    page.evaluate(DROP, [[[name, content.hex()] for name, content in files.items()] for files in drops])


def lakeside_feed(trip):
    """A feed with a stop on the example's streets."""
    stops = [{"stop_id": name, "stop_lat": lat, "stop_lon": 7.02} for name, lat in (("A", 46.9072), ("B", 46.95))]
    return zipped(tables(f"{trip}: A 8:00, B 9:00") | {"stops.txt": stops})


def test_streets_join_a_feed_in_either_order_and_in_the_list(page, client):
    heading = page.locator(".heading")
    page.goto("/")
    drop(page, {"town.osm.pbf": STREETS})
    expect(page.get_by_text("wait for a feed")).to_be_visible()
    drop(page, {"later.zip": lakeside_feed("later")})
    expect(heading).to_contain_text(CREDIT)
    drop(page, {"first.zip": lakeside_feed("first")})
    expect(page.get_by_role("heading", level=1)).to_have_text("first.zip")
    drop(page, {"town.osm.pbf": STREETS})
    expect(heading).to_contain_text(re.compile(rf"first\.zip \+ town.*{CREDIT}"))
    page.get_by_role("link", name="← Uploads").click()
    for name in "first.zip", "later.zip + town.osm.pbf":
        page.get_by_label(f"Join {name}", exact=True).check()
    expect(page.get_by_text("cut to the area of their own feed")).to_be_visible()
    press(page, "Join 2 timetables")
    expect(heading).to_contain_text(re.compile(f"2 feeds.*{CREDIT}"))


def test_a_refusal_outlasts_the_next_drop_and_a_mended_feed_can_be_joined(page):
    page.goto("/")
    drop(page, {"broken.csv": b" "}, {"sound.csv": b"sound,b,1\n"})
    expect(page.get_by_text("sound.csv is stored.")).to_be_visible()
    expect(page.get_by_role("alert")).to_contain_text("The file is empty.")
    drop(page, {"renamed.csv": b"sound,b,1\n"})
    expect(page.get_by_text("renamed.csv was already stored, under the name sound.csv.")).to_be_visible()
    feeds = {f"{name}.zip": lakeside_feed(name) for name in ("tram", "ferry")}
    page.reload()
    drop(page, feeds | {"ferry.zip": feeds["ferry.zip"][:99]})
    expect(page.get_by_role("alert")).to_contain_text("damaged")
    drop(page, {"ferry.zip": feeds["ferry.zip"]})
    press(page, "Join the 2 feeds into one timetable")
    expect(page.locator(".heading")).to_contain_text("2 feeds")


def test_points_and_demand_are_known_by_their_headers(page, client):
    page.goto("/")
    page.get_by_text("Other options").click()
    page.get_by_label("Read it as").select_option("demand")
    drop(page, {"unnamed.csv": b"A,unnamed,3\n"})
    expect(page.get_by_text("unnamed.csv is stored as demand.")).to_be_visible()
    expect(page.get_by_label("Read it as")).to_have_value("")
    homes = zipped({"homes.csv": b"id,lat,lon\nhome,47,7\n"})
    drop(page, {"trips.csv": b"from,to,travellers\nA,known,12\n", "homes.zip": homes})
    expect(page.get_by_role("region", name="Points")).to_contain_text("homes.zip")
    expect(page.get_by_role("region", name="Demand")).to_contain_text("12 travellers · 1 pair")
    press(page, "Delete trips.csv")
    press(page, "Delete for good")
    expect(page.get_by_role("button", name="Delete trips.csv")).to_have_count(0)
    assert "trips.csv" not in [item["name"] for item in ok(client.get("/v1/demand"))["items"]]


def test_points_that_are_dropped_on_the_analysis_are_chosen(page, client):
    rail = upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
    page.goto(f"/?timetable={rail['id']}&view=analysis")
    expect(page.get_by_label("Places", exact=True)).to_be_visible()
    drop(page, {"dropped.csv": b"id,lat,lon,jobs\ndropped,46.9,7.02,4\n"})
    expect(page.get_by_label("Places", exact=True).locator(":checked")).to_contain_text("dropped.csv")
