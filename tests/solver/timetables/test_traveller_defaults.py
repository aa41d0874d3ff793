"""What a traveller gets with no option set: names, local times, and calls that are no stops."""

import polars as pl
import pytest

import solver
from solver.runtime.errors import AmbiguousNameError, UnknownNameError
from tests.support.data import EXAMPLE_FEED, feed_bytes, needs_data
from tests.support.feeds import feed, tables, zipped

START = "2030-01-02T07:00"


def with_names(names, *trips, **details):
    files = tables(*trips, **details)
    for stop in files["stops.txt"]:
        stop["stop_name"] = names.get(stop["stop_id"], stop["stop_name"])
    return solver.read_timetable(zipped(files))


def rides(answer):
    return [leg for leg in answer["journeys"][0]["legs"] if leg["mode"] == "ride"]


@pytest.fixture(scope="module")
def two_levels():
    trips = "upper: A 8:00, U 8:30, B 10:00", "lower: A 8:05, L 8:35, B 9:00", "other: F 8:00, B 8:40"
    names = {"U": "Central", "L": "Central (low level)", "F": "Far"}
    translations = [{"table_name": "stops", "field_name": "stop_name", "record_id": "U", "language": "de"}]
    translations[0]["translation"] = "Hauptbahnhof"
    return with_names(names, *trips, near={"L": ("U", 200)}, translations=translations)


@pytest.mark.parametrize("name", ["Central", "central (LOW level)", "Hauptbahnhof", "U~all"])
def test_a_name_stands_for_all_its_twins(two_levels, name):
    board = two_levels.departures(name, START, max_duration=7200)
    assert ([item["trip"] for item in board["items"]], board["warnings"]) == (["upper", "lower"], [])
    assert [ride["trip"] for ride in rides(solver.find_journeys(two_levels, "A", "B", START, via=[name]))] == ["lower"]
    assert solver.find_journeys(two_levels, name, "B", "2030-01-02T08:35")["journeys"][0]["duration"] == 1500
    assert solver.solve_timetable(two_levels, "2030-01-02T08:35").travel_time(name, "B") == 1500
    assert sorted(two_levels.station(name)["members"]) == ["L", "U"]


def test_a_matrix_has_each_twin_once(two_levels):
    named = solver.solve_timetable(two_levels, START, sources=["Central", "Central (low level)", "F"])
    assert named.matrix().shape[0] == 3
    assert solver.solve_timetable(two_levels, "2030-01-02T08:35", sources=["L"]).travel_time("Central", "B") == 1500
    with pytest.raises(solver.InputError, match="more than once"):
        solver.solve_timetable(two_levels, START, sources=["Central", "U"])


def test_an_id_stays_exact(two_levels):
    assert [item["trip"] for item in two_levels.departures("U", START, max_duration=7200)["items"]] == ["upper"]
    assert rides(solver.find_journeys(two_levels, "A", "B", START, via=["U"]))[0]["trip"] == "upper"


def test_search_and_candidates_merge_twins(two_levels):
    assert [item["id"] for item in two_levels.search_stations("central")["items"]] == ["U~all"]
    assert len(two_levels.search_stations("central", merge=False)["items"]) == 2
    with pytest.raises(UnknownNameError) as refusal:
        two_levels.departures("Centrl", START)
    assert [(each["id"], each["members"]) for each in refusal.value.candidates] == [("U~all", ["U", "L"])]


def test_namesakes_far_apart_are_offered_once_each():
    names = {"A": "Mill", "A2": "Mill", "B": "Mill"}
    timetable = with_names(names, "t: A 8:00, B 9:00, A2 10:00", near={"A2": ("A", 50)})
    with pytest.raises(AmbiguousNameError) as refusal:
        timetable.departures("Mill", START)
    assert [each["id"] for each in refusal.value.candidates] == ["A~all", "B"]


def test_a_row_of_twins_is_one_station_though_its_ends_are_far_apart():
    near = {"B": ("A", 180), "C": ("A", 360)}
    timetable = with_names(dict.fromkeys("ABC", "Mill"), "t: A 8:00, B 8:01, C 8:02, D 9:00", near=near)
    assert timetable.departures("Mill", START)["stations"] == ["A", "B", "C"]


@pytest.mark.parametrize(("trips", "first"), [(3, "Elmstead"), (9, "S+U Elm (North)")])
def test_a_far_busier_station_comes_before_one_whose_name_starts_with_the_text(trips, first):
    busy = [f"t{number}: A {8 + number}:00, Z {9 + number}:00" for number in range(trips)]
    timetable = with_names({"A": "S+U Elm (North)", "B": "Elmstead"}, *busy, "u: B 8:00, Z 9:00")
    assert timetable.search_stations("elm")["items"][0]["name"] == first


