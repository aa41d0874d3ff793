"""Criticality equals taking each candidate away, and solving again."""

import json
from datetime import UTC, datetime

import pytest
from pytest import approx

import solver
from solver.timetables.analysis.task import TravelTimeTask
from tests.support.data import DATA, needs_data
from tests.support.feeds import feed, tables, zipped
from tests.support.studies import StudiedWorld

WHEN = "2030-05-06T08:00"


def without(timetable, kind, name):
    if kind == "run":
        return timetable.with_live(json.dumps({"updates": [{"run": name, "cancelled": True}]}).encode(), "cancelled")
    change = {"type": "remove", "routes": [name]} if kind == "route" else {"type": "close", "stations": [name]}
    return timetable.with_changes([change])


def times_of(timetable, when, options):
    frame = solver.solve_timetable(timetable, when, **options).to_frame()
    return {(origin, target): seconds for origin, target, seconds in frame.rows()}


def losses(before, after, reach, travellers=None, closed=()):
    lost = later = seconds = 0
    for pair, time in before.items():
        count = 0 if set(pair) & set(closed) else 1 if travellers is None else travellers.get(pair, 0)
        lost += count * (pair not in after)
        later += count * (after.get(pair, 0) > time)
        seconds += count * (after.get(pair, reach) - time)
    return lost, later, seconds


def closed_by(timetable, kind, item):
    return timetable.search_stations(item["id"])["items"][0]["members"] if kind == "station" else ()


def ranked(timetable, when, kind, **options):
    return solver.solve_timetable(timetable, when, criticality=kind, **options).criticality().to_frame().to_dicts()


def figures(item):
    return item["lost"], item["later"], item["seconds"]


def test_the_costliest_comes_first():
    timetable = solver.read_timetable(feed("a: A 08:10, B 08:20", "b: A 08:30, B 08:40", "c: B 08:50, C 09:00"))
    items = ranked(timetable, WHEN, "run", max_duration=7200)
    assert [(item["trip"], *figures(item)) for item in items] == [("c", 2, 0, 7200), ("a", 0, 1, 1200), ("b", 0, 0, 0)]
    assert timetable.run(items[0]["id"])["trip"] == "c"


def test_a_train_goes_with_its_copy_and_is_listed_once():
    content = tables("one: A 08:10, B 08:20", "two: A 08:10, B 08:20")
    for trip in content["trips.txt"]:
        trip["trip_short_name"] = "77"
    (item,) = ranked(solver.read_timetable(zipped(content)), WHEN, "run", max_duration=3600)
    assert (item["train"], *figures(item)) == ("77", 1, 0, 2400)


def test_twins_close_together():
    content = tables("a: A 08:00, T 08:10, U 08:11", "b: T 08:20, U 08:21, C 08:30", near={"U": ("T", 50)})
    for stop in content["stops.txt"]:
        stop["stop_name"] = "Main" if stop["stop_id"] in "TU" else stop["stop_id"]
    items = {
        item["name"]: item
        for item in ranked(solver.read_timetable(zipped(content)), WHEN, "station", max_duration=3600)
    }
    assert (items["Main"]["id"], *figures(items["Main"])) == ("T~all", 1, 0, 1800)


def test_in_a_list_without_a_bound_the_lost_arrive_with_the_last_connection():
    timetable = solver.read_timetable(b"from,to,departure,arrival\na,b,1,2\nc,d,5,9\n")
    assert list(map(figures, ranked(timetable, None, "run"))) == [(1, 0, 7), (1, 0, 0)]


def pytest_generate_tests(metafunc):
    if "seed" in metafunc.fixturenames:
        metafunc.parametrize("seed", range(400 if metafunc.config.getoption("--thorough") else 20))


@pytest.mark.parametrize("kind", ["run", "route", "station"])
def test_random_feeds(seed, kind, monkeypatch):
    """Scenarios leave live data out, so a live world loses a route by a filter, and keeps its stations."""
    is_live = seed % 2 and kind != "station"
    world = StudiedWorld(seed if is_live else 2 * seed)
    items = ranked(world.timetable, world.when, kind, **world.study)
    assert [item["seconds"] for item in items] == sorted((item["seconds"] for item in items), reverse=True)
    starts = [datetime.fromtimestamp(start, UTC) for start in world.starts]
    before = [times_of(world.timetable, start, world.matrix) for start in starts]
    for item in items if len(starts) < 5 else items[:2] + items[-1:]:
        timetable, options = world.timetable, world.matrix
        if kind == "route" and (is_live or len(items) == 1):  # nor may a scenario remove the only route
            options = options | {"exclude_routes": [*options.get("exclude_routes", []), item["id"]]}
        elif is_live and timetable.run(item["id"])["continues_as"]:
            continue  # cancelling it would also take back the delay that it passes on
        elif kind == "station" and not timetable.station(item["id"])["routes"]:
            assert figures(item) == (0, 0, 0)
            continue
        else:
            timetable = without(timetable, kind, item["id"])
        closed = closed_by(world.timetable, kind, item)
        by_minute = [
            losses(times, times_of(timetable, start, options), world.reach, world.travellers, closed)
            for start, times in zip(starts, before, strict=True)
        ]
        assert figures(item) == approx([sum(each) / len(starts) for each in zip(*by_minute, strict=True)])
    monkeypatch.setattr(TravelTimeTask, "block_height", 1)
    assert ranked(world.timetable, world.when, kind, **world.study) == items


@needs_data
@pytest.mark.parametrize("kind", ["run", "route", "station"])
def test_a_sample_of_sncb(kind):
    timetable, when = solver.read_timetable(DATA / "gtfs" / "sncb.zip"), "2019-06-04T08:00"
    options = {"max_duration": 14400}
    items, before = ranked(timetable, when, kind, **options), times_of(timetable, when, options)
    for item in items[:2] + items[2 : len(items) * 3 // 4 : len(items) // 5]:
        after = times_of(without(timetable, kind, item["id"]), when, options)
        closed = closed_by(timetable, kind, item)
        assert figures(item) == losses(before, after, 14400, closed=closed)
