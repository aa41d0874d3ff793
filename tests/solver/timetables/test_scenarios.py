"""Scenarios in the library, by example."""

import tracemalloc

import pytest

import solver
from solver.library.timetable import model_of
from solver.runtime.errors import LimitError
from solver.timetables.scenarios.scenario import apply_changes, read_changes
from tests.support.bundles import BUS, RAIL, of_zips
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import feed, rule, service

DAY = "2030-05-06"
SPAN = {"from": "07:00", "to": "08:00", "seconds": 1800}
NEW = {"name": "Airport", "lat": 41, "lon": 5}
LINE = {"type": "add", "route": {"name": "X"}, "calls": [{"station": "A", "after": 0}, NEW | {"after": 420}]} | SPAN
LIST = b"trip,from,to,departure,arrival\nt,A,B,8:00,8:30\nt,B,C,8:32,9:00\nu,A,C,9:00,9:40\n,C,D,10:00,10:10\n"


def seconds(timetable, origin, target, at=f"{DAY}T07:00"):
    return solver.solve_timetable(timetable, at, max_duration=5 * 3600).travel_time(origin, target)


def starts(timetable, date=DAY):
    """The trip of each run, in the order of their starts."""
    return [run["trip"] for run in timetable.runs(date=date)["items"]]


@pytest.mark.parametrize(
    ("trips", "transfers"),
    [
        (["loop~b: B 8:11, D 8:12, B 8:13"], None),
        (["loop: B 8:11, D 8:12"], [rule("", "", 4, from_trip="t", to_trip="loop")]),
    ],
    ids=["a block", "a transfer of type 4"],
)
def test_a_removal_joins_no_trips(trips, transfers):
    trips = ["t~b: A 8:00, B 8:10 noalight", "u~b: B 8:15, C 8:30", *trips]
    base = solver.read_timetable(feed(*trips, transfers=transfers))
    assert seconds(solver.read_timetable(feed(*trips[:2])), "A", "C") == 5400
    assert seconds(base.with_changes([{"type": "remove", "trips": ["loop"]}]), "A", "C") is None


def test_a_removal_on_other_dates_leaves_a_block_alone():
    calendar = [service(days="1111100"), service("weekend", "0000011")]
    trips = ["t~b: A 8:00, B 8:10 noalight", "loop#weekend~b: B 8:11, D 8:12", "u~b: B 8:15, C 8:30"]
    base = solver.read_timetable(feed(*trips, calendar=calendar))
    assert seconds(base.with_changes([{"type": "remove", "trips": ["loop"]}]), "A", "C") == 5400


def test_a_scenario_keeps_the_dates_and_defaults_of_its_base():
    calendar = [service(start="20300301"), service("once", start="20300201", end="20300201")]
    trips = [f"{number}@long#once: A 8:00, B 38:00" for number in range(9)]
    base = solver.read_timetable(feed(*trips, "t: A 8:00, B 9:00", calendar=calendar))
    scenario = base.with_changes([{"type": "remove", "routes": ["long"]}])
    assert (scenario.first_date, scenario.trip_count, scenario.feeds[0]["trip_count"]) == ("2030-02-01", 1, 1)
    defaults = [solver.find_journeys(each, "A", "B", "2030-02-01T08:00")["options"] for each in (base, scenario)]
    assert defaults[0] == defaults[1] and defaults[0]["max_duration"] == 3 * 86400
    assert solver.solve_timetable(scenario).travel_time("A", "B") is None  # on the base's busiest date
    assert base.trip_count == 10


def test_a_shift_may_lead_into_the_evening_before():
    scenario = solver.read_timetable(feed("t: A 0:05, B 0:35")).with_changes(
        [{"type": "shift", "trips": ["t"], "seconds": -1200}]
    )
    assert seconds(scenario, "A", "B", f"{DAY}T23:40") == 2100
    (leg,) = solver.find_journeys(scenario, "A", "B", f"{DAY}T23:40")["journeys"][0]["legs"]
    run = scenario.run(leg["run"])
    assert (run["date"], run["stops"][0]["departure"]) == ("2030-05-07", f"{DAY}T23:45:00+00:00")


