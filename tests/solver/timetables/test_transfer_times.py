"""How long a change takes by default, with slack, and between feeds."""

from itertools import pairwise

import pytest

import solver
from tests.support.data import DATA, feed_bytes, needs_data
from tests.support.feeds import METRE, rule, tables, zipped
from tests.support.plain_journeys import moment

START = "2030-01-02T08:00"
EVERY_SECOND = [{"trip_id": "u", "start_time": "8:10:00", "end_time": "8:30:00", "headway_secs": 1}]
RAIL, BUS = 2, 3


def network(*trips, kind=RAIL, north=(), names=(), **details):
    files = tables(*trips, **details)
    for route in files["routes.txt"]:
        route["route_type"] = kind
    for stop in files["stops.txt"]:
        stop["stop_lat"] = 40 + dict(north)[stop["stop_id"].split(".")[0]] * METRE if north else stop["stop_lat"]
        stop["stop_name"] = dict(names).get(stop["stop_id"], stop["stop_name"])
    return zipped(files)


def change_time(timetable, **options):
    """Train t arrives at 08:10, and u leaves every second and takes ten minutes."""
    seconds = solver.solve_timetable(timetable, START, **options).travel_time("A", "C")
    journeys = solver.find_journeys(timetable, "A", "C", START, **options)["journeys"]
    assert seconds == (journeys[0]["duration"] if journeys else None)
    return seconds and seconds - 1200


def one_feed(**details):
    return solver.read_timetable(network("t: A 8:00, B 8:10", "u: B 0:00, C 0:10", frequencies=EVERY_SECOND, **details))


@pytest.mark.parametrize(
    ("details", "seconds"),
    [
        ({}, 300),
        ({"kind": 101}, 300),
        ({"transfers": [rule("C", "C", 0)]}, 300),
        ({"transfers": [rule("C", "C", 2, 600)]}, 120),
        ({"kind": BUS}, 120),
        ({"kind": 1}, 120),
        ({"north": {"A": 0, "B": 900, "C": 1800}}, 120),
    ],
)
def test_main_line_rail_without_times_of_its_own_takes_five_minutes(details, seconds):
    timetable = one_feed(**details)
    assert (
        change_time(timetable) == solver.find_journeys(timetable, "A", "C", START)["options"]["min_transfer"] == seconds
    )
    assert change_time(timetable, min_transfer=60) == 60


def test_a_scenario_keeps_the_default_of_its_base():
    files = tables("t: A 8:00, B 8:10", "u@bus: B 8:13, C 8:23", "v@spare: X 8:00, Y 9:00", "w@spare: Y 9:00, X 9:50")
    files["routes.txt"][0]["route_type"] = BUS
    base = solver.read_timetable(zipped(files))
    for timetable in base, base.with_changes([{"type": "remove", "routes": ["spare"]}]):
        assert solver.find_journeys(timetable, "A", "C", START, max_duration=3600)["journeys"] == []


def test_slack_is_added_to_changes_alone():
    assert change_time(one_feed(), transfer_slack=30) == 330
    data = network("t~b: A 8:00, B 8:10", "u~b: B 8:10, N 8:20", near={"C": ("N", 119)})
    assert solver.solve_timetable(solver.read_timetable(data), START, transfer_slack=900).travel_time("A", "C") == 1339
    with pytest.raises(solver.InputError, match="transfer_slack"):
        change_time(one_feed(), transfer_slack=-1)


def two_feeds(metres=0, name="Border", kinds=(RAIL, RAIL), rules=(None, None)):
    """Feed x arrives at its B, and feed y leaves from its own, so many metres on."""
    x = network(
        "t: A 8:00, B 8:10", kind=kinds[0], north={"A": 0, "B": 9000}, names={"B": "Border (y)"}, transfers=rules[0]
    )
    north = {"B": 9000 + metres, "C": 20_000}
    y = network(
        "u: B 0:00, C 0:10", kind=kinds[1], north=north, names={"B": name}, transfers=rules[1], frequencies=EVERY_SECOND
    )
    return solver.read_timetable(zipped({"x.zip": x, "y.zip": y}))


