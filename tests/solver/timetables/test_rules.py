"""Each rule of docs/routing-rules.md, on a few lines of timetable."""

import pytest

import solver
from tests.support.feeds import feed, rule, service
from tests.support.plain_journeys import moment

DAY = "2030-01-02"


def plan(data, origin, target, at="08:00", **options):
    """Each journey as its legs: "08:00 trip 08:30", with the day of the month where that is not the 2nd."""
    asked = {} if "arrive_by" in options else {"depart_at": at if "T" in at else f"{DAY}T{at}"}
    timetable = solver.read_timetable(data)
    journeys = solver.find_journeys(timetable, origin, target, **asked, **options)["journeys"]
    if asked and "max_transfers" not in options:
        seconds = solver.solve_timetable(timetable, **asked, **options).travel_time(origin, target)
        assert seconds == (moment(journeys[0]["arrival"]) - moment(asked["depart_at"] + "Z") if journeys else None)

    def short(time):
        return time[11:19].removesuffix(":00") + ("" if time.startswith(DAY) else f"/{time[8:10]}")

    return [
        ", ".join(f"{short(leg['departure'])} {leg.get('trip', 'walk')} {short(leg['arrival'])}" for leg in j["legs"])
        for j in journeys
    ]


def codes(data):
    return {warning.code: warning.count for warning in solver.read_timetable(data).warnings}


def test_a_train_that_leaves_at_that_moment_is_caught():
    data = feed("t: A 8:00, B 8:30")
    assert plan(data, "A", "B") == ["08:00 t 08:30"]
    assert plan(data, "A", "B", "08:00:01", max_duration=90_000) == ["08:00/03 t 08:30/03"]


def test_max_duration_includes_its_end():
    data = feed("t: A 8:00, B 8:30")
    assert [len(plan(data, "A", "B", max_duration=seconds)) for seconds in (1800, 1799)] == [1, 0]


def test_a_station_to_itself():
    timetable = solver.read_timetable(feed("t: A.1 8:00, B 8:30, A.2 9:00"))
    assert solver.solve_timetable(timetable).travel_time("A.1", "A.2") == 0
    assert [(j["duration"], j["legs"]) for j in solver.find_journeys(timetable, "A", "A")["journeys"]] == [(0, [])]


def test_the_calendar_and_its_exceptions():
    dates = [{"service_id": "mon", "date": "20300102", "exception_type": 1}]
    dates.append({"service_id": "daily", "date": "20300102", "exception_type": 2})
    trips = "usual: A 8:00, B 8:30", "extra#mon: A 9:00, B 9:30"
    data = feed(*trips, calendar=[service(), service("mon", "1000000")], calendar_dates=dates)
    assert plan(data, "A", "B") == ["09:00 extra 09:30"]
    assert plan(data, "A", "B", "2030-01-07T08:01") == ["09:00/07 extra 09:30/07"]
    assert plan(feed(*trips, calendar=None, calendar_dates=dates), "A", "B") == ["09:00 extra 09:30"]


def test_a_calendar_to_the_year_9999():
    data = feed("t: A 8:00, B 8:30", calendar=[service(end="99991231")])
    assert solver.read_timetable(data).last_date == "9999-12-31"
    assert plan(data, "A", "B", "9000-06-15T07:00") == ["08:00/15 t 08:30/15"]


def test_the_defaults():
    calendar = [service(), service("fri", "0000100", "20300201")]
    timetable = solver.read_timetable(feed("t: A 8:00, B 21:00", "u#fri: A 9:00, B 9:30", calendar=calendar))
    answer = solver.find_journeys(timetable, "A", "B")
    assert [warning["code"] for warning in answer["warnings"]] == ["now-outside-service-period"]
    wanted = {"depart_at": "2030-02-01T08:00:00+00:00", "max_duration": 172800, "min_transfer": 300, "walk_radius": 250}
    assert wanted.items() <= answer["options"].items()


def test_times_that_the_feed_does_not_vouch_for():
    trips = [f"t{number}#week: A 8:00, B 9:00" for number in range(5)]
    calendar, info = [service(), service("week", "1111100")], [{"feed_end_date": "20300630"}]
    timetable = solver.read_timetable(feed(*trips, "u: A 9:00, B 9:30", calendar=calendar, feed_info=info))
    for day, warned in ("01-04", []), ("01-05", ["little-service"]), ("07-01", ["outside-feed-dates"]):
        assert [w["code"] for w in solver.find_journeys(timetable, "A", "B", f"2030-{day}T07:00")["warnings"]] == warned
    for outside in "2029-12-31T23:59:59", "2031-01-01T00:00":
        with pytest.raises(solver.InputError, match="2030-01-01 to 2030-12-31"):
            solver.find_journeys(timetable, "A", "B", outside)


def test_a_trip_of_three_days_ago_is_still_under_way():
    data = feed(
        "t#once: A 20:00, B 81:00, C 86:52", "u: X 8:00, Y 9:00", calendar=[service(), service("once", end="20300101")]
    )
    assert plan(data, "B", "C", "2030-01-04T08:00") == ["09:00/04 t 14:52/04"]


