"""Each rule on continuations and guaranteed changes, on a few lines of timetable."""

import pytest

import solver
from tests.support.feeds import feed, rule, service
from tests.support.plain_journeys import moment

START = "2030-01-02T07:55Z"


def seated(one, other, kind=4):
    return rule("", "", kind, from_trip=one, to_trip=other)


def plan(data, origin="A", target="C", start=START, **options):
    """The quickest journey's rides, as "trip+trip", once every other way of asking has agreed with it."""
    timetable = solver.read_timetable(data)
    options = {"max_duration": 86400} | options
    journeys = solver.find_journeys(timetable, origin, target, start, **options)["journeys"]
    seconds = moment(journeys[0]["arrival"]) - moment(start) if journeys else None
    assert solver.solve_timetable(timetable, start, **options).travel_time(origin, target) == seconds
    assert solver.solve_timetable(timetable, start, window=1, **options).travel_time(origin, target) == seconds
    reduced = solver.solve(solver.timetable_graph(timetable, start, **options))
    assert reduced.opt(f"from:{origin}", f"to:{target}") == seconds
    if not journeys:
        return None
    backwards = solver.find_journeys(timetable, origin, target, arrive_by=journeys[0]["arrival"], **options)
    assert backwards["journeys"][0] == journeys[0]
    rides = [leg["parts"] or [leg] for leg in journeys[0]["legs"] if leg["mode"] == "ride"]
    assert journeys[0]["transfers"] == len(rides) - 1
    return ["+".join(part["trip"] for part in ride) for ride in rides]


def test_a_ride_across_trips_is_one_leg():
    data = feed("t@r1~b: A 8:00, X 8:10, B 8:20 noalight", "u@r2~b: B 8:21, Y 8:30, C 8:40")
    (journey,) = solver.find_journeys(solver.read_timetable(data), "A", "C", START, max_transfers=0)["journeys"]
    (leg,) = journey["legs"]
    assert (leg["trip"], leg["route"]["id"], leg["headsign"], leg["to"]["stop"]) == ("t", "r1", "B name", "C")
    calls = [(call["stop"], call["arrival"][11:16], call["departure"][11:16]) for call in leg["stops"]]
    assert calls == [("X", "08:10", "08:10"), ("B", "08:20", "08:21"), ("Y", "08:30", "08:30")]
    assert (leg["stops"][1]["boards"], leg["stops"][1]["alights"]) == (True, False)
    parts = [(part["trip"], part["from"]["stop"], part["to"]["stop"], part["parts"]) for part in leg["parts"]]
    assert parts == [("t", "A", "B", []), ("u", "B", "C", [])]
    assert plan(data) == ["t+u"]


@pytest.mark.parametrize(
    ("second", "near", "rides"),
    [
        ("u~b: B 8:20, C 8:40", None, ["t+u"]),
        ("u~b: B 8:35, C 8:40", None, ["t+u"]),
        ("u~b: B 8:35:01, C 8:40", None, None),
        ("u~b: B 8:19:59, C 8:40", None, None),
        ("u~other: B 8:21, C 8:40", None, None),
        ("u~b: N 8:21, C 8:40", {"N": ("B", 199)}, ["t+u"]),
        ("u~b: N 8:21, C 8:40", {"N": ("B", 201)}, None),
        ("u~b^1: B 8:21, C 8:40", None, None),
        ("u~b^0: B 8:21, C 8:40", None, ["t+u"]),
        ("u@other~b^1: B 8:21, C 8:40", None, ["t+u"]),
        ("u~b: B 8:21, X.2 8:30 noboard, C 8:40", None, None),
    ],
)
def test_when_a_block_goes_on(second, near, rides):
    data = feed("t~b^0: A 8:00, X.1 8:10, B 8:20 noalight", second, near=near)
    assert plan(data, max_duration=7200) == rides


def test_a_block_is_ordered_among_the_trips_of_the_date():
    trips = "t~b: A 8:00, B 8:20 noalight", "between#thursday~b: B 8:21, D 8:25", "u~b: B 8:30, C 8:40"
    data = feed(*trips, calendar=[service(), service("thursday", "0001000")])
    assert plan(data, max_duration=7200) == ["t+u"]
    assert plan(data, start="2030-01-03T07:55Z", max_duration=7200) is None


