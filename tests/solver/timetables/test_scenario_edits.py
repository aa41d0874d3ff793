"""Each change of a scenario against the same edit to the feed's files."""

import random
from datetime import date

import numpy as np
import pytest

import solver
from tests.support.feeds import random_feed
from tests.support.plain_feed import PlainFeed
from tests.support.plain_scenarios import PlainEditor

DAYS = [date(2030, 1, day) for day in (1, 2, 3)]
KINDS = ["remove", "close", "shift", "speed", "headway", "add"]
MOMENTS = ["2030-01-01T23:45", "2030-01-02T23:52", "2030-01-03T00:00"]
SEEDS = range(6)


def random_change(rng, kind, feed, number):
    routes = rng.sample(sorted({row["route_id"] for row in feed.trips.values()}), 1)
    trips = rng.sample(sorted(trip for trip in feed.trips if trip[0] == "t" and "@" not in trip) or [""], 1)
    stations = sorted(set(feed.station.values()))
    chosen = rng.choice([{"routes": routes}, {"trips": trips}, {"routes": routes, "trips": trips}])
    start, end = rng.choice([("23:45", "24:05"), ("23:50", "23:56"), ("0:00", "0:08"), ("23:52", "26:00")])
    span = {"from": start, "to": end, "seconds": 3000 if end == "26:00" else rng.choice([240, 420])}
    new = {"name": f"New {number}", "lat": 40.001, "lon": 5.0}
    calls = [{"station": rng.choice(stations)}, new, {"station": rng.choice([*stations, *feed.stops])}]
    calls = [call | {"after": after} for call, after in zip(calls, [0, rng.choice([0, 60]), 200], strict=True)]
    fields = {
        "remove": chosen,
        "close": {"stations": rng.sample(stations, 1)},
        "shift": chosen | {"seconds": rng.choice([60, 300, 1000])},
        "speed": chosen | {"factor": rng.choice([0.5, 1.25, 1.6, 7])},
        "headway": {"routes": routes} | span,
        "add": {"route": {"name": f"x{number}"}, "calls": calls, "both_ways": rng.random() < 0.5} | span,
    }
    return {"type": kind, **fields[kind]}


def times(timetable, stations=None):
    """By moment, origin and target, with infinity where there is no way."""
    stations = stations or [station["id"] for station in timetable.stations]
    # A scenario keeps its base's default time to change, which the edited files may not.
    solved = (solver.solve_timetable(timetable, moment, max_duration=6 * 3600, min_transfer=120) for moment in MOMENTS)
    cells = [[[each.travel_time(one, other) for other in stations] for one in stations] for each in solved]
    return np.nan_to_num(np.array(cells, float), nan=np.inf)


def continuations(data):
    feed = PlainFeed(data)
    return {(run, other) for run in feed.runs(DAYS) for other in feed.goes_on_as(*run)}


class NothingFitsError(AssertionError):
    """Every change that was tried was refused, which only a rare feed excuses."""


def changed(rng, kind, timetable, editor, number=0):
    """A change that fits, with the scenario. It is made to the editor's files too."""
    feed = PlainFeed(editor.zipped())
    for _ in range(40):
        change = random_change(rng, kind, feed, number)
        try:
            scenario = timetable.with_changes([change])
        except solver.InputError:
            continue
        return change, scenario, editor.edit(change)
    raise NothingFitsError(kind)


def with_all_dates(editor):
    """The files as a timetable, with one more trip that takes nobody but keeps all dates in the service period."""
    kept = PlainEditor(editor.zipped(), DAYS)
    calls = [{"station": "A", "after": 0}] * 2
    kept.add({"route": {"name": "idle"}, "calls": calls, "from": "12:00", "to": "12:01", "seconds": 60})
    for call in kept.files["stop_times"][-2:]:
        call["pickup_type"] = call["drop_off_type"] = "1"
    return solver.read_timetable(kept.zipped())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_equals_the_edit(seed, kind):
    rng = random.Random(f"{kind} {seed}")
    data = random_feed(rng)
    editor = PlainEditor(data, DAYS)
    base = with_all_dates(editor)
    change, scenario, touched = changed(rng, kind, base, editor)
    assert scenario.trips_touched == [touched]
    edited = with_all_dates(editor)
    assert scenario.stations == edited.stations
    if kind == "remove" and continuations(editor.zipped()) - continuations(data):
        assert (times(scenario) >= times(edited)).all(), change
    else:
        assert (times(scenario) == times(edited)).all(), change
    if kind in ("remove", "close"):
        assert (times(scenario) >= times(base)).all(), change
    if kind == "add":
        assert (times(scenario, [station["id"] for station in base.stations]) <= times(base)).all(), change


@pytest.mark.parametrize("seed", SEEDS)
def test_changes_apply_in_order(seed):
    rng = random.Random(seed)
    data = random_feed(rng)
    editor = PlainEditor(data, DAYS)
    base = with_all_dates(editor)
    scenario, changes = base, []
    for number, kind in enumerate(rng.sample(KINDS[1:], 5)):
        change, scenario, _ = changed(rng, kind, scenario, editor, number)
        changes.append(change)
    expected = times(with_all_dates(editor))
    assert (times(scenario) == expected).all(), changes
    assert (times(base.with_changes(changes)) == expected).all(), changes


@pytest.mark.thorough
@pytest.mark.parametrize("kind", [*KINDS, "all"])
def test_more_seeds(kind):
    unfit = []
    for seed in range(len(SEEDS), 100):
        try:
            test_changes_apply_in_order(seed) if kind == "all" else test_a_change_equals_the_edit(seed, kind)
        except NothingFitsError:
            unfit.append(seed)
    assert len(unfit) <= 10, unfit
