"""Where a train comes from and goes to, across the trips that it goes on as."""

import json

import solver
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import feed, rule
from tests.support.live_messages import encoded, message

START = "2030-01-02T07:00"
CHAIN = "one~b: A 8:00, B 8:30", "two~b: B 8:32, C 8:45, D 9:00", "three~b: D 9:01, E 9:20, F 9:30"


def ends_at(timetable, station, side="departures", **options):
    (item,) = getattr(timetable, side)(station, START, count=1, **options)["items"]
    assert (item["origin"], item["destination"]) == (
        f"{item['origin_station']} name",
        f"{item['destination_station']} name",
    )
    run = timetable.run(item["run"])
    assert all(run[name] == item[name] for name in ("origin", "origin_station", "destination", "destination_station"))
    return item["origin_station"] + item["destination_station"]


def names(timetable):
    return {item["trip"]: item["run"] for item in timetable.runs(date="2030-01-02")["items"]}


def updated(timetable, **updates):
    runs = names(timetable)
    return timetable.with_live(
        json.dumps({"updates": [{"run": runs[trip], **updates[trip]} for trip in updates]}).encode()
    )


def test_every_part_shows_both_ends():
    timetable = solver.read_timetable(feed(*CHAIN))
    assert {ends_at(timetable, "A"), ends_at(timetable, "C"), ends_at(timetable, "F", "arrivals")} == {"AF"}
    runs = names(timetable)
    middle = timetable.run(runs["two"])
    assert (middle["continues_from"], middle["continues_as"]) == ([runs["one"]], [runs["three"]])


def test_live_data_shortens_the_train():
    plan = solver.read_timetable(feed(*CHAIN))
    assert ends_at(updated(plan, one={"delay": 600}), "C") == "AF"
    assert ends_at(updated(plan, three={"cancelled": True}), "A") == "AD"
    assert ends_at(updated(plan, three={"skip": ["F"]}, one={"skip": ["A"]}), "C") == "BE"
    assert ends_at(updated(plan, one={"delay": 600}, two={"delay": 0}), "C") == "BF"
    all_off = {trip: {"cancelled": True} for trip in ("one", "two", "three")}
    assert ends_at(updated(plan, **all_off), "C", cancelled=True) == "AF"


def test_a_train_that_divides_and_a_bus_that_circles():
    rules = [rule("", "", 4, from_trip="t", to_trip=trip) for trip in ("short", "long")]
    data = feed("t: A 8:00, B 8:30", "short: B 8:35, C 8:50", "long: B 8:35, D 9:50", transfers=rules)
    assert ends_at(solver.read_timetable(data), "A") == "AD"
    circling = feed("t~b: A 8:00, X 8:10, B 8:30", "u~b: B 8:30, Y 8:40, A 9:00", "v~b: A 9:00, X 9:10, B 9:30")
    assert ends_at(solver.read_timetable(circling), "X") == "AB"


def test_a_train_is_found_by_the_number_that_live_data_gives_it():
    update = {"trip": {"trip_id": "two", "start_date": "20300102"}, "trip_properties": {"trip_short_name": "IC 99"}}
    timetable = solver.read_timetable(feed(*CHAIN)).with_live(encoded(message(update)))
    assert [item["trip"] for item in timetable.runs("99", date="2030-01-02")["items"]] == ["two"]


@needs_data
def test_a_belgian_train_crosses_the_border():
    timetable = solver.read_timetable(feed_bytes("sncb"))
    items = timetable.departures("Luxembourg (l)", "2019-06-04T08:05", count=3)["items"]
    (item,) = (item for item in items if item["train"] == "4631")
    run = timetable.run(item["run"])
    onward = timetable.run(run["continues_as"][0])
    assert item["destination"] == onward["destination"] != run["stops"][-1]["name"]
    assert onward["origin"] == "Luxembourg (l)"
