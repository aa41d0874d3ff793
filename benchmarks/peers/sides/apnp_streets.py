"""apnp from door to door on streets. Each round starts from the files, so that no walk is known from the one before."""

import random
from functools import partial
from typing import Any

import polars as pl

import solver
from benchmarks.peers.sides.protocol import report, task, timed, timed_pairs

asked = task()
options = {name: asked[name] for name in ("depart_at", "walk_speed", "walk_radius", "access_radius", "min_transfer")}
points = solver.read_points(asked["points"])


def load() -> solver.Timetable:
    """As far as a first answer, which prepares the day and the walks between stops."""
    timetable = solver.read_timetable([*asked["feeds"], asked["streets"]])
    solver.solve_timetable(timetable, sources=[timetable.stations[0]["id"]], **options)
    return timetable


def matrix_seconds(**more: Any) -> float:
    solve = partial(solver.solve_timetable, origins=points, destinations=points, threads=1, **options, **more)
    return min(timed(partial(solve, load()), runs=1)[0] for _ in range(3))


def journey_seconds(*files: str) -> float:
    """With the default options."""
    journey = partial(solver.find_journeys, solver.read_timetable(list(files)), depart_at=asked["depart_at"])
    return timed_pairs(journey, pairs)[0]


places = [f"{lat},{lon}" for lat, lon in pl.read_csv(asked["points"]).select("lat", "lon").rows()]
rng = random.Random(0)
pairs = [rng.sample(places, 2) for _ in range(100)]
load()  # the compiled kernels
turns = [(journey_seconds(*asked["feeds"], asked["streets"]), journey_seconds(*asked["feeds"])) for _ in range(3)]
on_streets, straight = map(min, zip(*turns, strict=True))
ready, _ = timed(load, runs=3, budget=6)
report(
    list,
    ready=ready,
    first=matrix_seconds(),
    window=matrix_seconds(window=3600),
    on_streets=on_streets,
    straight=straight,
)
