"""A demand is matched to places, and a comparison counts its travellers as single queries would."""

import json
import random
import shutil
from collections import Counter
from datetime import datetime, timedelta

import polars as pl
import pytest

import solver
from tests.support.data import ROOT

RAIL = solver.read_timetable(ROOT / "examples/lakeland.zip")
DEMAND = solver.read_demand(ROOT / "examples/demand.csv")
WHEN = datetime(2030, 5, 6, 7, 0)
SUMS = ["seconds_gained", "seconds_lost", *(f"travellers_{how}" for how in ("faster", "slower", "gained", "lost"))]
CHANGES = [
    {"type": "remove", "routes": ["IC"]},
    {"type": "close", "stations": ["ELM"]},
    {"type": "headway", "routes": ["R2"], "from": "06:00", "to": "10:00", "seconds": 900},
]


def frame(*rows):
    return pl.DataFrame(rows, ["from", "to", "travellers"], orient="row")


def plainly(now_time, base_time, demand, limit, minutes=1):
    """By origin. Each function gives the seconds of a pair in a minute, or None."""
    sums = {}
    for origin, target, travellers in demand.rows():
        own = sums.setdefault(origin, Counter())
        own["travellers"] += travellers
        for minute in range(minutes):
            now, base = now_time(origin, target, minute), base_time(origin, target, minute)
            change = (limit if now is None else now) - (limit if base is None else base)
            own["seconds_lost" if change > 0 else "seconds_gained"] += abs(change) * travellers / minutes
            if now != base:
                how = "lost" if now is None else "gained" if base is None else "slower" if change > 0 else "faster"
                own[f"travellers_{how}"] += travellers / minutes
    return sums


def assert_equals(comparison, expected):
    for name in "travellers", *SUMS:
        found = dict(comparison.to_frame().select("id", name).rows())
        assert found == pytest.approx({place: expected.get(place, Counter())[name] for place in found}, abs=1e-5)
        assert comparison.totals[name] == pytest.approx(sum(own[name] for own in expected.values()), abs=1e-5)


def by_minute(timetable, minutes, **options):
    solved = [solver.solve_timetable(timetable, WHEN + timedelta(minutes=at), **options) for at in range(minutes)]
    return lambda origin, target, minute: solved[minute].travel_time(origin, target)


@pytest.mark.parametrize(
    "window", [{}, {"window": 1800}, {"window": 1750, "percentile": [25, 90]}, {"window": 1800, "max_transfers": 0}]
)
def test_a_scenario_equals_the_plain_sums(window):
    changed, minutes = RAIL.with_changes(CHANGES), 30 if window else 1
    options = {"max_duration": 5400, "max_transfers": window.get("max_transfers")}
    now, base = (solver.solve_timetable(each, WHEN, **options | window) for each in (changed, RAIL))
    times = (by_minute(each, minutes, **options) for each in (changed, RAIL))
    comparison = now.compare(base, demand=DEMAND)
    assert_equals(comparison, plainly(*times, DEMAND.to_polars(), 5400, minutes))
    assert all(comparison.totals[name] > 0 for name in SUMS if name != "travellers_gained")
    back = base.compare(now, demand=DEMAND).totals
    assert (back["seconds_gained"], back["travellers_gained"]) == (
        comparison.totals["seconds_lost"],
        comparison.totals["travellers_lost"],
    )


@pytest.mark.parametrize("minutes", [1, 7])
def test_points_in_several_blocks_and_narrowed_in_another_order(minutes):
    rng = random.Random(minutes)
    some = solver.read_points(ROOT / "examples/points.csv").to_polars()
    points = pl.concat([some, some.with_columns(id=pl.col("id") + "b", lat=pl.col("lat") + 0.001)])
    ids = points["id"].to_list()
    targets = rng.sample(ids, 40)
    demand = frame(*((origin, rng.choice(ids[::5] + targets), rng.randint(1, 99) / 8) for origin in ids * 3))
    options = {"origins": points, "destinations": points, "max_duration": 7200}
    window = {"window": 60 * minutes} if minutes > 1 else {}
    changed = RAIL.with_changes(CHANGES)
    now = solver.solve_timetable(changed, WHEN, targets=targets, **options | window)
    base = solver.solve_timetable(RAIL, WHEN, sources=ids[:5:-1], **options | window)
    shared = demand.filter(pl.col("from").is_in(ids[6:]), pl.col("to").is_in(targets), pl.col("from") != pl.col("to"))
    times = (by_minute(each, minutes, **options) for each in (changed, RAIL))
    assert_equals(now.compare(base, demand=demand), plainly(*times, shared, 7200, minutes))


