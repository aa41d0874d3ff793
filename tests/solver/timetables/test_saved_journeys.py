"""Checking a journey by its id."""

import json
from datetime import UTC, datetime
from itertools import product

import pytest

import solver
from solver.timetables.model.tokens import decode_token, encode_token
from tests.support.data import DATA, needs_data
from tests.support.feeds import random_feed, rule, service, tables, zipped
from tests.support.live_messages import encoded, message
from tests.support.optioned_worlds import OptionedWorld
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import check_legs, moment
from tests.support.random_messages import under_random_updates
from tests.support.saved_journeys import DAY, clocks, trips_of, updated

TRIPS = [
    "one: A 08:00, B 08:20, C 08:40, F 09:00",
    "two: C 08:45, D 09:10",
    "later: C 09:15, D 09:40",
    "direct: A 08:05, D 09:30",
    "from_b: B 08:45, D 09:20",
    "back: F 09:10, C 09:30",
    "last: C 10:00, D 10:25",
]
GUARANTEED = [rule("C", "C", 1, from_trip="one", to_trip="two")]


def numbered(*trips, **files):
    """Each trip's id is its number, unless a slash sets the number apart, as in "new/one"."""
    content = tables(*trips, **files)
    for trip in content["trips.txt"]:
        trip["trip_short_name"] = trip["trip_id"].rpartition("/")[2]
    return solver.read_timetable(zipped(content))


@pytest.fixture(scope="module")
def timetable():
    return numbered(*TRIPS)


def saved(timetable, target="D", **options):
    return solver.find_journeys(timetable, "A", target, DAY + "07:50", **{"min_transfer": 120} | options)["journeys"][0]


def check(timetable, journey, at="07:50", **options):
    return solver.check_journey(timetable, journey["id"], DAY + at, **options)


def problem_of(answer):
    assert answer["status"] == "broken"
    return tuple(answer["problem"].values())


def test_a_journey_that_holds_is_shown_as_it_now_runs(timetable):
    journey = saved(timetable)
    assert journey["legs"][1]["transfer"] == {
        "needed": 120,
        "available": 300,
        "guaranteed": False,
        "relies_on_waiting": False,
    }
    answer = check(updated(timetable, one={"delay": 180}), journey)
    assert (answer["status"], answer["problem"], answer["alternatives"]) == ("holds", None, [])
    assert (clocks(answer["journey"]), answer["journey"]["id"]) == (("08:03", "09:10"), journey["id"])
    assert answer["journey"]["legs"][1]["transfer"]["available"] == 120


@pytest.mark.parametrize(
    ("at", "ways"),
    [
        ("07:50", [["one", "from_b"], ["direct"]]),
        ("08:15", [["one", "from_b"]]),
        ("08:31", [["one", "later"]]),
        ("08:55", [["later"]]),
        ("09:15", [["later"]]),  # the change was made long ago
        ("09:16", [["last"]]),
    ],
)
def test_alternatives_start_where_the_traveller_is(timetable, at, ways):
    late = updated(timetable, one={"delay": 600})
    answer = check(late, saved(timetable), at)
    assert problem_of(answer) == ("missed-change", 1, "Train one reaches C name too late for train two.")
    assert answer["journey"]["legs"][1]["transfer"]["available"] == -300
    assert list(map(trips_of, answer["alternatives"])) == ways
    for other in answer["alternatives"]:
        assert check(late, other, at)["status"] == "holds"
    assert check(late, saved(timetable), at, live=False)["status"] == "holds"


def test_one_who_has_just_got_off_still_needs_the_time_to_change():
    timetable = numbered(*TRIPS, "soon: C 08:51, D 09:15", "then: C 08:52, D 09:16")
    answer = check(updated(timetable, one={"delay": 600}), saved(timetable), "08:50:30")
    assert trips_of(answer["alternatives"][0]) == ["then"]


def test_alternatives_for_tomorrow_are_not_for_today(timetable):
    answer = solver.check_journey(
        updated(timetable, two={"cancelled": True}), saved(timetable)["id"], "2030-05-05T07:00"
    )
    assert answer["alternatives"][0]["arrival"].startswith(DAY + "09:20")


