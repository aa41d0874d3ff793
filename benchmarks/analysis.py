"""Points, accessibility and scenarios, on one core: python -m benchmarks.analysis"""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl

import solver
from benchmarks.serving import serving
from benchmarks.timing import DATA, best_of, peak_mib, print_machine, print_table
from solver.timetables.model.geometry import Places, nearest

_GRID_POINTS = 50_000
_GRID_METRES = 115
_NEW_YORK = DATA / "gtfs" / "new_york.zip"
_HOUR = {"depart_at": "2026-10-07T08:00", "accessibility": {"columns": ["jobs"], "cutoffs": [3600]}}

Rows = Iterator[list[object]]


def _porto_alegre() -> Rows:
    timetable = solver.read_timetable([DATA / "gtfs" / f"porto_alegre{part}.zip" for part in ("", "_rail")])
    points = solver.read_points(DATA / "points" / "porto_alegre.csv")
    ends: dict[str, Any] = {"origins": points, "destinations": points}
    solve = partial(solver.solve_timetable, timetable, "2019-05-13T13:00", max_duration=7200, threads=1, **ends)
    for title, work in ("1,227 by 1,227 points", solve), ("the median of 60 minutes", partial(solve, window=3600)):
        work()
        yield [f"Porto Alegre, {title}", best_of(work, budget=10)]


def _closed_route() -> Rows:
    timetable = solver.read_timetable(DATA / "gtfs" / "hart.zip")
    base = solver.solve_timetable(timetable, "2018-07-06T08:00", threads=1)
    routes = iter(timetable.routes()["items"])

    def what_if() -> None:
        scenario = timetable.with_changes([{"type": "remove", "routes": [next(routes)["id"]]}])
        solver.solve_timetable(scenario, "2018-07-06T08:00", threads=1).compare(base)

    what_if()
    yield ["hart: close a route, solve and compare", best_of(what_if)]


def _city_grid(timetable: solver.Timetable) -> pl.DataFrame:
    """Cells of the five boroughs within 500 m of a station, with invented jobs."""
    step = _GRID_METRES / 111_195
    lat, lon = (axis.ravel() for axis in np.mgrid[40.49:40.92:step, -74.26 : -73.70 : step / 0.758])
    stations = pl.DataFrame(timetable.stations)
    nearest_station, _ = nearest(
        Places.at(lat, lon), Places.at(stations["lat"].to_numpy(), stations["lon"].to_numpy()), 500
    )
    rng = np.random.default_rng(0)
    cells = np.sort(rng.choice(np.flatnonzero(nearest_station >= 0), _GRID_POINTS, replace=False))
    return pl.DataFrame({"id": cells, "lat": lat[cells], "lon": lon[cells], "jobs": rng.integers(0, 200, len(cells))})


def _new_york() -> Rows:
    timetable = solver.read_timetable(_NEW_YORK)
    grid = _city_grid(timetable)
    origins = solver.read_points(grid.slice(_GRID_POINTS // 2, 512))
    for step in 4, 2, 1:
        options: dict[str, Any] = {"origins": origins, "destinations": solver.read_points(grid[::step]), **_HOUR}
        block = partial(solver.solve_timetable, timetable, threads=1, **options)
        block()
        yield [f"New York, one block of 512 origins to {_GRID_POINTS // step:,} points", best_of(block)]
    with serving(workers=1, worker_threads=1) as service:
        feed = service.upload("timetables", _NEW_YORK.read_bytes(), solve=False)["id"]
        points = service.upload("points", grid.write_csv().encode())["id"]
        started = time.perf_counter()
        body = {"origins": points, "destinations": points, **_HOUR}
        service.finish(service.call("POST", f"/v1/timetables/{feed}/jobs", json=body))
        seconds = time.perf_counter() - started
        peak = max(peak_mib(worker.pid) for worker in service.children("worker"))
    yield [f"New York, accessibility of {_GRID_POINTS:,} points through the service ({peak:,.0f} MiB)", seconds]


def main() -> None:
    print_machine()
    print_table(["work", "seconds"], (row for rows in (_porto_alegre, _closed_route, _new_york) for row in rows()))


if __name__ == "__main__":
    main()
