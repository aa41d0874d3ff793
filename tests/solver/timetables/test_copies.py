"""One train that feeds list several times."""

import json

import pytest

import solver
from tests.support.bundles import of_zips
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import METRE, rule, service, tables, zipped
from tests.support.live_messages import encoded, message
from tests.support.plain_journeys import moment

DAY = "2030-05-06"
WHOLE = "whole: A 8:00, B 8:20-8:30, C 9:00-9:02, D 9:30"
HEAD, TAIL = "head: A 8:00, B 8:20", "tail: B 8:30, C 9:00-9:02, D 9:30"


def numbered(*trips, number="701", north=0, **details):
    """The stations A to F lie in the same places in every feed, but for so many metres `north`."""
    files = tables(*trips, **details)
    files["stops.txt"] = [
        {"stop_id": name, "stop_name": f"{name} name", "stop_lat": 40 + (10_000 * at + north) * METRE, "stop_lon": 5}
        for at, name in enumerate("ABCDEF")
    ]
    for trip in files["trips.txt"]:
        trip["trip_short_name"] = "9" if trip["trip_id"].startswith("other") else number
    return files


def read(*trips, **details):
    return solver.read_timetable(zipped(numbered(*trips, **details)))


def in_two_feeds(east=WHOLE, west=WHOLE, **details):
    return solver.read_timetable(of_zips(east=numbered(east), west=numbered(west, north=10, **details)))


def board(timetable, station, day=DAY, side="departures", **options):
    items = getattr(timetable, side)(f"{station} name", f"{day}T00:00", max_duration=86_000, **options)["items"]
    return [f"{item['trip']} {item[side[:-1]][11:16]}" for item in items]


def runs(timetable, day=DAY, **options):
    return [item["trip"] for item in timetable.runs(date=day, **options)["items"]]


def arrival(timetable, origin, target, day=DAY, **options):
    answer = solver.find_journeys(
        timetable, f"{origin} name", f"{target} name", f"{day}T07:00", max_duration=30_000, **options
    )
    return min((journey["arrival"][11:16] for journey in answer["journeys"]), default=None)


def update(trip, relationship="SCHEDULED", **more):
    return {"trip": {"trip_id": trip, "start_date": "20300506", "schedule_relationship": relationship}, **more}


def updated(timetable, *updates, **details):
    return timetable.with_live(encoded(message(*updates)), **details)


def test_the_copy_that_goes_the_farthest_is_listed():
    timetable = read(HEAD, TAIL, WHOLE)
    assert board(timetable, "A") == ["whole 08:00"] and board(timetable, "B") == ["whole 08:30"]
    assert board(timetable, "D", side="arrivals") == ["whole 09:30"]
    assert runs(timetable) == runs(timetable, train="701") == ["whole"]


@pytest.mark.parametrize(
    ("west", "details", "count"),
    [
        (WHOLE, {}, 1),
        (WHOLE, {"number": "RE 0701"}, 1),
        ("t: A 9:00, B 9:20-9:30, C 10:00-10:02, D 10:30", {"zone": "Africa/Lagos"}, 1),
        ("t: A 8:00, F 8:10 noboard noalight, B 8:20-8:30, C 9:00", {}, 1),
        (WHOLE, {"number": "703"}, 2),
        ("t: A 8:00, B 8:21-8:30, C 9:00-9:02, D 9:30", {}, 2),
        ("t: A 8:00, B 8:20-8:30, E 9:00", {}, 2),
    ],
)
def test_what_makes_a_copy(west, details, count):
    timetable = in_two_feeds(west=west, **details)
    assert len(board(timetable, "A")) == len(runs(timetable)) == count
    cancelled = updated(timetable, update("east:whole", "CANCELED"))
    assert len(board(cancelled, "A", cancelled=False)) == count - 1


@pytest.mark.parametrize(
    ("trips", "count"),
    [
        (["t: A 8:00, B 8:20", "u: A 8:00, B 8:20"], 1),
        (["t~1: A 8:00, B 8:20", "u~2: A 8:00, B 8:20"], 2),
        (["t: A 8:00, B 8:20", "u@s: A 8:00, B 8:20"], 2),
        (["t: A 8:00, B 8:20", "u: A 8:00, B 8:20, C 8:30"], 2),
    ],
)
def test_trips_without_a_number_must_be_alike_throughout(trips, count):
    timetable = read(*trips, number="")
    assert len(board(timetable, "A")) == len(runs(timetable)) == count


def test_copies_are_told_date_by_date():
    calendar = [service("early", end="20300506"), service("late", start="20300506")]
    timetable = read("t#early: A 8:00, B 8:20", "u#late: A 8:00, B 8:20", calendar=calendar)
    for day, trip in ("2030-05-05", "t"), (DAY, "t"), ("2030-05-07", "u"):
        assert board(timetable, "A", day) == [f"{trip} 08:00"] and runs(timetable, day) == [trip]
    cancelled = updated(timetable, update("t", "CANCELED"))
    assert [arrival(cancelled, "A", "B", day) for day in (DAY, "2030-05-07")] == [None, "08:20"]