@pytest.mark.parametrize(
    ("updates", "at", "problem", "way"),
    [
        ({"one": {"cancelled": True}}, "08:02", ("cancelled", 0, "Train one from A name is cancelled."), ["direct"]),
        ({"two": {"cancelled": True}}, "08:50", ("cancelled", 1, "Train two from C name is cancelled."), ["later"]),
        (
            {"one": {"skip": ["A"]}},
            "08:02",
            ("stop-skipped", 0, "Train one now takes nobody on at A name."),
            ["direct"],
        ),
        (
            {"one": {"skip": ["C"]}},
            "08:45",
            ("stop-skipped", 0, "Train one now lets nobody off at C name."),
            ["one", "back", "last"],
        ),
        (
            {"one": {"skip": ["C"]}},
            "09:05",
            ("stop-skipped", 0, "Train one now lets nobody off at C name."),
            ["back", "last"],
        ),
    ],
)
def test_cancellations_and_skipped_stops(timetable, updates, at, problem, way):
    answer = check(updated(timetable, **updates), saved(timetable), at)
    assert (problem_of(answer), trips_of(answer["alternatives"][0])) == (problem, way)
    assert trips_of(answer["journey"]) == ["one", "two"]


def test_the_leg_counts_walks():
    timetable = numbered(
        "one: N 08:00, C 08:40", "two: C 08:45, D 09:10", "x: A 23:00, D 23:30", near={"N": ("A", 100)}
    )
    journey = saved(timetable)
    assert [leg["mode"] for leg in journey["legs"]] == ["walk", "ride", "ride"]
    assert problem_of(check(updated(timetable, two={"cancelled": True}), journey))[:2] == ("cancelled", 2)


def test_alternatives_keep_the_options(timetable):
    late = updated(timetable, one={"delay": 600})
    ways = check(late, saved(timetable, transfer_slack=60, via=["C"]), "08:15")["alternatives"]
    assert list(map(trips_of, ways)) == [["one", "later"]]
    assert ways[0]["legs"][1]["transfer"]["needed"] == 180
    passed = check(late, saved(timetable, via=["B"]), "08:55")["alternatives"]
    assert list(map(trips_of, passed)) == [["later"]]


@pytest.mark.parametrize(("delay", "status"), [(300, "holds"), (780, "holds"), (900, "holds"), (901, "broken")])
def test_a_guaranteed_change_is_held_for_ten_minutes(delay, status):
    timetable = numbered(*TRIPS, transfers=GUARANTEED)
    answer = check(updated(timetable, one={"delay": delay}), saved(timetable))
    relies = 300 < delay <= 900
    assert answer["status"] == status
    assert answer["journey"]["legs"][1]["transfer"] == {
        "needed": 0,
        "available": 300 - delay,
        "guaranteed": True,
        "relies_on_waiting": relies,
    }
    assert [warning["code"] for warning in answer["warnings"]] == ["relies-on-waiting"] * relies


def test_a_train_that_waits_is_late_for_the_next_change():
    timetable = numbered(*TRIPS, "three: D 09:15, G 09:30", transfers=GUARANTEED)
    answer = check(updated(timetable, one={"delay": 780}), saved(timetable, "G"))
    assert problem_of(answer) == (
        "missed-change",
        2,
        "Train two, having waited, reaches D name too late for train three.",
    )


def test_a_train_that_is_known_to_have_left_does_not_wait():
    timetable = numbered(*TRIPS, transfers=GUARANTEED)
    updates = [
        {
            "trip": {"trip_id": trip, "start_date": "20300506"},
            "stop_time_update": [{"stop_id": stop, "departure": event}],
        }
        for trip, stop, event in [("one", "A", {"delay": 780}), ("two", "C", {"time": moment(DAY + "08:45Z")})]
    ]
    late = timetable.with_live(encoded(message(*updates)))
    assert [check(late, saved(timetable), at)["status"] for at in ("08:44", "08:48")] == ["holds", "broken"]


