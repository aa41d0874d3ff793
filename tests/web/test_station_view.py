# ruff: noqa: RUF001  (the page writes spans of time with an en dash)
import re

import pytest
from playwright.sync_api import expect

from tests.support.calls import ok, upload
from tests.support.feeds import tables, zipped

MORNING = "depart_at=2030-05-06T08:00"


@pytest.fixture
def rail(client, request):
    """A timetable of this test's own, since its live data is changed. B2 is a twin of B."""
    trips = ["one: A 8:00, B.1 8:20, C 8:40", "two: A 9:00, B.2 9:20, C 9:40", "side: B2 8:30, C 10:00"]
    files = tables(*trips, "night: D 22:00, A 26:00, C 27:00", near={"B2": ("B", 1)}, zone="America/New_York")
    files["agency.txt"][0]["agency_name"] = request.node.name
    for number, trip in enumerate(files["trips.txt"], 1):
        trip["trip_short_name"] = str(number)
    next(stop for stop in files["stops.txt"] if stop["stop_id"] == "D")["stop_timezone"] = "America/Chicago"
    return upload(client, zipped(files), "timetables", solve=False)["id"]


def trains(page):
    return page.locator("a.train")


def send(client, rail, content):
    assert client.put(f"/v1/timetables/{rail}/live/test", json=content).json()["ignored"] == 0


def test_boards_have_twins_and_a_train_has_the_boards_dates(page, rail):
    page.goto(f"/?timetable={rail}&view=station&station=B&{MORNING}")
    expect(trains(page).locator("time").first).to_have_text("08:20")
    expect(trains(page).nth(1)).to_contain_text(re.compile("08:30.*at B2 name"))
    page.get_by_role("combobox", name="Station").fill("A")
    page.get_by_label("Board").select_option("Arrivals")
    trains(page).filter(has_text="from D name").first.click()
    stops = "Monday, 6 May 2030" + "21:00 CDTD name" + "Tuesday, 7 May 2030" + "02:00 EDTA nameyour station"
    expect(page.locator(".stops")).to_contain_text(stops)
    expect(page.get_by_text("Choose where from")).to_be_hidden()


def test_a_run_says_where_its_whole_train_comes_from_and_goes(page, client):
    content = zipped(tables("in~b: A 8:00, B 8:20", "on~b: B 8:22, C 8:40"))
    page.goto(
        f"/?timetable={upload(client, content, 'timetables', solve=False)['id']}&view=station&station=B&{MORNING}"
    )
    trains(page).first.click()
    expect(page.get_by_text("Part of a train from A name to C name.")).to_be_visible()


def test_trains_are_delayed_and_cancelled_one_by_one(page, rail):
    def open_train(number):
        page.get_by_label("Train number").fill(number)
        page.get_by_role("button", name="Find").click()
        trains(page).filter(has_text=f"r · {number}").click()
        page.get_by_text("Delay or cancel this train").click()

    def delay(minutes):
        page.get_by_label("Minutes late").fill(minutes)
        page.get_by_label("From the stop").select_option("B")
        page.get_by_role("button", name="Delay", exact=True).click()
        expect(page.locator(".stops")).to_contain_text(f"{minutes} min late")

    page.goto(f"/?timetable={rail}&view=station&date=2030-05-06")
    open_train("1")
    delay("7")
    page.get_by_role("button", name="Cancel the train").click()
    expect(page.get_by_role("heading", name="towards")).to_contain_text("cancelled")
    open_train("2")
    delay("5")
    page.goto(f"/?timetable={rail}&view=station&station=B&{MORNING}")
    expect(trains(page).nth(2)).to_contain_text(re.compile("^09:20.*5 min late, at 09:25"))
    trains(page).filter(has_text="cancelled").click()
    page.get_by_text("Delay or cancel this train").click()
    page.get_by_role("button", name="Take back the cancellation").click()
    expect(page.locator(".stops [aria-current]")).to_contain_text(re.compile("08:27.*7 min late"))
    page.get_by_role("button", name="Take back the delay").dblclick()
    expect(page.locator(".stops [aria-current]")).to_have_text("08:20B.1 nameyour stationplatform 1")
    expect(page.locator(".dispatch [role=status]")).to_have_text("The delay was taken back.")


def test_a_board_keeps_a_late_train_and_its_pages_and_can_be_read(page, client):
    files = tables(*(f"t{minute}: A.1 8:{minute}, B 9:{minute}" for minute in range(10, 40)))
    files["routes.txt"][0] |= {"route_color": "00FF00", "route_text_color": "FFFFFF"}
    rail = upload(client, zipped(files), "timetables", solve=False)["id"]
    page.goto(f"/?timetable={rail}&view=station&station=A&{MORNING}")
    expect(trains(page).first).to_contain_text("at A.1 name")
    expect(trains(page).first.locator(".badge")).to_have_css("color", "rgb(0, 0, 0)")
    run = ok(client.get(f"/v1/timetables/{rail}/departures?station=A&{MORNING}"))["items"][1]["run"]
    send(client, rail, {"updates": [{"run": run, "delay": 5400}]})
    expect(trains(page).nth(1)).to_contain_text(re.compile("^08:11.*90 min late, at 09:41"))
    page.get_by_role("button", name="Later departures").click()
    trains(page).nth(15).click()
    page.get_by_role("link", name="The station's board").click()
    expect(trains(page)).to_have_count(20)