def test_a_copy_may_belong_to_the_next_date():
    timetable = read("night: A 23:00, B 31:20-31:30, C 32:00", "morning: B 7:30, C 8:00")
    assert board(timetable, "B") == ["night 07:30"]
    assert arrival(updated(timetable, update("night", "CANCELED")), "B", "C", "2030-05-07") is None


def test_pages_list_each_train_once():
    timetable = read(WHOLE, TAIL, "other: B 8:30, E 9:00")
    first = timetable.departures("B", f"{DAY}T08:00", count=1)
    second = timetable.departures("B", cursor=first["later"])
    third = timetable.departures("B", cursor=second["later"])
    assert [page["items"][0]["trip"] for page in (first, second, third)] == ["whole", "other", "whole"]
    assert third["items"][0]["departure"].startswith("2030-05-07")


def test_no_journey_is_lost():
    """Only the shorter copy has a timed transfer, a continuation, and a route that the traveller allows."""
    transfers = [
        rule("B", "B", 1, from_trip="head", to_trip="other"),
        rule("", "", 4, from_trip="head", to_trip="other2"),
    ]
    timetable = read(
        WHOLE, "head@s: A 8:00, B 8:20", "other: B 8:20, E 8:40", "other2: B 8:20, F 8:50", transfers=transfers
    )
    assert [arrival(timetable, "A", target) for target in "DEF"] == ["09:30", "08:40", "08:50"]
    assert board(timetable, "A", exclude_routes=["r"]) == ["head 08:00"] and runs(timetable, route="s") == ["head"]


@pytest.mark.parametrize("named", ["whole", "head", "tail"])
def test_a_cancellation_holds_for_all(named):
    timetable = read(HEAD, TAIL, WHOLE)
    [run] = [
        item["run"] for item in read(HEAD, TAIL, WHOLE, number="").runs(date=DAY)["items"] if item["trip"] == named
    ]
    plain = json.dumps({"updates": [{"run": run, "cancelled": True}]}).encode()
    for cancelled in updated(timetable, update(named, "CANCELED")), timetable.with_live(plain):
        assert arrival(cancelled, "A", "B") is arrival(cancelled, "B", "D") is None
        assert board(cancelled, "B", cancelled=True) == ["whole 08:30"]


def test_the_other_branch_of_a_train_that_divides_runs_on():
    timetable = updated(read(WHOLE, HEAD, "wing: A 8:00, B 8:20-8:35, E 9:00"), update("whole", "CANCELED"))
    assert [arrival(timetable, "A", target) for target in "DE"] == [None, "09:00"]


@pytest.mark.parametrize(("named", "other"), [("east", "west"), ("west", "east")])
def test_only_the_copy_that_was_cancelled_revives_the_train(named, other):
    cancelled = updated(in_two_feeds(), update("whole", "CANCELED"), source="a", feed=named)
    assert arrival(updated(cancelled, update("whole", delay=60), source="b", feed=other), "A", "D") is None
    assert arrival(updated(cancelled, update("whole", delay=60), source="b", feed=named), "A", "D") == "09:31"


def test_delays_and_skipped_stops_hold_for_all():
    late = [{"stop_id": "B", "departure": {"delay": 600}}, {"stop_id": "C", "schedule_relationship": "SKIPPED"}]
    for named in "tail", "whole":
        timetable = updated(read(WHOLE, TAIL), update("whole", delay=60), update(named, stop_time_update=late))
        assert board(timetable, "B") == ["whole 08:40"]
        assert [arrival(timetable, "B", target) for target in "CD"] == [None, "09:40"]
        assert board(timetable, "A") == ["whole 08:01" if named == "tail" else "whole 08:00"]
    assert arrival(updated(read(WHOLE, HEAD), update("head", delay=300)), "B", "D") == "09:35"


@pytest.mark.parametrize("order", [1, -1])
def test_an_estimate_for_one_copy_does_not_move_a_time_that_is_given_for_another(order):
    whole = update("whole", stop_time_update=[{"stop_id": stop, "arrival": {"delay": 120}} for stop in "BC"])
    tail = update("tail", stop_time_update=[{"stop_id": "B", "departure": {"delay": 60}}])
    timetable = updated(read(WHOLE, TAIL), *[whole, tail][::order])
    assert board(timetable, "B") == ["whole 08:31"]
    assert [arrival(timetable, *pair) for pair in ("AB", "AC", "BC")] == ["08:22", "09:02", "09:02"]


@pytest.mark.parametrize("order", [1, -1])
def test_nor_does_the_delay_of_a_whole_copy(order):
    tail = update("tail", stop_time_update=[{"stop_id": "B", "departure": {"delay": 0}}])
    timetable = updated(read(WHOLE, TAIL), *[update("whole", delay=1200), tail][::order])
    assert (board(timetable, "A"), board(timetable, "B")) == (["whole 08:10"], ["whole 08:30"])


