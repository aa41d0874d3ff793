"""Lists of routes and runs, and stop patterns."""

import datetime

import pytest

import solver
from tests.support.bundles import of_zips
from tests.support.data import EXAMPLE_FEED, feed_bytes, needs_data
from tests.support.feeds import feed, service, tables, zipped
from tests.support.live_messages import encoded, message
from tests.support.plain_journeys import moment

DAY = "2030-01-02"


@pytest.fixture(scope="module")
def lakeland():
    return solver.read_timetable(EXAMPLE_FEED)


def trips_in(page):
    return [item["trip"] for item in page["items"]]


@pytest.mark.parametrize(("text", "wanted"), [("", "R1 R2 IC N F"), ("VALL", "R1 IC"), ("r2", "R2"), ("alley", "")])
def test_routes_are_searched_by_the_starts_of_words(lakeland, text, wanted):
    assert [route["id"] for route in lakeland.routes(text)["items"]] == wanted.split()


def test_patterns_group_trips_by_stops_and_direction():
    trips = "a^0: A 8:00, C 9:00", "b^0: A 8:00, B 8:30, C 9:00", "c^0: A 9:00, B 9:30, C 9:50", "d^1: C 8:00, A 9:00"
    often = [{"trip_id": "d", "start_time": "08:00:00", "end_time": "11:00:00", "headway_secs": 3600}]
    route = solver.read_timetable(feed(*trips, "e@other: A 8:00, C 9:00", frequencies=often)).route("r")
    assert [
        (each["trip_count"], each["direction"], each["headsign"], "".join(stop["stop"] for stop in each["stops"]))
        for each in route["patterns"]
    ] == [(3, 1, "A name", "CA"), (2, 0, "C name", "ABC"), (1, 0, "C name", "AC")]


def test_lang_picks_translated_names():
    rows = [("routes", "route_short_name", "r", "Linie"), ("stops", "stop_name", "A", "Ah")]
    columns = "table_name", "field_name", "record_id", "translation"
    translations = [dict(zip(columns, row, strict=True), language="de") for row in rows]
    timetable = solver.read_timetable(feed("t: A 8:00, B 9:00", translations=translations))
    route = timetable.route("r", lang="de-CH")
    assert (route["name"], [stop["name"] for stop in route["patterns"][0]["stops"]]) == ("Linie", ["Ah", "B name"])
    assert timetable.network(lang="de")["features"][0]["properties"]["name"] == "Linie"
    assert [timetable.routes(lang=lang)["items"][0]["name"] for lang in ("de", "fr", None)] == ["Linie", "r", "r"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("73", "a b"), ("ICE 73", "a"), ("ice73", "a"), (" ic-73", "b"), ("173", "c"), ("7", ""), ("ICE", ""), ("?", "")],
)
def test_a_train_is_found_by_its_whole_number_however_it_is_written(text, wanted):
    files = tables("a: A 8:00, B 9:00", "b@IC: A 9:00, B 10:00", "c: A 10:00, B 11:00")
    for row, number in zip(files["trips.txt"], ["ICE 73", "00073", "ICE173"], strict=True):
        row["trip_short_name"] = number
    assert trips_in(solver.read_timetable(zipped(files)).runs(text, date=DAY)) == wanted.split()


def test_runs_are_those_of_the_service_date():
    calendar = [service(), service("thursdays", "0001000")]
    timetable = solver.read_timetable(feed("late: A 25:00, B 26:00", "t#thursdays: A 8:00, B 9:00", calendar=calendar))
    [late] = timetable.runs(date=DAY)["items"]
    assert (late["date"], late["departure"], late["to"]["stop"]) == (DAY, "2030-01-03T01:00:00+00:00", "B")
    assert trips_in(timetable.runs(date=datetime.date(2030, 1, 3))) == ["t", "late"]


def test_pages_fit_together(lakeland):
    whole = lakeland.runs(route="Valley line", date=DAY)
    pages = [lakeland.runs(route="R1", date=DAY, limit=7, offset=offset) for offset in range(0, whole["total"], 7)]
    departures = [item["departure"] for item in whole["items"]]
    assert len(pages) > 2 and departures == sorted(departures)
    assert [item for page in pages for item in page["items"]] == whole["items"]