def test_the_night_when_the_clocks_go_forward():
    timetable = solver.read_timetable(feed("early: A 0:30, B 3:30", "late: C 25:30, D 26:30", zone="Europe/Berlin"))

    def times(origin, target):
        journey = solver.find_journeys(timetable, origin, target, "2030-03-30T22:00")["journeys"][0]
        return journey["departure"], journey["arrival"]

    assert times("A", "B") == ("2030-03-30T23:30:00+01:00", "2030-03-31T03:30:00+02:00")
    assert times("C", "D") == ("2030-03-31T01:30:00+01:00", "2030-03-31T03:30:00+02:00")
    with pytest.raises(solver.InputError, match="does not occur"):
        solver.find_journeys(timetable, "A", "B", "2030-03-31T02:30")


def test_the_night_when_the_clocks_go_back():
    timetable = solver.read_timetable(feed("early: A 1:30, B 2:30", "late: C 26:30, D 27:30", zone="Europe/Berlin"))
    for pair in "AB", "CD":
        answer = solver.find_journeys(timetable, *pair, "2030-10-27T02:15")
        assert answer["options"]["depart_at"] == "2030-10-27T02:15:00+02:00"
        ends = [answer["journeys"][0][end] for end in ("departure", "arrival")]
        assert ends == ["2030-10-27T02:30:00+02:00", "2030-10-27T02:30:00+01:00"]
    assert solver.solve_timetable(timetable, "2030-10-27T02:15").travel_time("A", "B") == 75 * 60
    assert solver.solve_timetable(timetable, "2030-10-27T02:15:00 01:00").travel_time("A", "B") is None


def test_a_rider_only_moves_forward_through_hops_of_zero_seconds():
    data = feed("t: A 8:00, B 8:00, C 8:00, D 8:00", "u: E 8:00, C 8:00")
    assert plan(data, "E", "D", min_transfer=0) == ["08:00 u 08:00, 08:00 t 08:00"]
    assert plan(data, "E", "B", min_transfer=0) == []


def test_a_trip_that_calls_twice():
    data = feed("t: A 8:00, B 8:10, C 8:20, B 8:30, D 8:40")
    assert plan(data, "B", "D") == ["08:30 t 08:40"]
    assert plan(data, "C", "B") == ["08:20 t 08:30"]


@pytest.mark.parametrize(
    ("trip", "journey", "code"),
    [
        ("t: A -8:00, B 8:10-, C 8:20", "08:10 t 08:20", "one-time-for-both"),
        ("t: A 23:50, B 23:59-0:01, C 0:20", "00:01/03 t 00:20/03", "crosses-midnight"),
        ("t: A 8:00, X, B, C 8:00:59", "08:00:49 t 08:00:59", "times-interpolated"),
        ("t: A 23:40, B, C 0:20", "00:00/03 t 00:20/03", "crosses-midnight"),
    ],
)
def test_repaired_times(trip, journey, code):
    assert plan(feed(trip), "B", "C") == [journey] and codes(feed(trip))[code] == 1


@pytest.mark.parametrize(
    ("trip", "code"),
    [
        ("t: A 8:00, B 8:30, C 8:20", "trip-runs-backwards"),
        ("t: A 8:00, B, C", "trip-without-end-times"),
        ("t: A 8:00", "trip-too-short"),
    ],
)
def test_trips_that_are_left_out(trip, code):
    data = feed(trip, "u: A 9:00, B 9:30")
    assert plan(data, "A", "B") == ["09:00 u 09:30"] and codes(data) == {code: 1}


def test_boarding_and_alighting_rules():
    data = feed("t: A 8:00, B 8:10 noboard, C 8:20 noalight, D 8:30")
    assert [len(plan(data, *pair)) for pair in ("AB", "BD", "AC", "CD", "AD")] == [1, 0, 0, 1, 1]


def test_frequencies_stop_before_their_end():
    headways = [{"trip_id": "t", "start_time": "8:00:00", "end_time": "9:00:00", "headway_secs": 1200}]
    data = feed("t: A 0:55-1:00, B 1:07", frequencies=headways)
    assert [plan(data, "A", "B", at, max_duration=7200) for at in ("08:21", "08:41")] == [["08:40 t 08:47"], []]
    assert codes(data) == {"estimated-headways": 1}


def change_time(*rules, near=None, stop="B.2", **options):
    """The least seconds between arriving at B.1 and leaving `stop`, found with a train every second."""
    every_second = [{"trip_id": "u", "start_time": "8:10:00", "end_time": "8:30:00", "headway_secs": 1}]
    trips = "t@r1: A 8:00, B.1 8:10", f"u@r2: {stop} 0:00, C 0:10"
    data = feed(*trips, near=near, transfers=list(rules) or None, frequencies=every_second)
    options = {"min_transfer": 120, "detour": 1} | options
    seconds = solver.solve_timetable(solver.read_timetable(data), f"{DAY}T08:00", **options).travel_time("A", "C")
    return seconds and seconds - 1200