def test_should_this_connection_be_held():
    """The valley train reaches Dunmere at 07:46, ten minutes late, just as the moor train leaves."""
    legs = solver.find_journeys(RAIL, "BIR", "JUN", WHEN)["journeys"][0]["legs"]
    late = {"run": legs[0]["run"], "delay": 600}
    wait = {"run": legs[-1]["run"], "delay": 300, "from": "DUN"}
    gone, held = (RAIL.with_live(json.dumps({"updates": updates}).encode()) for updates in ([late], [late, wait]))

    def totals(changing, aboard):
        demand = frame(("BIR", "JUN", changing), ("GLA", "JUN", aboard))
        now, base = (solver.solve_timetable(each, WHEN) for each in (held, gone))
        found = now.compare(base, demand=demand).totals
        return [found[name] for name in SUMS]

    assert totals(10, 20) == [10 * 3300, 20 * 300, 10, 20, 0, 0]
    assert totals(0.5, 200) == [1650, 60000, 0.5, 200, 0, 0]


def test_the_demand_of_either_result_is_the_default():
    changed = RAIL.with_changes(CHANGES)
    plain, weighed = (solver.solve_timetable(changed, WHEN, demand=demand) for demand in (None, DEMAND))
    base, weighed_base = (solver.solve_timetable(RAIL, WHEN, demand=demand) for demand in (None, DEMAND))
    expected = plain.compare(base, demand=ROOT / "examples/demand.csv").totals
    assert weighed.compare(base).totals == plain.compare(weighed_base).totals == expected
    assert "travellers" not in plain.compare(base).totals
    assert weighed.compare(base, demand=frame(("ALD", "BIR", 2))).totals["travellers"] == 2


def test_losing_a_pair_to_a_lower_limit_is_no_gain():
    now, base = (solver.solve_timetable(RAIL, WHEN, max_duration=limit) for limit in (600, 7200))
    totals = now.compare(base, demand=frame(("ALD", "FOX", 2))).totals
    assert [totals[name] for name in SUMS] == [0, 0, 0, 0, 0, 2]


def test_what_cannot_be_weighed_is_refused():
    base = solver.solve_timetable(RAIL, WHEN)
    with pytest.raises(solver.InputError, match="same `window`"):
        solver.solve_timetable(RAIL, WHEN, window=600).compare(base, demand=DEMAND)
    sums = solver.solve_timetable(RAIL, WHEN, accessibility={"columns": ["count"], "cutoffs": [600]})
    with pytest.raises(solver.InputError, match="matrices of travel times"):
        sums.compare(sums, demand=DEMAND)


def test_names_stops_and_ids_that_are_lacking():
    rows = [("Alder Bay", "dun", 1), ("ALD2", "DUN", 2), ("ALD", "ALD1", 4), ("X", "BIR", 8), ("BIR", "Y", 16.5)]
    solved = solver.solve_timetable(RAIL, WHEN, demand=frame(*rows))
    assert solved.compare(solved).totals["travellers"] == 3
    told = {warning.code: warning for warning in solved.warnings}
    lacking = told["unknown-demand-ids"]
    assert (lacking.count, lacking.examples) == (2, ["Y", "X"]) and "24.5 travellers" in lacking.message
    assert "4 travellers" in told["demand-within-place"].message
    with pytest.raises(solver.InputError, match="2 of the demand's 3 ids are not among the timetable's stations"):
        solver.solve_timetable(RAIL, WHEN, demand=frame(*rows[3:]))


