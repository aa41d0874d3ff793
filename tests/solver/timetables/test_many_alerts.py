"""A train carries the most specific alerts, within a bound."""

import json

import pytest

import solver
from tests.support.feeds import feed

WHEN = "2030-05-06T08:00"
SPECIFIC = {  # the most specific last
    "route": {"route_id": "r"},
    "direction": {"route_id": "r", "direction_id": 0},
    "stop": {"stop_id": "A"},
    "route at stop": {"route_id": "r", "stop_id": "A"},
    "trip": {"trip": {"trip_id": "t"}},
}


def alert(name, *selectors, **more):
    return {"id": name, "alert": {"informed_entity": selectors, **more}}


def carriers(*entities):
    """A board item, a run and a leg, under these alerts."""
    plan = solver.read_timetable(feed("t^0: A 8:00, B 9:00"))
    live = plan.with_live(json.dumps({"header": {"gtfs_realtime_version": "2.0"}, "entity": entities}).encode())
    item = live.departures("A", WHEN)["items"][0]
    return item, live.run(item["run"]), solver.find_journeys(live, "A", "B", WHEN)["journeys"][0]["legs"][0]


def ids(carrier):
    return [each["id"] for each in carrier["alerts"]]


def test_the_most_specific_stay_and_then_the_most_severe():
    general = [alert(f"all {number}", {"route_type": 2}) for number in range(1000)]
    severe = alert("severe", {"route_type": 2}, severity_level="SEVERE")
    for carrier in carriers(*general, severe, *(alert(*each) for each in SPECIFIC.items())):
        assert ids(carrier) == ["all 0", "all 1", "all 2", "all 3", "severe", *SPECIFIC]
        assert carrier["alerts_left_out"] == 996


@pytest.mark.parametrize("level", range(1, len(SPECIFIC)))
def test_one_specific_alert_outlasts_many_of_the_next_level(level):
    broad, narrow = list(SPECIFIC.values())[level - 1 : level + 1]
    item, _, _ = carriers(*(alert(str(number), broad) for number in range(20)), alert("narrow", narrow))
    assert ids(item) == [*"012345678", "narrow"]


def test_the_bound_holds_for_a_leg_across_trips():
    plan = solver.read_timetable(feed("t~b: A 8:00, B 8:20", "u@s~b: B 8:21, C 8:40"))
    entities = [alert(f"{route}{number}", {"route_id": route}) for route in "rs" for number in range(12)]
    entities.append(alert("both", {"trip": {"trip_id": "t"}}, {"route_id": "s"}))
    live = plan.with_live(json.dumps({"header": {"gtfs_realtime_version": "2.0"}, "entity": entities}).encode())
    (leg,) = solver.find_journeys(live, "A", "C", WHEN)["journeys"][0]["legs"]
    assert (ids(leg), leg["alerts_left_out"]) == ([*(f"r{number}" for number in range(9)), "both"], 15)
    assert ids(leg["parts"][1]) == [f"s{number}" for number in range(10)]


def test_a_few_alerts_stay_whole():
    text = {"translation": [{"text": "x" * 9000}]}
    for carrier in carriers(alert("long", SPECIFIC["route"], description_text=text), alert("short", SPECIFIC["trip"])):
        assert (len(carrier["alerts"][0]["description"]), carrier["alerts_left_out"]) == (9000, 0)


@pytest.mark.parametrize("count", [1, 10])
def test_huge_alerts_are_shortened(count):
    text = {"translation": [{"text": "x" * 50_000}]}
    parts = dict.fromkeys(["header_text", "description_text", "url"], text) | {"active_period": [{"start": 1}] * 1000}
    selectors = [SPECIFIC["route"]] * 500 + [{"stop_id": "y" * 50_000}]
    for carrier in carriers(*[alert("z" * 50_000, *selectors, **parts)] * count):
        assert len(json.dumps(carrier["alerts"])) < 17_000
        assert (len(carrier["alerts"]), carrier["alerts_left_out"]) == (count, count)
        assert carrier["alerts"][0]["header"].endswith("x…") and carrier["alerts"][0]["url"] is None