def test_a_train_that_ends_early():
    timetable = numbered("one~b: A 08:00, B 08:20", "two~b: B 08:20, D 09:00", "later: B 08:50, D 09:30")
    answer = check(updated(timetable, two={"cancelled": True}), saved(timetable), "08:10")
    assert problem_of(answer) == ("cancelled", 0, "Train one is cancelled from B name on.")
    assert trips_of(answer["alternatives"][0]) == ["one", "later"]


@pytest.mark.parametrize(
    ("edition", "arrival"),
    [
        (["new: A0 07:00, A 07:30", *TRIPS[::-1]], "09:10"),
        (["new/one: A 08:00, C 08:40", "new/two: C 08:45, D 09:10"], "09:10"),
        (["one: E 07:30, A 08:01, C 08:41", "two: C 08:48, D 09:14"], "09:14"),
        (["a/one~b: A 08:00, B 08:20", "b/one~b: B 08:20, C 08:40", TRIPS[1]], "09:10"),
    ],
    ids=["renumbered", "renamed", "retimed", "split"],
)
def test_an_id_outlives_an_edition(timetable, edition, arrival):
    answer = check(numbered(*edition), saved(timetable))
    assert (answer["status"], clocks(answer["journey"])[1]) == ("holds", arrival)


@pytest.mark.parametrize(
    ("second", "problem"),
    [
        ("other: C 08:45, D 09:10", ("no-longer-runs", 1, "Train two from C name is no longer in the timetable.")),
        ("two: C 10:45, D 11:10", ("no-longer-runs", 1, "Train two from C name is no longer in the timetable.")),
        ("two: C 08:45, E 09:10", ("stop-skipped", 1, "Train two now lets nobody off at D name.")),
    ],
)
def test_an_edition_without_the_train(timetable, second, problem):
    answer = check(numbered(TRIPS[0], second, *TRIPS[2:]), saved(timetable), "08:10")
    assert (problem_of(answer), answer["journey"]) == (problem, None)
    assert trips_of(answer["alternatives"][0])[0] == "one"


def test_an_edition_that_begins_later(timetable):
    edition = numbered(*TRIPS, calendar=[service(start="20300701")])
    assert problem_of(solver.check_journey(edition, saved(timetable)["id"]))[:2] == ("no-longer-runs", 0)


@pytest.mark.parametrize("at", ["07:50", "08:50"])
@pytest.mark.parametrize("second", [TRIPS[1], "two: C 08:45, E 09:10"])
def test_a_train_that_no_longer_takes_bicycles(timetable, second, at):
    content = tables(TRIPS[0], second, *TRIPS[2:])
    for trip in content["trips.txt"]:
        trip |= {"trip_short_name": trip["trip_id"], "bikes_allowed": 2 if trip["trip_id"] == "two" else 1}
    edition = solver.read_timetable(zipped(content))
    assert problem_of(check(edition, saved(timetable, bikes=True), at))[:2] == ("no-longer-runs", 1)
    assert (check(edition, saved(timetable), at)["status"] == "holds") == (second == TRIPS[1])


def test_a_connection_list():
    timetable = solver.read_timetable(b"from,to,departure,arrival\na,b,1,2\nb,c,3,4\nb,c,8,9\n")
    journey = solver.find_journeys(timetable, "a", "c")["journeys"][0]
    late = timetable.with_live(json.dumps({"updates": [{"run": journey["legs"][0]["run"], "delay": 4}]}).encode())
    assert solver.check_journey(timetable, journey["id"])["status"] == "holds"
    assert [other["arrival"] for other in solver.check_journey(late, journey["id"])["alternatives"]] == [9]


def test_a_damaged_id_is_refused_or_answered(timetable):
    """Every value in it is swapped for others, of any type."""
    tokens = saved(timetable, via=["B"], min_transfer=60)["id"].split(".")
    odd = [None, "", "A", "91,0", [], ["A"], [1], {}, {"count": 1}, {"detour": 9}, {"via": "A"}, -1, 2**60, 0.5, True]
    ids = ["", ".", "x", ".".join(tokens[:-1]), ".".join(tokens[:1] + tokens[1:] * 200)]
    for (number, token), value in product(enumerate(tokens), odd):
        for at in range(len(parts := decode_token(token))):
            changed = encode_token([*parts[:at], value, *parts[at + 1 :]])
            ids.append(".".join([*tokens[:number], changed, *tokens[number + 1 :]]))
    outcomes = []
    for text in ids:
        try:
            outcomes.append(solver.check_journey(timetable, text)["status"])
        except (solver.InputError, solver.UnknownNameError):
            outcomes.append("refused")
    assert outcomes[:5] == ["refused"] * 5 and set(outcomes) == {"refused", "holds", "broken"}


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(600) if metafunc.config.getoption("--thorough") else [*range(30), 59, 556])


