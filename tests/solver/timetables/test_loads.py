"""Loads, by example and against brute force."""

from collections import Counter
from itertools import pairwise

import pytest
from pytest import approx

import solver
from solver.timetables.analysis.task import TravelTimeTask
from tests.support.data import DATA, needs_data
from tests.support.feeds import feed
from tests.support.plain_journeys import moment
from tests.support.studies import StudiedWorld

WHEN = "2030-05-06T08:00"
VIEWS = "run", "hop", "station", "change", "pair"


def items(result, by, *columns):
    frame = result.loads(by=by).to_frame()
    return frame.select(columns).rows() if columns else frame.to_dicts()


def one_pair(origin, target, *trips, **details):
    timetable = solver.read_timetable(feed(*trips, **details))
    return solver.solve_timetable(timetable, WHEN, loads=True, sources=[origin], targets=[target], min_transfer=120)


def test_every_view_of_a_small_network():
    trips = "a~b: A 08:10, X 08:15 noboard noalight, B 08:20", "b~b: B 08:21, C 08:30", "c: C 08:35, D 09:00"
    result = solver.solve_timetable(solver.read_timetable(feed(*trips)), WHEN, loads=True, min_transfer=120)
    totals = {"travellers": 20, "served": 6, "unserved": 14, "on_foot": 0, "boardings": 8, "changes": 2}
    assert result.loads().totals == totals
    assert items(result, "run", "trip", "boardings", "peak") == [("b", 2, 4), ("a", 3, 3), ("c", 3, 3)]
    hops = items(result, "hop", "from", "to", "board", "alight", "aboard")
    assert hops == [("A", "B", 3, 1, 3), ("B", "C", 2, 4, 4), ("C", "D", 3, 3, 3)]
    stations = items(result, "station", "id", "start", "end", "change")
    assert stations == [("C", 1, 2, 2), ("A", 3, 0, 0), ("B", 2, 1, 0), ("D", 0, 3, 0)]
    assert items(result, "change", "station", "travellers", "spare") == [("C", 2, 180)]
    pairs = items(result, "pair", "from", "to", "travel_time", "rides", "walk", "wait", "ride")
    assert ("A", "D", 3600, 2, 0, 900, 2700) in pairs and ("D", "A", *[None] * 5) in pairs


@pytest.mark.parametrize("neighbour", ["N 08:10, A 08:11", "A 08:10, N 08:11"])
def test_nobody_walks_to_a_train_that_calls_where_they_are(neighbour):
    result = one_pair("A", "B", f"t: {neighbour}, B 08:30", near={"N": ("A", 100)})
    assert items(result, "pair", "walk") == [(0,)]


def test_nobody_rides_past_a_change_and_comes_back():
    result = one_pair("A", "D", "in: A 08:00, B 08:10, C 08:15", "out: C 08:20, B 08:25, D 09:00")
    assert items(result, "change", "station") == [("B",)]


def test_of_two_feeders_travellers_take_the_first():
    result = one_pair("A", "C", "early: A 08:05, B 08:15", "late: A 08:20, B 08:30", "on: B 08:40, C 09:00")
    assert sorted(items(result, "run", "trip")) == [("early",), ("on",)]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"loads": True, "criticality": "run"}, "one result"),
        ({"loads": True, "accessibility": {"cutoffs": [60]}}, "one result"),
        ({"loads": True, "window": 600, "percentile": 50}, "Leave out `percentile`"),
        ({"criticality": "vertex"}, "run, route or station"),
    ],
)
def test_what_does_not_combine(options, said):
    with pytest.raises(solver.InputError, match=said):
        solver.solve_timetable(solver.read_timetable(feed("t: A 8:00, B 9:00")), WHEN, **options)


def pytest_generate_tests(metafunc):
    if "world" in metafunc.fixturenames:
        seeds = range(600 if metafunc.config.getoption("--thorough") else 40)
        metafunc.parametrize("world", seeds, indirect=True, scope="module")


@pytest.fixture(scope="module")
def world(request):
    return StudiedWorld(request.param)


def solved(world, **more):
    return solver.solve_timetable(world.timetable, world.when, loads=True, **world.study, **more)