def test_a_headway_follows_each_date():
    calendar = [service(days="1111100"), service("weekend", "0000011")]
    holiday = [{"service_id": "daily", "date": "20300508", "exception_type": 2}]
    trips = ["fast: A 7:00, C 7:20", "a: A 7:10, B 7:20, C 7:40", "b: A 7:40, B 7:55, C 8:20", "late: A 8:00, C 8:20"]
    base = solver.read_timetable(feed(*trips, "w#weekend: A 7:59, C 9:00", calendar=calendar, calendar_dates=holiday))
    scenario = base.with_changes([{"type": "headway", "routes": ["r"], **SPAN}])
    assert scenario.trips_touched == [4]
    assert starts(scenario) == ["a@07:00:00", "a@07:30:00", "late"]
    assert starts(scenario, "2030-05-08") == []
    assert starts(scenario, "2030-12-29") == ["w@07:00:00", "w@07:30:00"]


def test_a_new_line_is_like_any_other():
    route = {"name": "r", "type": 0, "color": "1f77b4"}
    second = LINE | {"calls": [NEW | {"after": 0}, {"name": "B name", "lat": 42, "lon": 5, "after": 60}]}
    base = solver.read_timetable(feed("t: A 8:00, B 9:00"))
    scenario = base.with_changes([LINE | {"route": route, "both_ways": True}, second])
    assert [station["id"] for station in scenario.stations] == ["A", "B", "Airport", "B name-2"]
    details = scenario.route("r-2", geometry=True)
    assert (details["name"], details["type"], details["color"]) == ("r", "tram", "#1F77B4")
    assert [(each["headsign"], each["trip_count"]) for each in details["patterns"]] == [("Airport", 2), ("A name", 2)]
    assert (scenario.trips_touched, seconds(scenario, "Airport", "A")) == ([4, 2], 420)
    run = scenario.departures("A", f"{DAY}T07:00")["items"][0]["run"]
    delayed = scenario.with_live(b'{"updates": [{"run": "%s", "delay": 60}]}' % run.encode())
    assert (
        solver.find_journeys(delayed, "A", "Airport", f"{DAY}T07:00")["journeys"][0]["arrival"]
        == f"{DAY}T07:08:00+00:00"
    )
    assert not delayed.with_changes([{"type": "close", "stations": ["B"]}]).live_sources


@pytest.fixture(scope="module")
def twins():
    places = {"low": ("Main (tief)", 40), "top": ("Main", 40.001), "B": ("B", 41)}
    stops = [{"stop_id": key, "stop_name": name, "stop_lat": lat, "stop_lon": 5} for key, (name, lat) in places.items()]
    return solver.read_timetable(feed("t: top 8:00, B 9:00", "u: low 8:10, B 9:10", stops=stops))


@pytest.mark.parametrize(
    ("closed", "left", "touched"),
    [(["Main"], [], [2]), (["top~all"], [], [2]), (["top"], ["u"], [1]), (["Main", "Main (tief)"], [], [2, 0])],
)
def test_a_name_closes_all_twins_and_an_id_one(twins, closed, left, touched):
    scenario = twins.with_changes([{"type": "close", "stations": [each]} for each in closed])
    items = scenario.departures("Main", f"{DAY}T07:00", max_duration=7200)["items"]
    assert ([item["trip"] for item in items], scenario.trips_touched) == (left, touched)
    assert [warning.code for warning in scenario.warnings] == ["closed-already"] * touched.count(0)


@pytest.mark.parametrize(("given", "station"), [("Main", "top"), ("Main (tief)", "low"), ("low~all", "top")])
def test_a_new_line_calls_at_the_twin_that_bears_the_name(twins, given, station):
    scenario = twins.with_changes([LINE | {"calls": [{"station": given, "after": 0}, NEW | {"after": 420}]}])
    assert scenario.arrivals("Airport", f"{DAY}T07:00")["items"][0]["origin_station"] == station


