"""Live runs are fitted into what was prepared for the plan. Answers must be those of a feed that planned them so."""

import random
from datetime import UTC, datetime, timedelta
from itertools import product

import pytest

import solver
from tests.support.feeds import feed, service
from tests.support.live_messages import DAYS, encoded, message
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import AllJourneys, outline

START = datetime(2030, 1, 2, 8, tzinfo=UTC)
LINES = ["ABCD", "EBDF", "FCEA", "ADF"]
OPTIONS = {"min_transfer": 0, "walk_radius": 0}


def timed_calls(rng, stops, hops):
    """Each stop with its minutes of arrival and departure."""
    minute, calls = rng.randrange(12), []
    for stop in stops:
        leaves = minute + rng.choice([0, 0, 1])
        calls.append((stop, minute, leaves))
        minute = leaves + rng.choice(hops)
    return calls


def feed_of(trips):
    lines = [
        f"{trip}: " + ",".join(f"{stop} 8:{arrives:02}:00-8:{leaves:02}:00" for stop, arrives, leaves in calls)
        for trip, calls in trips.items()
    ]
    return feed(*lines, calendar=[service(start="20300102", end="20300102")])


def update_of(trip, planned, calls):
    about = {"trip_id": trip, "start_date": "20300102"}
    if not calls:
        return {"trip": about | {"schedule_relationship": "CANCELED"}}
    stops = {stop: {"stop_id": stop, "schedule_relationship": "SKIPPED"} for stop, _, _ in planned}
    for stop, *minutes in calls:
        arrival, departure = ({"time": int(START.timestamp()) + 60 * minute} for minute in minutes)
        stops[stop] = {"stop_id": stop, "arrival": arrival, "departure": departure}
    return {"trip": about, "stop_time_update": list(stops.values())}


@pytest.mark.parametrize("share", [0.2, 0.6, 1])
@pytest.mark.parametrize("seed", range(4))
def test_runs_that_overtake_hurry_skip_and_vanish(seed, share):
    rng = random.Random(seed)
    planned = {f"t{number}": timed_calls(rng, rng.choice(LINES), [6, 7]) for number in range(30)}
    actual, updates = dict(planned), []
    for trip in rng.sample(sorted(planned), int(share * len(planned))):
        stops = [stop for stop, _, _ in planned[trip]]
        if rng.random() < 0.3:
            stops.pop(rng.randrange(len(stops)))
        actual[trip] = timed_calls(rng, stops, rng.choice([[6, 7], [1, 2, 9]])) if rng.random() < 0.85 else []
        updates.append(update_of(trip, planned[trip], actual[trip]))
    timetable = solver.read_timetable(feed_of(planned)).with_live(encoded(message(*updates)))
    assert timetable.live_sources["live"].applied == len(updates)

    reference = AllJourneys(
        PlainFeed(feed_of({trip: calls for trip, calls in actual.items() if calls})), DAYS, **OPTIONS
    )
    matrix = solver.solve_timetable(timetable, START, max_duration=3600, **OPTIONS)
    for one, other in product(reference.stations, repeat=2):
        assert matrix.travel_time(one, other) == reference.travel_time(one, other, int(START.timestamp()), 3600)
        for option, minute in ("depart_at", 0), ("depart_at", 8), ("arrive_by", 18), ("arrive_by", 30):
            when = START + timedelta(minutes=minute)
            found = solver.find_journeys(timetable, one, other, max_duration=3600, **{option: when}, **OPTIONS)
            wanted = reference.best(one, other, int(when.timestamp()), 3600, 99, option == "arrive_by")
            assert list(map(outline, found["journeys"])) == wanted


def test_an_added_run_on_days_when_the_plan_has_none():
    dates = [service(start="20300102", end="20300102"), service("later", start="20300120", end="20300120")]
    plan = solver.read_timetable(feed("t: A 8:00, B 9:00", "u#later: A 8:00, B 9:00", calendar=dates))
    leaves = START + timedelta(days=8)
    stops = [
        {"stop_id": stop, "arrival": {"time": int(leaves.timestamp()) + after}}
        for stop, after in (("A", 0), ("B", 600))
    ]
    added = {"trip": {"trip_id": "x", "schedule_relationship": "ADDED"}, "stop_time_update": stops}
    timetable = plan.with_live(encoded(message(added, timestamp=int(leaves.timestamp()))))
    for when, durations in (leaves, [600]), (leaves + timedelta(days=4), []), (START, [3600]):
        journeys = solver.find_journeys(timetable, "A", "B", when, max_duration=7200)["journeys"]
        assert [journey["duration"] for journey in journeys] == durations
        assert solver.solve_timetable(timetable, when, max_duration=7200).travel_time("A", "B") == [*durations, None][0]