@pytest.mark.parametrize(
    ("details", "seconds"),
    [
        ({"metres": 1499}, 300),
        ({"metres": 1501}, None),
        ({"metres": 1000, "name": "Border Road"}, None),
        ({"metres": 1000, "kinds": (RAIL, BUS)}, None),
        ({"metres": 239, "kinds": (BUS, BUS)}, 279),
    ],
)
def test_rail_stations_of_one_name_are_one_place(details, seconds):
    assert change_time(two_feeds(**details)) == seconds


def test_one_place_needs_no_walk():
    timetable = two_feeds(metres=1000)
    assert change_time(timetable, walk_radius=0, min_transfer=0) == 0
    *_, last = solver.find_journeys(timetable, "A", "y:B", START)["journeys"][0]["legs"]
    assert (last["distance"], last["change"], last["arrival"][11:16]) == (0, True, "08:10")
    assert change_time(two_feeds(metres=239), walk_radius=0, min_transfer=0) == 279
    assert timetable.departures("Border (y)", START)["stations"] == ["x:B", "y:B"]


@pytest.mark.parametrize(
    ("rules", "seconds"),
    [
        ((None, None), 120),
        (([rule("B", "B", 2, 420)], None), 420),
        ((None, [rule("B", "B", 2, 420)]), 420),
        (([rule("B", "B", 2, 420)], [rule("B", "B", 2, 480)]), 480),
        (([rule("B", "B", 2, 30)], [rule("B", "B", 1)]), 120),
        (([rule("A", "A", 2, 420)], None), 120),
        (([rule("B", "A", 2, 420)], None), 120),
        (([rule("B", "B", 2, 420, from_route="r")], None), 120),
    ],
)
def test_a_change_between_feeds_takes_what_either_asks(rules, seconds):
    assert change_time(two_feeds(kinds=(BUS, BUS), rules=rules)) == seconds


def test_each_feed_keeps_its_own_default():
    timetable = two_feeds(kinds=(RAIL, BUS))
    assert change_time(timetable) == 300
    assert solver.find_journeys(timetable, "A", "C", START)["options"]["min_transfer"] is None
    trains = network("far: Y 8:00, Z 9:00", north={"Y": 90_000, "Z": 99_000})
    buses = network("t: A 8:00, B 8:10", "u: B 0:00, C 0:10", kind=BUS, frequencies=EVERY_SECOND)
    assert change_time(solver.read_timetable(zipped({"trains.zip": trains, "buses.zip": buses}))) == 120


def changes_of(answer):
    rides = [leg for leg in answer["journeys"][0]["legs"] if leg["mode"] == "ride"]
    return [moment(other["departure"]) - moment(one["arrival"]) for one, other in pairwise(rides)]


@needs_data
def test_germany_and_belgium():
    db, sncb = (solver.read_timetable(feed_bytes(name)) for name in ("db_fernverkehr", "sncb"))
    assert changes_of(solver.find_journeys(db, "Duisburg Hbf", "Ulm Hbf", "2018-12-14T08:00")) == [300, 420]
    assert changes_of(solver.find_journeys(sncb, "Ostende", "Namur", "2019-06-04T08:00")) == [300, 420]
    assert changes_of(solver.find_journeys(sncb, "Ostende", "Namur", "2019-06-04T08:00", transfer_slack=600)) == [2280]
    both = solver.read_timetable([DATA / "gtfs" / f"{name}.zip" for name in ("db_fernverkehr", "sncb")])
    to_aachen = solver.find_journeys(both, "Welkenraedt", "db_fernverkehr:8000001", "2019-06-04T08:00")
    assert to_aachen["journeys"][0]["arrival"] == "2019-06-04T08:56:00+02:00"
    assert min(changes_of(solver.find_journeys(both, "Mons", "Köln Hbf", "2019-06-04T07:30"))) >= 300
