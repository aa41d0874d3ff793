"""Recorded GTFS-Realtime of five operators, against runs and journeys that were worked out independently."""

from collections import defaultdict
from datetime import UTC, datetime

import pytest

import solver
from solver.library.timetable import model_of
from tests.support.data import RECORDINGS, expected_feed, feed_bytes, needs_data, recording_path
from tests.support.expected_cases import check_journeys, check_matrix_rows
from tests.support.live_messages import board_of, run_of
from tests.support.plain_journeys import moment

pytestmark = needs_data


@pytest.fixture(scope="module", params=RECORDINGS)
def recorded(request):
    plan = solver.read_timetable(feed_bytes(request.param))
    return plan.with_live(recording_path(request.param)), expected_feed(f"{request.param}_live")


def items_between(timetable, station, first, last, **options):
    start = datetime.fromtimestamp(first, UTC)
    page = board_of(timetable, station, depart_at=start, max_duration=last - first + 1, count=1000, **options)
    assert len(page["items"]) < 1000
    return page["items"]


def test_every_updated_run(recorded):
    """A run is looked up on the board of each of its stops, which shows whether it can be boarded there."""
    timetable, expected = recorded
    tables = model_of(timetable).tables
    station_of = dict(zip(tables.stops["id"], tables.stations["id"].gather(tables.stops["station"]), strict=True))
    live = timetable.live_sources["live"].runs
    copies = {live[name].trip_id for run in live.values() if run.updated_as for name in (run.name, run.updated_as)}
    runs = [run for run in expected["runs"] if run["calls"] and run["trip"] not in copies]  # see test_copies.py
    departures = defaultdict(list)
    for run in runs:
        for stop, _, departure, *_ in run["calls"]:
            departures[station_of[stop]].append(departure)
    names = {
        (item["trip"], station, moment(item["departure"])): item["run"]
        for station, times in departures.items()
        for item in items_between(timetable, station, min(times), max(times))
    }
    for run in runs:
        calls = [(run["trip"], station_of[stop], departure) for stop, _, departure, *_ in run["calls"]]
        boardings = {call for call, (*_, boards, _) in zip(calls[:-1], run["calls"], strict=False) if boards}
        assert {call for call in calls if call in names} == boardings
        for name in {names[call] for call in boardings}:
            described = run_of(timetable, name)
            served = (c for c in described["stops"] if not c["cancelled"])
            found = [
                [c["station"], moment(c["arrival"]), moment(c["departure"]), c["boards"], c["alights"]] for c in served
            ]
            assert found == [[station_of[stop], *rest] for stop, *rest in run["calls"] if any(rest[2:])]
            assert described["live"] and not described["cancelled"]


def test_every_cancelled_run(recorded):
    timetable, expected = recorded
    wanted = {run["trip"] for run in expected["runs"] if run["calls"] is None}
    tables, now = model_of(timetable).tables, moment(expected["cases"][0]["depart_at"])
    for trip in wanted:
        first_call = model_of(timetable).first_call[tables.trips["id"].index_of(trip)]
        stop = tables.stops["id"][int(model_of(timetable).calls.stop[first_call])]
        span = now - 4 * 3600, now + 4 * 3600
        assert trip not in {item["trip"] for item in items_between(timetable, stop, *span)}
        listed = [item for item in items_between(timetable, stop, *span, cancelled=True) if item["trip"] == trip]
        assert listed and all(item["cancelled"] and run_of(timetable, item["run"])["cancelled"] for item in listed)
    assert timetable.live_sources["live"].applied >= len(expected["runs"])


def test_matrix_rows(recorded):
    timetable, expected = recorded
    check_matrix_rows(timetable, expected["cases"])


def test_journeys(recorded, request):
    timetable, expected = recorded
    check_journeys(timetable, expected["cases"], request.config.getoption("--thorough"))
