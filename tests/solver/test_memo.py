import gc
import json
import weakref
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

import solver
from solver.library.graph import model_of
from solver.library.timetable import model_of as model_of_timetable
from solver.runtime.memo import MEMO, Memo
from solver.timetables.model.stations import stations_of
from tests.support.data import EXAMPLE_FEED


def test_the_least_recently_used_goes_first():
    memo = Memo(capacity=8)
    for key in "aaaa", "bbbb", "aaaa", "cccc":
        memo.get(key, key.upper, len)
    assert [memo.peek(key) for key in ("aaaa", "bbbb", "cccc")] == ["AAAA", None, "CCCC"]


def test_concurrent_misses_share_one_build():
    memo, start = Memo(capacity=100), Barrier(8)

    def ask(_):
        start.wait()
        return memo.get("key", lambda: [sum(range(300_000))], len)

    with ThreadPoolExecutor(8) as pool:
        values = list(pool.map(ask, range(8)))
    assert all(value is values[0] for value in values)


def test_uploads_and_what_was_derived_from_them_go_without_a_collection():
    gc.disable()
    try:
        graph, timetable = solver.Graph.from_edges([(1, 2, 3)]), solver.read_timetable(EXAMPLE_FEED)
        solver.solve(graph), solver.solve_timetable(timetable), solver.find_journeys(timetable, "ALD", "JUN", count=2)
        watched = list(
            map(
                weakref.ref,
                [model_of(graph), timetable, model_of_timetable(timetable), stations_of(model_of_timetable(timetable))],
            )
        )
        del graph, timetable
        MEMO.get(object(), int, int)
        assert [reference() for reference in watched] == [None] * len(watched)
    finally:
        gc.enable()


def test_only_the_latest_large_variants_of_a_family_stay():
    memo = Memo(capacity=1 << 40)
    for key in range(5):
        memo.get(("large", key), lambda: "kept", lambda _: 100 << 20, family="large")
        memo.get(("small", key), lambda: "kept", lambda _: 1 << 20, family="small")
    assert [key for key in range(5) if memo.peek(("large", key))] == [3, 4]
    assert all(memo.peek(("small", key)) for key in range(5))


@pytest.mark.parametrize("live", [False, True])
def test_ever_new_change_times_take_no_more_room(live, monkeypatch):
    monkeypatch.setattr("solver.runtime.memo._FAMILY_BYTES", 0)
    timetable = solver.read_timetable(EXAMPLE_FEED)
    if live:
        run = timetable.departures("ALD", "2030-05-06T08:00")["items"][0]["run"]
        timetable = timetable.with_live(json.dumps({"updates": [{"run": run, "delay": 60}]}).encode())

    def held_after(change_times):
        for seconds in change_times:
            solver.find_journeys(timetable, "ALD", "JUN", "2030-05-06T08:00", min_transfer=seconds)
        return len(MEMO._held)

    held = held_after(range(10))
    assert held_after(range(10, 30)) <= held
