"""Journeys from aboard a train."""

import pytest

import solver
from tests.support.feeds import feed, rule
from tests.support.optioned_worlds import OptionedWorld
from tests.support.plain_journeys import moment, outline, runs_of_ride
from tests.support.saved_journeys import DAY, clocks, run_named, trips_of, updated

TRIPS = [
    "main: A 08:00, B 08:20-08:25, C 08:40, D 10:00",
    "tight: C 08:41, D 09:00",
    "next: C 08:50, D 09:10",
    "from_b: B 08:26, E 08:45",
]


@pytest.fixture(scope="module")
def timetable():
    return solver.read_timetable(feed(*TRIPS))


def onward(timetable, trip, target, time, **options):
    options |= {"from_run": run_named(timetable, trip), "min_transfer": 120}
    return solver.find_journeys(timetable, None, target, DAY + time, **options)


def test_getting_off_takes_the_time_to_change_and_staying_on_is_none(timetable):
    changing, staying = onward(timetable, "main", "D", "08:30")["journeys"]
    assert (trips_of(changing), clocks(changing), changing["transfers"]) == (["main", "next"], ("08:25", "09:10"), 1)
    assert changing["legs"][0]["from"]["station"] == "B"
    assert changing["legs"][1]["transfer"]["needed"] == 120
    assert (trips_of(staying), staying["transfers"]) == (["main"], 0)
    assert list(map(trips_of, onward(timetable, "main", "D", "08:30", max_transfers=0)["journeys"])) == [["main"]]


def test_the_rules_of_that_train_hold():
    guaranteed = rule("C", "C", 1, from_trip="main", to_trip="tight")
    timetable = solver.read_timetable(feed(*TRIPS, transfers=[guaranteed]))
    assert trips_of(onward(timetable, "main", "D", "08:30")["journeys"][0]) == ["main", "tight"]


@pytest.mark.parametrize(("time", "arrival"), [("08:10", "08:45"), ("08:24", "08:45"), ("08:25", None)])
def test_one_can_get_off_while_the_train_stands(timetable, time, arrival):
    journeys = onward(timetable, "main", "E", time, max_duration=7200)["journeys"]
    assert [clocks(journey)[1] for journey in journeys] == ([arrival] if arrival else [])


@pytest.mark.parametrize(
    ("delay", "leaves", "arrives"), [(0, "08:24", "08:26"), (120, "08:24", "08:26"), (300, "08:25", "08:27")]
)
def test_a_walk_from_a_standing_train_starts_when_the_traveller_gets_off(delay, leaves, arrives):
    planned = solver.read_timetable(feed(*TRIPS, near={"N": ("B", 110)}))
    timetable = updated(planned, main={"delay": delay})
    (journey,) = onward(timetable, "main", "N", "08:24")["journeys"]
    assert clocks(journey["legs"][-1]) == (leaves, arrives)
    assert journey["legs"][-1]["arrival"] == journey["arrival"]
    (saved,) = onward(planned, "main", "N", "08:24")["journeys"]
    for each in journey, saved:
        checked = solver.check_journey(timetable, each["id"])["journey"]
        assert (checked["arrival"], checked["legs"]) == (journey["arrival"], journey["legs"])


def test_the_rider_stays_seated_into_the_next_trip():
    timetable = solver.read_timetable(feed("one~b: A 08:00, B 08:20", "two~b: B 08:20, C 08:40, D 09:00"))
    for time in "08:10", "08:50":
        (journey,) = onward(timetable, "one", "D", time)["journeys"]
        assert (journey["transfers"], clocks(journey)[1]) == (0, "09:00")


def test_a_delay_counts(timetable):
    late = updated(timetable, main={"delay": 540})
    assert list(map(trips_of, onward(late, "main", "D", "08:30")["journeys"])) == [["main"]]
    assert len(onward(late, "main", "D", "08:30", live=False)["journeys"]) == 2


def test_without_a_time_it_starts_where_the_train_does(timetable):
    answer = solver.find_journeys(timetable, None, "E", from_run=run_named(timetable, "main"), min_transfer=120)
    assert (answer["from"], clocks(answer["journeys"][0])) == ("A", ("08:00", "08:45"))


@pytest.mark.parametrize(
    ("time", "options", "said"),
    [
        ("10:01", {}, "made its last stop"),
        ("08:30", {"count": 3}, "Leave out `count`"),
        ("08:30", {"modes": ["bus"]}, "rule out the train"),
    ],
)
def test_what_is_refused(timetable, time, options, said):
    with pytest.raises(solver.InputError, match=said):
        onward(timetable, "main", "D", time, **options)


def test_a_start_is_needed_and_only_one(timetable):
    for origin, run in ("A", run_named(timetable, "main")), (None, None):
        with pytest.raises(solver.InputError, match="either an origin or `from_run`"):
            solver.find_journeys(timetable, origin, "D", from_run=run)
    with pytest.raises(solver.UnknownNameError, match="no run 'x'"):
        solver.find_journeys(timetable, None, "D", from_run="x")
    with pytest.raises(solver.InputError, match="is cancelled"):
        onward(updated(timetable, main={"cancelled": True}), "main", "D", "08:30")


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(600) if metafunc.config.getoption("--thorough") else [*range(30), 407, 494])


def test_random_feeds_against_brute_force(seed):
    world = OptionedWorld(seed)
    via = (
        world.rng.choice([{}, {}, {"via": ["C"]}, {"via": ["C"], "via_stay": 60}]) if "C" in world.all.stations else {}
    )
    plain = world.all_journeys(**via) if via else world.all
    for origin in plain.stations:
        for ride in _first_rides(world, origin):
            (runs, *_) = runs_of_ride(world.feed, ride)
            if len(runs) > 1:
                continue
            ((trip, zero),) = runs
            deadline = zero + world.feed.calls(trip)[0].departure + world.reach
            arrivals = plain.arrivals_from_aboard(trip, zero, 0)
            for target in plain.places:
                wanted, best = [], deadline + 1
                for rides in sorted(count for place, count in arrivals if place == target):
                    if arrivals[target, rides] < best:
                        best = arrivals[target, rides]
                        wanted.insert(0, (best, rides))
                found = world.ask(None, target, from_run=ride["run"], depart_at="2030-01-01T00:00", **via)["journeys"]
                if zero + world.feed.calls(trip)[0].departure >= moment("2030-01-01T00:00Z"):
                    assert [outline(journey)[1:] for journey in found] == wanted
                for journey in found:
                    assert solver.check_journey(world.timetable, journey["id"])["status"] == "holds"


def _first_rides(world, origin):
    journeys = [j for target in world.all.stations for j in world.ask(origin, target, depart_at=world.when)["journeys"]]
    rides = [leg for journey in journeys for leg in journey["legs"] if leg["mode"] == "ride"]
    return rides[:1]