@pytest.mark.parametrize("copy", [HEAD, TAIL])
def test_an_update_without_times_leaves_a_copy_the_trains_delay(copy):
    name = copy.partition(":")[0]
    timetable = updated(read(WHOLE, copy), update("whole", delay=600), update(name))
    assert (board(timetable, "A"), board(timetable, "B")) == (["whole 08:10"], ["whole 08:40"])
    assert (arrival(timetable, "A", "B"), arrival(timetable, "B", "D")) == ("08:30", "09:40")


def test_a_layover_absorbs_the_late_arrival_of_a_copy_that_ends_there():
    late = update("head", stop_time_update=[{"stop_id": "B", "arrival": {"delay": 300}}])
    timetable = updated(read(WHOLE, HEAD), late)
    assert (arrival(timetable, "A", "B"), board(timetable, "B")) == ("08:25", ["whole 08:30"])


def test_a_replacement_stands_for_all():
    calls = [
        {"stop_id": stop, "departure": {"time": moment(f"{DAY}T{time}Z")}}
        for stop, time in (("A", "08:10"), ("D", "09:50"))
    ]
    timetable = in_two_feeds()
    for feed in "east", "west":
        timetable = updated(timetable, update("whole", "REPLACEMENT", stop_time_update=calls), source=feed, feed=feed)
        assert board(timetable, "A") == [f"{feed}:whole 08:10"] and arrival(timetable, "A", "D") == "09:50"


def test_an_alert_holds_for_all():
    alerts = [{"id": name, "alert": {"informed_entity": [{"trip": {"trip_id": name}}]}} for name in ("tail", "other")]
    timetable = read(WHOLE, TAIL, "other: A 6:00, B 7:00").with_live(encoded(message() | {"entity": alerts}))
    items = [timetable.departures(station, f"{DAY}T08:00", count=1)["items"][0] for station in "AB"]
    assert [[alert["id"] for alert in item["alerts"]] for item in items] == [[], ["tail"]]


@pytest.mark.parametrize("named", ["whole", "tail"])
@pytest.mark.parametrize(
    ("change", "listed"),
    [
        ({"type": "remove"}, []),
        ({"type": "shift", "seconds": 600}, ["whole 08:40"]),
        ({"type": "speed", "factor": 2}, ["whole 08:15"]),
    ],
)
def test_a_scenario_changes_the_whole_train(named, change, listed):
    assert board(read(WHOLE, TAIL, "other: E 8:00, F 9:00").with_changes([change | {"trips": [named]}]), "B") == listed


@pytest.mark.parametrize(
    ("change", "arrives"), [({"type": "remove"}, None), ({"type": "shift", "seconds": 60}, "08:40")]
)
def test_a_scenario_leaves_a_copy_its_other_dates_and_its_rules(change, arrives):
    trips = "t#early: A 8:00, B 8:20", "u: A 8:00, B 8:20", "other: B 8:21, E 8:40"
    calendar = [service(), service("early", "1000000", end="20300506")]
    timetable = read(*trips, calendar=calendar, transfers=[rule("B", "B", 1, from_trip="u", to_trip="other")])
    changed = timetable.with_changes([change | {"trips": ["t"]}])
    assert board(changed, "A") == (["t 08:01"] if arrives else []) and arrival(changed, "A", "E") == arrives
    for day in "2030-05-05", "2030-05-13":
        assert board(changed, "A", day) == ["u 08:00"] and arrival(changed, "A", "E", day) == "08:40"


def test_a_headway_replaces_the_copies_in_another_feed():
    change = {"type": "headway", "routes": ["east:r"], "from": "7:50", "to": "8:30", "seconds": 1200}
    for changes in [change], [change, change | {"routes": ["west:r"]}]:
        assert [item[-5:] for item in board(in_two_feeds().with_changes(changes), "A")] == ["07:50", "08:10"]


def test_each_copy_may_be_removed_in_turn():
    changes = [{"type": "remove", "trips": [trip]} for trip in ("whole", "tail")]
    assert runs(read(WHOLE, TAIL, "other: E 8:00, F 9:00").with_changes(changes)) == ["other"]


@needs_data
def test_renfe_lists_each_train_once():
    timetable = solver.read_timetable(feed_bytes("renfe"))
    items = timetable.departures("Barcelona-Sants", "2022-07-08T00:00", count=1000, max_duration=86_399)["items"]
    assert len(items) == len({(item["train"], item["departure"]) for item in items}) == 164
    [run] = timetable.runs(date="2022-07-08", train="03092")["items"]
    cancelled = timetable.with_live(json.dumps({"updates": [{"run": run["run"], "cancelled": True}]}).encode())
    assert "03092" in str(solver.find_journeys(timetable, "71801", "60000", "2022-07-08T08:55"))
    assert "03092" not in str(solver.find_journeys(cancelled, "71801", "60000", "2022-07-08T08:55"))
