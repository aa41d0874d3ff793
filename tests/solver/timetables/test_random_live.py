"""Boards, runs and counts under seeded random live data. test_random_feeds.py holds the searches against the same."""

import random
from collections import Counter

import pytest

import solver
from tests.support.feeds import random_feed
from tests.support.live_messages import run_of, whole_board
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import moment
from tests.support.random_messages import under_random_updates


def pytest_generate_tests(metafunc):
    count = 1000 if metafunc.config.getoption("--thorough") else 30
    metafunc.parametrize("live", range(count), indirect=True, scope="module")


@pytest.fixture(scope="module")
def live(request):
    rng = random.Random(request.param)
    data = random_feed(rng)
    return under_random_updates(rng, solver.read_timetable(data), PlainFeed(data))


def listed_items(timetable, feed, **options):
    stations = sorted(set(feed.station.values()))
    return [item for station in stations for item in whole_board(timetable, station, **options)]


def is_listed(run, position):
    """A place that the train only passes is not."""
    return run.offers(position, "boards") or run.offers(position, "alights")


def test_the_same_updates_are_ignored(live):
    timetable, feed = live
    assert {name: source.ignored for name, source in timetable.live_sources.items()} == feed.ignored


def test_boards_with_what_is_cancelled(live):
    timetable, feed = live
    wanted = [
        (*feed.shown(run, at), call.departure, run.state != "planned", run.state == "cancelled" or not call.boards)
        for run in feed.all_runs.values()
        for at, call in enumerate(run.calls[:-1])
        if run.state != "deleted" and run.offers(at, "boards")
    ]
    listed = [
        (item["trip"], item["stop"], moment(item["departure"]), item["live"], item["cancelled"])
        for item in listed_items(timetable, feed, cancelled=True)
    ]
    assert sorted(listed) == sorted(wanted)


def test_each_run_on_a_board_has_a_name_of_its_own_that_leads_to_its_calls(live):
    timetable, feed = live
    wanted = [
        [
            (*feed.shown(run, at), call.arrival, call.departure)
            for at, call in enumerate(run.calls)
            if is_listed(run, at)
        ]
        for run in feed.all_runs.values()
        if run.can_be_ridden and any(call.boards for call in run.calls[:-1])
    ]
    runs = [run_of(timetable, name) for name in {item["run"] for item in listed_items(timetable, feed)}]
    found = [
        [(run["trip"], call["stop"], moment(call["arrival"]), moment(call["departure"])) for call in run["stops"]]
        for run in runs
    ]
    assert sorted(found) == sorted(wanted)


def test_the_delays_that_are_shown(live):
    timetable, feed = live
    wanted = [
        (run.trip, call.departure, str(run.delays[2 * at + 1]))
        for run in feed.all_runs.values()
        for at, call in enumerate(run.calls[:-1])
        if run.can_be_ridden and call.boards and not run.is_listed
    ]
    listed = [
        (item["trip"], moment(item["departure"]), str(item["departure_delay"]))
        for item in listed_items(timetable, feed)
    ]
    assert not Counter(wanted) - Counter(listed)
