# ruff: noqa: RUF001  (the page writes spans of time with an en dash)
"""The open journey under live data, its changes, and planning onward."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.calls import ok, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import rule, tables, zipped

MORNING = "depart_at=2030-05-06T08:00"


@pytest.fixture
def store(client, request):
    """Stores a timetable of this test's own, whose trains are named as their trips."""

    def stored(*trips, **files):
        content = tables(*trips, **files)
        content["agency.txt"][0]["agency_name"] = request.node.name
        for trip in content["trips.txt"]:
            trip["trip_short_name"] = trip["trip_id"]
        return upload(client, zipped(content), "timetables", solve=False)["id"]

    return stored


def delay(client, rail, train, minutes):
    (run,) = ok(client.get(f"/v1/timetables/{rail}/runs", params={"train": train, "date": "2030-05-06"}))["items"]
    updates = [{"run": run["run"], "delay": 60 * minutes}]
    assert client.put(f"/v1/timetables/{rail}/live/test", json={"updates": updates}).json()["applied"] == 1


def opened(page):
    return page.locator(".entry[open]")


def test_the_fifth_journey_stays_open_when_another_pushes_it_off_the_page(page, client, store):
    rail = store(*(f"t{hour}: A {hour}:10, B {hour}:30" for hour in range(7, 14)))
    page.goto(f"/?timetable={rail}&from=A&to=B&{MORNING}")
    page.locator(".entry > summary").nth(4).click()
    address = page.url
    delay(client, rail, "t7", 55)
    expect(page.locator(".entry")).to_have_count(6)
    expect(opened(page)).to_contain_text("12:10 – 12:30")
    assert page.url == address
    page.goto(re.sub("journey=[^&]*", "journey=cut", address))
    expect(page.get_by_text("does not know the journey")).to_be_visible()
    expect(opened(page)).to_contain_text("08:05 – 08:25")


def test_a_missed_change_is_named_with_the_ways_on_from_there(page, client, store):
    trips = "in: A 8:00, B 8:20", "on: B 8:26, C 8:40", "next: B 9:26, C 9:40"
    rail = store(*trips, transfers=[rule("B", "B", 2, 300)])
    page.goto(f"/?timetable={rail}&from=A&to=C&{MORNING}")
    expect(opened(page).locator(".change")).to_have_text("tight change The change takes 5 min, with a minute to spare.")
    delay(client, rail, "in", 10)
    cause = "r · in is 10 min late. It reaches B name at 08:30, and misses the change to r · on at 08:26."
    expect(opened(page).get_by_role("alert")).to_have_text(cause)
    page.reload()
    expect(opened(page)).to_contain_text("Alternatives from B name")
    opened(page).get_by_role("link", name="09:26 – 09:40").click()
    expect(opened(page).locator("summary").first).to_contain_text("09:26 – 09:40")
    page.go_back()
    expect(opened(page).get_by_role("alert")).to_have_text(cause)


def test_a_guaranteed_change_says_when_it_relies_on_waiting(page, client, store):
    rail = store("in: A 8:00, B 8:20", "on: B 8:21, C 8:40", transfers=[rule("B", "B", 1)])
    page.goto(f"/?timetable={rail}&from=A&to=C&{MORNING}")
    expect(opened(page).locator("summary").first).to_contain_text("guaranteed change")
    delay(client, rail, "in", 5)
    expect(opened(page).locator(".change")).to_contain_text("relies on waiting It works only if r · on waits")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_train_plans_onward_from_aboard(page, store):
    rail = store("in: A 8:00, B 8:20, C 8:40", "on: C 8:50, D 9:10")
    page.goto(f"/?timetable={rail}&view=station&station=B&{MORNING}")
    page.locator("a.train").first.click()
    page.get_by_role("link", name="Plan onward from aboard").click()
    origin = page.get_by_role("combobox", name="From")
    expect(origin).to_have_value("Aboard r · in towards C name")
    page.get_by_role("combobox", name="To").fill("D")
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(opened(page)).to_contain_text("09:10arrives first")
    assert "from_run=" in page.url
    expect(page.get_by_role("button", name="Later journeys")).to_have_count(0)
    origin.fill("C")
    page.get_by_role("button", name="Plan", exact=True).click()
    expect(opened(page)).to_contain_text("08:50 – 09:10")
    assert "from_run=" not in page.url


def test_a_walk_along_streets_has_its_credit(page, client):
    files = [("file", path.read_bytes()) for path in (EXAMPLE_FEED, EXAMPLE_FEED.with_suffix(".osm.pbf"))]
    rail = client.post("/v1/timetables?solve=false", files=files).json()["id"]
    page.goto(f"/?timetable={rail}&from=46.90716,7.02&to=46.90608,7.02&{MORNING}")
    expect(opened(page)).to_contain_text("Walk 1,32")
    credit = page.get_by_role("link", name="© OpenStreetMap contributors")
    expect(credit).to_be_visible()
    page.locator(".entry > summary").first.click()
    expect(credit).to_have_count(0)