def test_a_time_is_read_where_the_traveller_is():
    files = tables("early: A 9:00, B 10:00", "late: A 12:00, B 13:00", "back: B 8:00, C 9:00", zone="America/New_York")
    files["stops.txt"][0]["stop_timezone"] = "America/Los_Angeles"
    timetable = solver.read_timetable(zipped(files))
    (ride,) = rides(solver.find_journeys(timetable, "A", "B", "2030-01-02T08:00"))
    assert (ride["departure"], ride["arrival"]) == ("2030-01-02T09:00:00-08:00", "2030-01-02T13:00:00-05:00")
    assert solver.solve_timetable(timetable, "2030-01-02T08:00", sources=["A"]).travel_time("A", "B") == 7200
    at_a = pl.DataFrame({"id": ["p"], "lat": [40.0], "lon": [5.0]})
    assert solver.solve_timetable(timetable, "2030-01-02T07:00", origins=at_a).travel_time("p", "B") == 10_800
    # Origins in several zones share one moment, on the timetable's own clock.
    assert solver.solve_timetable(timetable, "2030-01-02T07:30").travel_time("A", "B") == 9000


def test_no_ride_is_offered_that_is_slower_than_the_walk():
    example = solver.read_timetable(EXAMPLE_FEED)
    answer = solver.find_journeys(example, "JUN", "JUQ", "2030-05-06T08:00", count=3)
    assert (answer["journeys"], answer["walk"]["duration"]) == ([], 220)
    detours = solver.find_journeys(example, "JUN", "JUQ", "2030-05-06T08:00", count=3, hide_slower_than_walk=False)
    assert len(detours["journeys"]) == 3


def test_a_call_at_which_nobody_may_board_or_alight_is_no_stop():
    passed = "noboard noalight"
    trip = f"t: D 7:50 {passed}, A 8:00, P 8:10 {passed}, X 8:20 noboard, Y 8:30 noalight, B 8:40, E 8:50 {passed}"
    timetable = solver.read_timetable(feed(trip))
    (ride,) = rides(solver.find_journeys(timetable, "A", "B", START))
    assert [(call["stop"], call["boards"], call["alights"]) for call in ride["stops"]] == [
        ("X", False, True),
        ("Y", True, False),
    ]
    assert [call["stop"] for call in timetable.run(ride["run"])["stops"]] == ["A", "X", "Y", "B"]
    (listed,) = timetable.runs(date="2030-01-02")["items"]
    assert (listed["from"]["stop"], listed["to"]["stop"], listed["arrival"][11:16]) == ("A", "B", "08:40")
    assert timetable.arrivals("B", START, count=1)["items"][0]["origin_station"] == "A"
    assert timetable.station("P")["lines"] == []
    cancelled = timetable.with_live(b'{"updates": [{"run": "%s", "cancelled": true}]}' % ride["run"].encode())
    calls = cancelled.run(ride["run"])["stops"]
    assert [(call["stop"], call["cancelled"], call["boards"]) for call in calls] == [(s, True, False) for s in "AXYB"]


def test_a_border_at_which_a_train_changes_its_id_is_no_stop():
    data = feed("t~b: A 8:00, B 8:20 noboard noalight", "u~b: B 8:20 noboard noalight, Y 8:30, C 8:40")
    (ride,) = rides(solver.find_journeys(solver.read_timetable(data), "A", "C", START))
    assert [call["stop"] for call in ride["stops"]] == ["Y"]


@needs_data
def test_berlin_is_one_station():
    timetable = solver.read_timetable(feed_bytes("db_fernverkehr"))
    day = {"depart_at": "2018-12-14T00:00", "count": 1000, "max_duration": 86_399}
    apart = sum(len(timetable.departures(level, **day)["items"]) for level in ("8011160", "8098160"))
    assert len(timetable.departures("Berlin Hbf", **day)["items"]) == apart == 193
    (ride,) = rides(
        solver.find_journeys(timetable, "Hamburg Hbf", "Leipzig Hbf", "2018-12-14T08:00", via=["Berlin Hbf"])
    )
    assert ride["arrival"] == "2018-12-14T11:42:00+01:00"


@needs_data
def test_los_angeles_keeps_its_own_time():
    answer = solver.find_journeys(solver.read_timetable(feed_bytes("amtrak")), "Los Angeles", "SAN", "2022-06-03T08:00")
    assert answer["options"]["depart_at"] == "2022-06-03T08:00:00-07:00"
    assert answer["journeys"][0]["departure"] == "2022-06-03T08:33:00-07:00"


@needs_data
def test_belgium_by_its_flemish_names():
    answer = solver.find_journeys(
        solver.read_timetable(feed_bytes("sncb")), "Brussel-Zuid", "Luik-Guillemins", "2019-06-04T17:20"
    )
    (ride,) = rides(answer)
    stops = [call["name"] for call in ride["stops"]]
    assert (ride["train"], stops) == ("416", ["Bruxelles-Central", "Bruxelles-Nord", "Louvain"])