@needs_data
def test_closing_berlin_hbf_closes_its_lower_level():
    base = solver.read_timetable(feed_bytes("db_fernverkehr"))
    scenario = base.with_changes([{"type": "close", "stations": ["Berlin Hbf"]}])
    boards = [each.departures("Berlin Hbf (tief)", "2018-12-14T08:00")["items"] for each in (base, scenario)]
    assert [len(board) for board in boards] == [20, 0]


def test_a_new_station_has_the_time_zone_of_the_nearest():
    stops = [
        {"stop_id": "A", "stop_name": "A", "stop_lat": 50, "stop_lon": 5},
        {"stop_id": "B", "stop_name": "B", "stop_lat": 41.1, "stop_lon": 5, "stop_timezone": "Europe/Madrid"},
    ]
    scenario = solver.read_timetable(feed("t: A 8:00, B 9:00", stops=stops)).with_changes([LINE])
    assert scenario.arrivals("Airport", f"{DAY}T00:00")["items"][0]["arrival"] == f"{DAY}T09:07:00+02:00"


def test_a_scenario_keeps_the_default_time_of_its_base():
    base = solver.read_timetable(feed("t: A 14:00, B 14:30"))
    scenario = base.with_changes([{"type": "shift", "trips": ["t"], "seconds": 4 * 3600}])
    assert model_of(scenario).timing.default_depart_at == model_of(base).timing.default_depart_at


def test_several_feeds():
    base = solver.read_timetable(of_zips(rail=RAIL, bus=BUS))
    with pytest.raises(solver.InputError, match="Use one of 'bus:t', 'rail:t'"):
        base.with_changes([{"type": "remove", "trips": ["t"]}])
    headway = {"type": "headway", "routes": ["rail:r"], "from": "7:00", "to": "8:30", "seconds": 1800}
    line = LINE | {"route": {"name": "r"}, "calls": [{"station": "Z", "after": 0}, NEW | {"after": 60}]}
    scenario = base.with_changes([{"type": "remove", "trips": ["u"]}, headway, line])
    assert [(each["label"], each["trip_count"]) for each in scenario.feeds] == [("bus", 1), ("rail", 3)]
    assert [route["id"] for route in scenario.routes()["items"]] == ["bus:r", "rail:r", "r-2"]
    assert (seconds(scenario, "rail:A", "rail:B"), seconds(scenario, "Z", "Airport")) == (1800, 60)


@pytest.mark.parametrize(
    ("changes", "target", "expected"),
    [
        ([{"type": "remove", "trips": ["t"]}], "C", 6000),
        ([{"type": "close", "stations": ["B"]}], "B", None),
        ([{"type": "close", "stations": ["B"]}], "C", 3600),
        ([{"type": "shift", "trips": ["t"], "seconds": 300}], "C", 3900),
        ([{"type": "shift", "trips": ["t"], "seconds": -60}], "C", 6000),
        ([{"type": "speed", "trips": ["t"], "factor": 2}], "C", 1800),
        ([LINE | {"from": "6:10", "to": "9:00"}], "Airport", 1020),
        ([LINE, {"type": "headway", "routes": ["X"], "from": "7:05", "to": "9:00", "seconds": 600}], "Airport", 720),
    ],
)
def test_a_connection_list(changes, target, expected):
    scenario = solver.read_timetable(LIST).with_changes(changes)
    assert solver.solve_timetable(scenario).travel_time("A", target) == expected
    for journey in solver.find_journeys(scenario, "A", target)["journeys"]:
        assert scenario.run(journey["legs"][0]["run"])["trip"] == journey["legs"][0]["trip"]
    assert scenario.network()["features"] is not None


