"""Lists of percentiles and decaying accessibility, against brute force and against one percentile at a time."""

import json
import math
from itertools import product

import numpy as np
import polars as pl
import pytest

import solver
from solver.timetables.routing.sweep import window
from tests.solver.timetables.test_points_matrix import frame_of, percentile_of
from tests.support.data import EXAMPLE_FEED
from tests.support.optioned_worlds import OptionedWorld

WHEN = "2030-05-06T07:30"


def plain_share(decay, time, cutoff, width):
    if time is None:
        return 0
    if decay == "step":
        return int(time <= cutoff)
    if decay == "linear":
        return float(np.interp(time, [cutoff - width / 2, cutoff + width / 2], [1, 0]))

    def logistic(at):
        return 1 / (1 + math.exp(min(700, (at - cutoff) * math.pi / (width * math.sqrt(3)))))

    if decay == "logistic":
        share = logistic(time) / logistic(0)
    else:
        share = 0.5 ** (time / cutoff) if cutoff else float(time == 0)
    return share if share >= 0.001 else 0


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("sides", [("origins",), ("destinations",), ("origins", "destinations"), ()], ids="+".join)
def test_against_brute_force(seed, sides, monkeypatch):
    world = OptionedWorld(seed)
    rng, points = world.rng, frame_of(world.coordinates, jobs=[1, 20, 300])
    monkeypatch.setattr(window, "LEVEL_LANES", 10**6 if seed % 2 else 0)  # with levels, and without
    minutes, percentiles = rng.choice([1, 20, 45]), sorted(rng.sample([1, 25, 50, 90, 100], rng.choice([1, 3])))
    options = world.options | dict.fromkeys(sides, points) | {"access_radius": world.access_radius}
    options |= {"max_duration": 40_000, "window": 60 * minutes, "percentile": percentiles[::-1]}
    targets = solver.solve_timetable(world.timetable, world.when, **options).targets
    options["targets"] = rng.sample(targets, 2) if seed % 3 == 0 else None
    result = solver.solve_timetable(world.timetable, world.when, **options)
    wanted = [
        [
            [percentile_of(world, (a, b), minutes, each, 40_000, math.inf) for each in percentiles]
            for b in result.targets
        ]
        for a in result.sources
    ]
    assert result.matrix().tolist() == wanted
    assert result.travel_time(result.sources[0], result.targets[-1], percentiles[-1]) == wanted[0][-1][-1]

    jobs = dict(points.select("id", "jobs").rows()) if "destinations" in sides else dict.fromkeys(targets, 1)
    column, cutoffs, width = "jobs" if "destinations" in sides else "count", [0, 900, 3600], rng.choice([1, 601, 5000])
    for decay in "step", "linear", "exponential", "logistic":
        asked = {"columns": [column], "cutoffs": cutoffs, "decay": decay}
        asked |= {"decay_width": width} if decay in ("linear", "logistic") else {}
        sums = solver.solve_timetable(world.timetable, world.when, accessibility=asked, **options).to_frame()
        for cutoff, (layer, percentile) in product(cutoffs, enumerate(percentiles)):
            shares = np.array([[plain_share(decay, pair[layer], cutoff, width) for pair in row] for row in wanted])
            found = sums[f"{column}_{cutoff}_p{percentile}"]
            assert found.to_list() == pytest.approx(shares @ [jobs[target] for target in result.targets])
            assert found.dtype == (pl.Int64 if decay == "step" else pl.Float64)


def solved(percentile, when=WHEN, **options):
    options = {"window": 3600, "max_duration": 3600} | options
    return solver.solve_timetable(solver.read_timetable(EXAMPLE_FEED), when, percentile=percentile, **options)


def test_every_file_holds_each_percentile(tmp_path):
    both, low, high = solved([10, 90]), solved(10), solved(90)
    stacked = np.ma.stack([low.matrix(), high.matrix()], axis=2)
    frame = low.to_frame().join(high.to_frame(), on=["from", "to"], how="left", maintain_order="left")
    frame.columns = ["from", "to", "travel_time_p10", "travel_time_p90"]
    assert frame["travel_time_p90"].has_nulls() and both.reachable_pairs == len(frame)
    for format in "csv", "parquet", "json", "npz":
        both.write(tmp_path / f"matrix.{format}")
    assert pl.read_csv(tmp_path / "matrix.csv").equals(frame)
    assert pl.read_parquet(tmp_path / "matrix.parquet").equals(frame)
    content, arrays = json.loads((tmp_path / "matrix.json").read_text()), np.load(tmp_path / "matrix.npz")
    assert content["percentiles"] == arrays["percentiles"].tolist() == [10, 90]
    assert content["values"] == np.ma.array(arrays["values"], mask=~arrays["reachable"]).tolist() == stacked.tolist()


@pytest.mark.parametrize(
    ("now", "base", "pairs"),
    [([10, 50, 90], [50, 90], {50: (50, 50), 90: (90, 90)}), ([10, 90], 50, {10: (10, 50), 90: (90, 50)}),
     (50, [10], {10: (50, 10)})],
)  # fmt: skip
def test_comparisons_are_by_percentile(now, base, pairs):
    earlier = "2030-05-06T05:30"
    change = solved(now).compare(solved(base, earlier))
    totals = {}
    for percentile, (one, other) in pairs.items():
        alone = solved(one).compare(solved(other, earlier))
        totals |= {f"{name}_p{percentile}": value for name, value in alone.totals.items()}
        for name in alone.totals:
            assert change.to_frame()[f"{name}_p{percentile}"].equals(alone.to_frame()[name])
    assert change.totals == totals
    assert [warning.code for warning in change.warnings] == ["unshared-percentiles"] * (base == [50, 90])


@pytest.mark.parametrize(
    ("percentile", "asked", "said"),
    [
        ([], None, "a list of 1 to 20"),
        (range(1, 22), None, "a list of 1 to 20"),
        ([50, 0], None, "from 1 to 100"),
        ([2.5], None, "whole number"),
        ([1, 2, 3], {"cutoffs": list(range(100))}, "at most 256"),
        (50, {"cutoffs": [60], "decay": "gaussian"}, "step, linear, exponential, logistic"),
        (50, {"cutoffs": [60], "decay": "exponential", "decay_width": 60}, "Only a linear"),
        (50, {"cutoffs": [60], "decay": "linear", "decay_width": 0}, "whole seconds from 1"),
    ],
)
def test_refusals(percentile, asked, said):
    with pytest.raises(solver.InputError, match=said):
        solved(percentile, accessibility=asked)