def _without_marks(journey):
    return journey | {"arrives_first": False, "quickest": False}


def test_whatever_is_found_holds(seed):
    world = OptionedWorld(seed)
    for origin, target in product(world.all.places, repeat=2):
        when = {world.rng.choice(["depart_at", "arrive_by"]): world.when}
        for journey in world.ask(origin, target, count=world.rng.choice([None, 3]), **when)["journeys"]:
            answer = solver.check_journey(world.timetable, journey["id"])
            assert answer["status"] == "holds"
            assert (answer["journey"]["id"], *clocks(answer["journey"])) == (journey["id"], *clocks(journey))


def test_under_random_updates_what_holds_can_be_travelled(seed):
    rng = OptionedWorld(seed).rng
    data = random_feed(rng)
    timetable, plan = solver.read_timetable(data), PlainFeed(data)
    live, plain = under_random_updates(rng, timetable, plan)
    for origin, target in product(sorted(set(plan.station.values())), repeat=2):
        for journey in solver.find_journeys(timetable, origin, target, "2030-01-01T23:30", count=3, min_transfer=120)[
            "journeys"
        ]:
            at = moment(journey["departure"]) + rng.randint(-300, journey["duration"] + 300)
            answer = solver.check_journey(live, journey["id"], datetime.fromtimestamp(at, UTC))
            rides = [leg for leg in (answer["journey"] or journey)["legs"] if leg["mode"] == "ride"]
            if answer["status"] == "broken":
                assert answer["journey"] is None or any(ride["live"] for ride in rides)
            elif not any(warning["code"] == "relies-on-waiting" for warning in answer["warnings"]):
                check_legs(plain, answer["journey"], origin, target, 120, 250)
            for other in answer["alternatives"]:
                assert solver.check_journey(live, other["id"])["status"] == "holds"
                later_rides = [leg for leg in other["legs"][1:] if leg["mode"] == "ride"]
                assert all(moment(ride["departure"]) >= at for ride in later_rides) and moment(other["arrival"]) >= at


@needs_data
def test_the_train_to_greenport_waits():
    timetable = solver.read_timetable(DATA / "gtfs" / "lirr.zip")
    journeys = solver.find_journeys(timetable, "Penn Station", "Greenport", "2025-09-05T13:30", count=5)["journeys"]
    journey = next(journey for journey in journeys if clocks(journey)[1] == "17:22")
    run = next(leg["run"] for leg in journey["legs"] if leg["train"] == "1960")
    late = timetable.with_live(json.dumps({"updates": [{"run": run, "delay": 480}]}).encode())
    answer = solver.check_journey(late, journey["id"], "2025-09-05T15:00")
    assert (answer["status"], clocks(answer["journey"])[1]) == ("holds", "17:22")
    assert answer["journey"]["legs"][-1]["transfer"]["relies_on_waiting"]


def test_a_broken_journey_keeps_the_warnings_of_several_feeds(tmp_path):
    (tmp_path / "rail.zip").write_bytes(zipped(tables(*TRIPS)))
    winter = tables("bus: X 08:00, Y 09:00") | {"calendar.txt": [service(end="20300102")]}
    (tmp_path / "winter.zip").write_bytes(zipped(winter))
    timetable = solver.read_timetable(tmp_path)
    journey = saved(timetable)
    update = {"updates": [{"run": journey["legs"][0]["run"], "cancelled": True}]}
    answer = check(timetable.with_live(json.dumps(update).encode()), journey)
    assert answer["status"] == "broken" and answer["alternatives"]
    assert [warning["examples"] for warning in answer["warnings"]] == [["winter"]]