def test_a_row_of_type_4_takes_the_place_of_the_block():
    trips = "t~b: A 8:00, B 8:20 noalight", "u~b: B 8:21, C 8:40", "v: Far 9:30, D 9:40"
    data = feed(*trips, transfers=[seated("t", "v")])
    assert (plan(data), plan(data, target="D")) == (None, ["t+v"])


def test_trains_that_split_and_join():
    trips = "a: A 8:00, H 8:20", "b: B 8:00, H 8:19", "both: H 8:20, K 8:30", "c: K 8:30, C 8:40", "d: K 8:31, D 8:40"
    rows = [seated("a", "both"), seated("b", "both"), seated("both", "c"), seated("both", "d")]
    data = feed(*trips, transfers=rows)
    assert [plan(data, *pair) for pair in ("AC", "AD", "BC")] == [["a+both+c"], ["a+both+d"], ["b+both+c"]]


def test_a_later_run_goes_on_where_the_earliest_does_not():
    trips = "early: A 8:00, B 8:20 noalight", "late~b: A 8:30, B 8:50 noalight", "u~b: B 8:51, C 9:00"
    assert plan(feed(*trips)) == ["late+u"]


def test_across_midnight_into_the_next_service_date():
    trips = "t: A 23:30, B 24:10 noalight", "u#thursday: B 0:11, C 0:40"
    data = feed(*trips, calendar=[service(), service("thursday", "0001000")], transfers=[seated("t", "u")])
    assert plan(data) == ["t+u"]
    assert plan(data, start="2030-01-03T07:55Z") is None


def test_continuations_of_zero_seconds_in_any_order_and_in_a_circle():
    trips = "z: Q 8:00, C 8:00", "y: P 8:00, Q 8:00 noalight", "x: A 8:00, P 8:00 noalight"
    assert plan(feed(*trips, transfers=[seated("x", "y"), seated("y", "z"), seated("z", "x")])) == ["x+y+z"]
    circle = feed("t: X 8:00, C 8:00, A 8:00, Y 8:00", transfers=[seated("t", "t")])
    assert plan(circle) == ["t+t"]


def test_type_5_makes_riders_change_and_outranks_a_ban():
    trips = "t~b: A 8:00, B 8:20", "u~b: B 8:25, C 8:40"
    assert plan(feed(*trips, transfers=[seated("t", "u", 5), rule("B", "B", 3)])) == ["t", "u"]
    assert plan(feed(*trips, transfers=[seated("t", "u", 5)]), min_transfer=600, max_duration=7200) is None


def test_trips_with_frequencies_do_not_go_on():
    headways = [{"trip_id": "u", "start_time": "8:21:00", "end_time": "8:22:00", "headway_secs": 600}]
    trips = "t~b: A 8:00, B 8:20", "u~b: B 8:21, C 8:40"
    assert plan(feed(*trips, frequencies=headways), max_duration=7200) is None
    assert plan(feed(*trips, frequencies=headways, transfers=[seated("t", "u")])) == ["t", "u"]


@pytest.mark.parametrize("guaranteed", ["B", "D", "E"])
@pytest.mark.parametrize("named", [{}, {"from_route": "r"}, {"from_trip": "t", "to_trip": "u"}])
def test_a_change_is_made_where_it_is_guaranteed(guaranteed, named):
    trips = "t: A 8:00, B 8:10, D 8:20, E 8:30", "u: B 8:15, D 8:25, E 8:35, C 8:50"
    timetable = solver.read_timetable(feed(*trips, transfers=[rule(guaranteed, guaranteed, 1, **named)]))
    for when in {"depart_at": START}, {"arrive_by": "2030-01-02T09:00Z"}, {"depart_at": START, "count": 1}:
        legs = solver.find_journeys(timetable, "A", "C", **when)["journeys"][0]["legs"]
        assert [legs[0]["to"]["stop"], legs[1]["from"]["stop"]] == [guaranteed] * 2


def test_a_guarantee_that_cannot_be_kept_is_passed_over():
    trips = "t: A 8:00, B 8:10, D 8:20", "u: B 8:05, D 8:25, C 8:50"
    timetable = solver.read_timetable(feed(*trips, transfers=[rule("B", "B", 1)]))
    assert solver.find_journeys(timetable, "A", "C", START)["journeys"][0]["legs"][0]["to"]["stop"] == "D"