def test_ids_that_lost_their_zeros_and_two_lists_of_places():
    points = b"id,lat,lon\n007,46.907,7.022\n08,47.012,7.492\n8,47.012,7.493\n09,46.95,7.17\n009,46.95,7.171\n"
    demand = frame(("7", "DUN", 1), ("8", "ALD", 2), ("9", "ALD", 4))
    solved = solver.solve_timetable(RAIL, WHEN, origins=points, demand=demand)
    by_origin = solved.compare(solved).to_frame().filter(pl.col("travellers") > 0)
    assert by_origin.select("id", "travellers").rows() == [("007", 1), ("8", 2)]
    with pytest.raises(solver.InputError, match="points of `origins`"):
        solver.solve_timetable(RAIL, WHEN, origins=points, demand=DEMAND)


def test_travellers_outside_the_sources_count_for_nothing():
    solved = solver.solve_timetable(RAIL, WHEN, sources=["NOR"], demand=DEMAND)
    assert [solved.compare(solved).totals[name] for name in ("travellers", *SUMS)] == [0] * 7


def test_a_name_stands_for_its_busiest_twin_even_if_that_is_closed(tmp_path):
    shutil.copytree(ROOT / "examples/lakeland", tmp_path / "feed")
    with (tmp_path / "feed/stops.txt").open("a") as stops:
        stops.write("AAA,Birchfield,46.9505,7.170,,,\n")
    with (tmp_path / "feed/stop_times.txt").open("a") as calls:
        calls.write("N10,6,AAA,30:50:00,30:50:00\n")
    rail = solver.read_timetable(tmp_path / "feed")
    closed = rail.with_changes([{"type": "close", "stations": ["BIR"]}])
    now, base = (solver.solve_timetable(each, WHEN, max_duration=3600) for each in (closed, rail))
    changes = now.compare(base, demand=frame(("Birchfield", "DUN", 3))).to_frame().filter(pl.col("travellers") > 0)
    assert changes.select("id", "travellers_lost").rows() == [("BIR", 3)]


@pytest.mark.parametrize("window", [None, 1800])
def test_cancelling_a_run_costs_what_its_criticality_says(window):
    options = {"window": window, "max_duration": 7200, "demand": DEMAND}
    base = solver.solve_timetable(RAIL, WHEN, **options)
    runs = solver.solve_timetable(RAIL, WHEN, criticality="run", **options).criticality().to_frame()
    for run in runs[:3].to_dicts():
        live = RAIL.with_live(json.dumps({"updates": [{"run": run["id"], "cancelled": True}]}).encode())
        totals = solver.solve_timetable(live, WHEN, **options).compare(base).totals
        found = [totals[name] for name in ("travellers_lost", "travellers_slower", "seconds_lost")]
        assert found == pytest.approx([run["lost"], run["later"], run["seconds"]], abs=1e-5)


@pytest.mark.parametrize("window", [None, 1800])
@pytest.mark.parametrize(("trip", "seconds"), [("short", 5400), ("long", 3600)])
def test_without_a_limit_the_lost_arrive_with_the_last_connection_as_in_criticality(trip, seconds, window):
    rows = "from,to,departure,arrival,trip\nA,B,8:00,8:30,short\nA,C,8:00,9:00,long\nC,D,9:00,10:00,long\n"
    timetable, demand = solver.read_timetable(rows.encode()), frame(("A", "B", 1), ("A", "C", 1))
    scenario = timetable.with_changes([{"type": "remove", "trips": [trip]}])
    options = {"depart_at": "7:30", "window": window, "demand": demand}
    totals = solver.solve_timetable(scenario, **options).compare(solver.solve_timetable(timetable, **options)).totals
    runs = solver.solve_timetable(timetable, criticality="run", **options).criticality().to_frame()
    assert totals["seconds_lost"] == runs.filter(name=trip)["seconds"].item() == seconds
