"""What must hold for the times under any message. test_live_recordings.py holds real messages to the same."""

import random

import solver
from tests.support.feeds import random_feed
from tests.support.live_messages import MIDNIGHT, encoded, message
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import moment
from tests.support.random_messages import Inventor
from tests.support.time_invariants import (
    check_continuation,
    check_given_times,
    check_hops,
    onward_runs,
    shown_times,
    stated,
)


def pytest_generate_tests(metafunc):
    metafunc.parametrize("seed", range(1000 if metafunc.config.getoption("--thorough") else 60))


def random_updates(rng, plan, invent):
    """By the key of the run, which each names beyond doubt."""
    updates = {}
    for run in rng.sample(invent.runs, len(invent.runs) // 2):
        start = run.start - moment(f"{run.day}T00:00Z")
        about = {"trip_id": run.trip, "start_date": f"{run.day:%Y%m%d}"}
        about["start_time"] = f"{start // 3600:02}:{start // 60 % 60:02}:00"
        updates[run.key] = {"trip": about, "stop_time_update": invent.stop_updates(run, is_plain=True)}
        updates[run.key] |= rng.choice([{}, {}, {"delay": rng.choice([-120, 60, 1500])}])
    return updates


def test_times_under_a_random_message(seed):
    rng = random.Random(seed)
    data = random_feed(rng)
    plan, timetable = PlainFeed(data), solver.read_timetable(data)
    invent = Inventor(rng, plan)
    updates = random_updates(rng, plan, invent)
    live = timetable.with_live(encoded(message(*updates.values(), timestamp=MIDNIGHT)))
    assert live.live_sources["live"].ignored == 0

    runs, shown = {run.key: run for run in invent.runs}, {}
    for day in {run.day for run in invent.runs}:
        for item in timetable.runs(date=day)["items"]:
            view = live.run(item["run"])
            key = view["trip"], moment(view["stops"][0]["planned_departure"])
            shown[key] = shown_times(runs[key], view)
    for key, run in runs.items():
        given = stated(plan, run, updates.get(key, {})).given
        check_given_times(given, shown[key])
        check_hops(run, given, shown[key])
        for other in onward_runs(plan, runs, run):
            if other.key not in updates:
                check_continuation(run, shown[key], other, shown[other.key])