def test_an_arrival_before_midnight_has_its_own_day_and_alerts_left_out_are_counted(page, client):
    content = zipped(tables("night: A 23:00, B 23:55-24:10, C 25:00"))
    rail = upload(client, content, "timetables", solve=False)["id"]
    alert = {"informed_entity": [{"route_id": "r"}]}
    entities = [
        {"id": str(at), "alert": alert | {"header_text": {"translation": [{"text": f"Works {at}"}]}}}
        for at in range(12)
    ]
    send(client, rail, {"header": {"gtfs_realtime_version": "2.0"}, "entity": entities})
    page.goto(f"/?timetable={rail}&view=station&station=A&{MORNING}")
    trains(page).first.click()
    expect(page.locator(".stops")).to_contain_text("23:55arrives at B name" + "Tuesday, 7 May 2030" + "00:10B name")
    expect(page.get_by_text("2 alerts are left out or shortened here.")).to_be_visible()


def test_the_desk_outlives_an_edition_and_a_lapse_is_told(page, client, rail):
    url, next_edition = "/v1/timetables/desk", zipped(tables("one: A 8:00, B.1 8:20, C 8:45", zone="America/New_York"))
    ok(client.put("/v1/aliases/desk", json={"timetable_id": rail}))
    page.goto("/")
    page.get_by_role("link", name=rail).click()
    expect(page).to_have_url(re.compile("timetable=desk"))
    page.goto(f"/?timetable=desk&view=station&station=A&{MORNING}")
    trains(page).first.click()
    page.get_by_text("Delay or cancel this train").click()
    page.get_by_label("Minutes late").fill("7")
    page.get_by_role("button", name="Delay", exact=True).click()
    expect(page.locator(".stops")).to_contain_text("08:47")

    new = upload(client, next_edition, "timetables", solve=False)["id"]
    ok(client.put("/v1/aliases/desk", json={"timetable_id": new}))
    assert client.delete(f"/v1/timetables/{rail}").status_code == 204
    expect(page.locator(".stops")).to_contain_text("08:52")
    page.get_by_role("button", name="Take back the delay").click()
    expect(page.locator(".stops")).not_to_contain_text("min late")

    ok(client.put(f"{url}/live/trips?max_age=2", json={"updates": []}))
    expect(page.get_by_text("was not renewed")).to_be_visible()
    client.delete("/v1/aliases/desk")


def test_a_board_says_when_an_announced_alert_takes_effect(page, client, rail):
    def alert(text, start):
        periods = {"communication_period": [{"start": 1}], "impact_period": [{"start": start}]}
        texts = {"header_text": {"translation": [{"text": text}]}}
        return {"id": text, "alert": {"informed_entity": [{"stop_id": "A"}], **texts, **periods}}

    saturday_noon = 1904745600
    entities = [alert("No lift", 1), alert("Closed", saturday_noon)]
    send(client, rail, {"header": {"gtfs_realtime_version": "2.0"}, "entity": entities})
    page.goto(f"/?timetable={rail}&view=station&station=A&{MORNING}")
    expect(page.locator("p.notice")).to_have_text(["No lift", "From Saturday, 11 May 2030, 12:00: Closed"])


def test_live_data_arrives_by_itself_and_what_is_open_stays_so(page, client, rail):
    page.goto(f"/?timetable={rail}&from=A&to=C&{MORNING}")
    page.locator(".entry > summary").nth(1).click()
    journey = page.locator(".entry[open]")
    journey.get_by_text("1 stop on the way").click()
    trip = {"trip_id": "two", "start_date": "20300506"}
    moved = {"stop_id": "B.1", "departure": {"delay": 300}}
    alert = {"informed_entity": [{"route_id": "r"}], "header_text": {"translation": [{"text": "No buffet"}]}}
    entities = [{"id": "1", "trip_update": {"trip": trip, "stop_time_update": [moved]}}, {"id": "2", "alert": alert}]
    send(client, rail, {"header": {"gtfs_realtime_version": "2.0"}, "entity": entities})
    expect(journey).to_contain_text("09:00 – 09:45delayed")
    expect(journey.get_by_text("platform 1, not 2")).to_be_visible()
    expect(journey.get_by_text("No buffet")).to_be_visible()

    page.route("**/v1/**", lambda route: route.abort())
    cancelled = {"id": "1", "trip_update": {"trip": trip | {"schedule_relationship": "CANCELED"}}}
    send(client, rail, {"header": {"gtfs_realtime_version": "2.0"}, "entity": [cancelled]})
    expect(page.get_by_text("delays may be out of date")).to_be_visible()
    expect(journey).to_contain_text("09:00 – 09:45")
    page.unroute("**/v1/**")
    expect(journey.get_by_role("alert")).to_have_text("r · 2 from A name is cancelled.")
    expect(page.get_by_text("cannot be reached")).to_have_count(0)