@pytest.mark.parametrize(
    ("first", "last", "start", "end"),
    [(100, 200, 50, 51), (f"{DAY}T08:00Z", f"{DAY}T09:00Z", f"{DAY}T09:00+02:00", f"{DAY}T07:01Z")],
)
def test_a_new_line_takes_the_times_of_its_list(first, last, start, end):
    base = solver.read_timetable(f"from,to,departure,arrival\nA,B,{first},{last}\n".encode())
    assert seconds(base.with_changes([LINE | {"from": start, "to": end}]), "A", "Airport", start) == 420
    with pytest.raises(solver.InputError, match=r"changes\[0\].from.* as this timetable's times are"):
        base.with_changes([LINE])


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ({"type": "reroute"}, "", "'remove', 'close'"),
        ({"type": "remove", "route": ["r"]}, ".route", "not permitted"),
        ({"type": "remove"}, "", "Give `routes` or `trips`"),
        ({"type": "remove", "trips": ["u", "t"]}, ".trips[1]", "no trip with the id 't'"),
        ({"type": "remove", "routes": ["gone"]}, ".routes", "matches nothing"),
        ({"type": "remove", "routes": ["r"]}, "", "leaves no trip"),
        ({"type": "close", "stations": ["Q"]}, ".stations[0]", "no station 'Q'"),
        ({"type": "close", "stations": ["C"]}, ".stations", "matches nothing"),
        ({"type": "shift", "routes": ["r"], "seconds": 2**31 - 1}, "", "too far"),
        ({"type": "speed", "routes": ["r"], "factor": 0}, ".factor", "0.01"),
        ({"type": "headway", "routes": ["r"], **SPAN}, "", "matches nothing"),
        (LINE | {"to": "01:00"}, ".to", "25:00"),
        (LINE | {"from": 700}, ".from", "clock time"),
        (LINE | {"route": {"name": "X", "type": "zeppelin"}}, ".route.type", "tram"),
        (LINE | {"calls": [{"station": "A", "after": 9}, {"station": "B", "after": 8}]}, ".calls[1].after", "less"),
        (LINE | {"calls": [{"station": "A", "after": 0}, {"name": "N", "after": 8}]}, ".calls[1]", "`lat`"),
    ],
)
def test_a_refusal_names_its_place(change, place, words):
    base = solver.read_timetable(feed("t@gone: A 8:00, C 9:00", "u: A 8:00, B 9:00"))
    with pytest.raises(solver.InputError) as refused:
        base.with_changes([{"type": "remove", "trips": ["t"]}, change])
    assert refused.value.faults[0].where == f"changes[1]{place}"
    assert words in refused.value.detail


@pytest.mark.parametrize(
    "changes",
    [
        [{"type": "headway", "routes": ["r"], "from": "0:00", "to": "999:00", "seconds": 1}],
        [{"type": "headway", "routes": ["r"], "from": "0:00", "to": "24:00", "seconds": 1}],
        [LINE | {"to": "24:00", "seconds": 1, "calls": [{"station": "A", "after": 0}] * 400}],
        [LINE | {"to": "24:00", "seconds": 1, "route": {"name": "n" * 1000}}],
        [LINE | {"to": "24:00", "seconds": 60, "calls": [{"station": "A", "after": 0}] * 100}] * 200,
    ],
    ids=["a long span", "a short headway", "many calls", "a long name", "many changes"],
)
def test_a_small_scenario_cannot_take_much_memory(changes):
    allowed = 32 << 20
    base = model_of(solver.read_timetable(feed("t: A 8:00, B 9:00")))
    changes = read_changes(changes)
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match="past the limit of 32 MiB"):
            apply_changes(base, changes, allowed)
        assert tracemalloc.get_traced_memory()[1] < allowed
    finally:
        tracemalloc.stop()


def test_the_memory_of_its_bases_counts_for_a_scenario():
    changes = read_changes([LINE | {"seconds": 1}])
    first = apply_changes(model_of(solver.read_timetable(feed("t: A 8:00, B 9:00"))), changes, 5 << 20)
    with pytest.raises(LimitError, match="past the limit of 5 MiB"):
        apply_changes(first.model, changes, 5 << 20)


def test_limits():
    base = solver.read_timetable(feed("t: A 8:00, B 9:00"))
    with pytest.raises(LimitError, match="new trips"):
        base.with_changes([LINE | {"to": "900:00", "seconds": 1}])
    calls = [{"station": "A", "after": 0}] * 1000
    with pytest.raises(LimitError, match="hops in the scenario"):
        base.with_changes([LINE | {"to": "24:00", "seconds": 1, "calls": calls}])
    for count in 0, 201:
        with pytest.raises(solver.InputError, match="Correct changes and"):
            base.with_changes([LINE] * count)