def test_live_data_changes_runs_but_not_their_order():
    def update(trip, kind="SCHEDULED", route="r", **more):
        about = {"trip_id": trip, "route_id": route, "start_date": "20300102", "schedule_relationship": kind}
        return {"trip": about, **more}

    plan = solver.read_timetable(feed(*(f"{name}: A {hour}:00, B {hour}:30" for hour, name in enumerate("abcd", 10))))
    calls = [{"stop_id": stop, "departure": {"time": moment(f"{DAY}T11:{at}Z")}} for stop, at in (("A", 10), ("B", 40))]
    updates = [update("a", delay=7200), update("b", "CANCELED"), update("c", "DELETED")]
    added = [update("x", "ADDED", stop_time_update=calls), update("y", "ADDED", "unknown", stop_time_update=calls)]
    live = plan.with_live(encoded(message(*updates, *added)))
    page = live.runs(route="r", date=DAY)
    shown = [(item["trip"], item["departure_delay"], item["cancelled"]) for item in page["items"]]
    assert (shown, page["total"]) == (
        [("a", 7200, False), ("b", None, True), ("x", None, False), ("d", None, False)],
        4,
    )
    assert (
        [live.run(item["run"])["trip"] for item in page["items"]]
        == trips_in(page)
        == trips_in(live.runs("r", date=DAY))
    )
    assert trips_in(live.runs(date=DAY, live=False)) == trips_in(live.runs(date="2030-01-03")) == list("abcd")


def test_local_times_carry_each_stops_offset():
    files = tables("t: A 8:00, B 9:00")
    files["stops.txt"][1]["stop_timezone"] = "Europe/Berlin"
    timetable = solver.read_timetable(zipped(files))
    [item] = timetable.runs(date=DAY, local_times=True)["items"]
    assert (item["departure"][11:], item["arrival"][11:]) == ("08:00:00+00:00", "10:00:00+01:00")
    assert timetable.run(item["run"], local_times=True)["stops"][1]["arrival"] == item["arrival"]


def test_several_feeds_need_a_label_only_for_a_shared_id():
    both = solver.read_timetable(
        of_zips(one=tables("t: A 8:00, B 9:00"), two=tables("t: A 7:00, B 9:00", "u@q: A 9:00, B 9:30"))
    )
    assert (both.route("q")["id"], trips_in(both.runs(route="one:r", date=DAY))) == ("two:q", ["one:t"])
    with pytest.raises(solver.InputError, match="'one:r', 'two:r'"):
        both.route("r")


def test_a_connection_list_has_dates_only_if_its_times_have():
    rows = [f"A,B,2030-01-0{day}T08:00,2030-01-0{day}T09:00,RE {day - 1}\n" for day in (2, 3)]
    dated = solver.read_timetable(("from,to,departure,arrival,trip\n" + "".join(rows)).encode())
    assert [trips_in(page) for page in (dated.runs(), dated.runs(date=DAY), dated.runs("2"))] == [
        ["RE 1", "RE 2"],
        ["RE 1"],
        ["RE 2"],
    ]
    assert dated.routes()["total"] == 0
    with pytest.raises(solver.InputError, match="no dates"):
        solver.read_timetable(b"from,to,departure,arrival\nA,B,1,2\n").runs(date=DAY)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"date": "2 May"}, "must be a date"), ({"date": "1999-01-01"}, "service period"), ({"limit": 1001}, "`limit`")],
)
def test_bad_options_are_named(lakeland, options, cause):
    with pytest.raises(solver.InputError, match=cause):
        lakeland.runs(**options)


@needs_data
def test_a_real_train_by_its_number_on_a_busy_day_by_default():
    page = solver.read_timetable(feed_bytes("db_fernverkehr")).runs("ice73")
    [item] = page["items"]
    assert (item["train"], item["from"]["name"], item["departure"]) == (
        "ICE 73",
        "Kiel Hbf",
        "2018-12-12T07:13:00+01:00",
    )
    assert page["warnings"][0]["code"] == "now-outside-service-period"