def test_each_pair_arrives_first_with_the_fewest_rides(world):
    result, boardings = solved(world), 0
    pairs = {(pair["from"], pair["to"]): pair for pair in items(result, "pair")}
    assert pairs.keys() == world.travellers.keys()
    for ends, pair in pairs.items():
        best = {start: world.all.best(*ends, start, world.reach, world.most_rides) for start in world.starts}
        times = [found[0][1] - start for start, found in best.items() if found]
        rides = [found[0][2] for found in best.values() if found]
        share = world.travellers[ends] / world.minutes
        assert (pair["travellers"], pair["unserved"]) == approx((share * len(best), share * (len(best) - len(times))))
        if times:
            assert (pair["travel_time"], pair["rides"]) == approx((sum(times) / len(times), sum(rides) / len(times)))
            assert pair["walk"] + pair["wait"] + pair["ride"] == approx(pair["travel_time"])
            assert min(pair["walk"], pair["wait"], pair["ride"]) >= 0
        boardings += share * sum(rides)
    assert result.loads().totals["boardings"] == approx(boardings)
    assert sum(run["boardings"] for run in items(result, "run")) == approx(boardings)


def check_conservation(timetable, result):
    """Those who leave a run otherwise than at a stop are those who join the runs that it goes on as."""
    totals, by_run = result.loads().totals, {}
    for hop in items(result, "hop"):
        by_run.setdefault(hop["run"], []).append(hop)
    seated_in = seated_out = 0
    for run in items(result, "run"):
        hops = by_run[run["run"]]
        assert (max(hop["aboard"] for hop in hops), sum(hop["board"] for hop in hops)) == approx(
            (run["peak"], run["boardings"])
        )
        for one, other in pairwise(hops):
            assert one["aboard"] - one["alight"] + other["board"] == approx(other["aboard"])
        joined, stayed = hops[0]["aboard"] - hops[0]["board"], hops[-1]["aboard"] - hops[-1]["alight"]
        if joined > 1e-6 or stayed > 1e-6:
            whole = timetable.run(run["run"])
            assert (joined < 1e-6 or whole["continues_from"]) and (stayed < 1e-6 or whole["continues_as"])
        seated_in, seated_out = seated_in + joined, seated_out + stayed
    assert seated_in == approx(seated_out, abs=1e-6)
    changes, at_station = items(result, "change"), Counter()
    for change in changes:
        assert 0 <= change["spare"] <= moment(change["departure"]) - moment(change["arrival"])
        at_station[change["station"]] += change["travellers"]
    assert {row["id"]: row["change"] for row in items(result, "station") if row["change"]} == approx(dict(at_station))
    assert totals["boardings"] == approx(totals["served"] - totals["on_foot"] + sum(at_station.values()))


def test_travellers_are_conserved(world):
    result = solved(world)
    check_conservation(world.timetable, result)
    totals = result.loads().totals
    for column, side in ("start", "origins"), ("end", "destinations"):
        counted = sum(count for (count,) in items(result, "station", column))
        assert counted == approx(totals["served"] - totals["on_foot"] * (side in world.sides))
    aboard = sum((pair["travellers"] - pair["unserved"]) * (pair["ride"] or 0) for pair in items(result, "pair"))
    moving = sum(hop["aboard"] * (moment(hop["arrival"]) - moment(hop["departure"])) for hop in items(result, "hop"))
    assert moving <= aboard + 1e-3


def test_blocks_and_threads_change_nothing(world, monkeypatch):
    whole = solved(world, threads=1)
    monkeypatch.setattr(TravelTimeTask, "block_height", 1)
    apart = solved(world, threads=2)
    for by in VIEWS:
        assert items(apart, by) == items(whole, by)


@needs_data
def test_sncb():
    timetable = solver.read_timetable(DATA / "gtfs" / "sncb.zip")
    result = solver.solve_timetable(timetable, "2019-06-04T08:00", loads=True)
    check_conservation(timetable, result)
    pairs = result.loads(by="pair").to_frame().drop_nulls()
    assert (
        pairs.select("from", "to", "travel_time").rows()
        == solver.solve_timetable(timetable, "2019-06-04T08:00").to_frame().rows()
    )
    assert pairs["rides"].sum() == result.loads().totals["boardings"]
    for origin, target, rides in pairs.select("from", "to", "rides").sample(100, seed=0).rows():
        first = solver.find_journeys(timetable, origin, target, "2019-06-04T08:00")["journeys"][0]
        assert sum(leg["mode"] == "ride" for leg in first["legs"]) == rides