@pytest.mark.parametrize(
    ("rules", "seconds"),
    [
        ([], 120),
        ([rule("B.1", "B.2", 2, 30)], 30),
        ([rule("B.1", "B.2", 2, 0)], 0),
        ([rule("B.2", "B.1", 2, 30)], 120),
        ([rule("B", "B", 2, 300)], 300),
        ([rule("B", "B", 1)], 0),
        ([rule("B", "B", 1, 45)], 45),
        ([rule("B", "B", 0)], 120),
        ([rule("B", "B", 3)], None),
        ([rule("B", "B", 3), rule("B.1", "B", 2, 10)], 10),
        ([rule("B.1", "B", 2, 10), rule("B", "B.2", 2, 20)], 20),
        ([rule("B.1", "B", 2, 10), rule("B", "B.2", 3)], None),
        ([rule("B.1", "B.2", 2, 10), rule("B", "B", 2, 20, from_route="r1")], 20),
        ([rule("B", "B", 2, 20, from_route="r2")], 120),
        ([rule("B", "B", 2, 20, from_route="r1", to_route="r2"), rule("B", "B", 2, 5, to_trip="u")], 5),
        ([rule("B", "B", 2, 20, from_trip="nowhere")], 120),
        ([rule("", "", 4, 500, from_trip="t", to_trip="u")], 0),
        ([rule("B", "B", 5, 500, from_trip="t", to_trip="u")], 120),
    ],
)
def test_transfer_rules(rules, seconds):
    assert change_time(*rules) == seconds
    assert change_time(*rules, transfer_slack=45) == (None if seconds is None else seconds + 45)


def test_the_usual_time_of_a_change():
    assert change_time(near={"B.2": ("B.1", 599)}) == 500
    assert change_time(near={"X": ("B.1", 239)}, stop="X") == 200
    assert change_time(near={"X": ("B.1", 251)}, stop="X") is None
    assert change_time(near={"X": ("B.1", 0)}, stop="X", walk_radius=0) is None
    assert change_time(rule("B", "X", 0), near={"X": ("B.1", 1199)}, stop="X") == 1000


def test_walks_at_either_end_and_alone_never_chain():
    near = {"W": ("A", 215), "V": ("A", 430), "Z": ("B", 71.5)}
    data = feed("t: A 8:10, B 8:30", near=near, transfers=[rule("B", "Z", 3)])
    assert plan(data, "W", "Z", detour=1) == ["08:07 walk 08:10, 08:10 t 08:30, 08:30 walk 08:31"]
    assert plan(data, "W", "A") == ["08:00 walk 08:04:11"]  # the radius stays straight
    assert plan(data, "V", "A") == plan(data, "V", "B") == []


def test_fewer_rides_follow_the_quickest_and_each_leaves_last():
    trips = "a: A 8:00, B 8:10", "b: A 8:15, B 8:25", "c: B 8:30, C 8:40", "slow: A 8:05, C 9:00"
    assert plan(feed(*trips), "A", "C") == ["08:15 b 08:25, 08:30 c 08:40", "08:05 slow 09:00"]
    assert plan(feed(*trips), "A", "C", max_transfers=0) == ["08:05 slow 09:00"]
    assert plan(feed(*trips), "A", "C", arrive_by=f"{DAY}T08:59", max_duration=9000) == ["08:15 b 08:25, 08:30 c 08:40"]


def test_nobody_changes_trains_for_nothing():
    assert plan(feed("fast: A 8:00, B 8:10", "t: A 8:00, B 8:20, C 8:30"), "A", "C") == ["08:00 t 08:30"]


@pytest.mark.parametrize("gap", ["NA", "NULL", "nan", "0"])
def test_a_word_for_a_gap_names_no_trip_or_route(gap):
    assert change_time(rule("B", "B", 2, 300, from_trip=gap, to_trip=gap, from_route=gap, to_route=gap)) == 300


def test_such_a_word_still_names_a_trip_that_was_left_out():
    trips = "t: A 8:00, B 8:10", "u: B 8:15, C 8:30", "0: A 9:00"
    assert plan(feed(*trips, transfers=[rule("B", "B", 3, from_trip="0")]), "A", "C") == [
        "08:00 t 08:10, 08:15 u 08:30"
    ]


@pytest.mark.parametrize("unreadable", [rule("B", "B", 7, 500), rule("B", "B", 2, "soon"), rule("B", "B", 1, -5)])
def test_a_rule_that_cannot_be_read_is_left_out_alone(unreadable):
    assert change_time(unreadable) == 120
    assert change_time(unreadable, rule("B", "B", 2, 30)) == 30
    assert codes(feed("t: A 8:00, B 8:10", transfers=[unreadable])) == {"row-skipped": 1}
