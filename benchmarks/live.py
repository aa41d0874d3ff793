"""How soon live data shows in answers, beside nigiri. Needs the public data.

Both sides are timed within their own process, from a message's bytes to the first journey, with the plan's day
prepared. apnp is then asked over HTTP too. Each of its messages moves all predictions of the one before. Name feeds to
measure only those.
"""

import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import solver
from benchmarks.invented_delays import a_little_later, a_tenth_of, invented_delays
from benchmarks.peers.running import Outcome, install_peers, run_side
from benchmarks.serving import Service, serving
from benchmarks.timing import DATA, best_of, print_machine, print_table
from solver.runtime.machine import core_count

_ROUNDS = 7
_MATRIX_ROUNDS = 5
_PAIRS = 30
_WALK_RADIUS = 250
_INVENTED_UPDATES = 5000
_DEPARTURES = {"halifax": "2025-11-06T17:04:14-04:00", "new_york": "2026-10-07T08:00:00-04:00"}

Row = list[object]


@dataclass(frozen=True)
class Case:
    feed: Path
    message: bytes
    options: dict[str, Any]


def _case(name: str) -> Case:
    feed, depart_at = DATA / "gtfs" / f"{name}.zip", _DEPARTURES[name]
    if name == "halifax":
        message = (DATA / "realtime" / "halifax.pb").read_bytes()
    else:
        message = invented_delays(feed, datetime.fromisoformat(depart_at), _INVENTED_UPDATES)
    return Case(feed, message, {"depart_at": depart_at, "walk_radius": _WALK_RADIUS})


def _live_pairs(case: Case, plan: solver.Timetable) -> list[list[str]]:
    """Pairs of stations whose journey rides an updated run."""
    live = plan.with_live(case.message)
    rng, ids = random.Random(0), [station["id"] for station in plan.stations]
    pairs: list[list[str]] = []
    while len(pairs) < _PAIRS:
        origin, target = rng.sample(ids, 2)
        journeys = solver.find_journeys(live, origin, target, **case.options)["journeys"]
        if any(leg.get("live") for journey in journeys for leg in journey["legs"]):
            pairs.append([origin, target])
    return pairs


def _journey_seconds(case: Case, plan: solver.Timetable, pairs: list[list[str]]) -> tuple[float, float]:
    """A journey's mean on the plan, and live."""
    sides = plan, plan.with_live(case.message)
    turns = [
        [best_of(partial(solver.find_journeys, side, origin, target, **case.options), runs=5) for side in sides]
        for origin, target in pairs
    ]
    on_plan, under_live = map(statistics.mean, zip(*turns, strict=True))
    return on_plan, under_live


def _from_bytes(case: Case, plan: solver.Timetable, pair: list[str], message: bytes) -> float:
    """The least seconds from a message's bytes to a journey under it."""
    messages = iter([a_little_later(message, seconds) for seconds in range(_ROUNDS)])
    origin, target = pair
    return best_of(
        lambda: solver.find_journeys(plan.with_live(next(messages)), origin, target, **case.options), runs=_ROUNDS
    )


def _nigiri(case: Case, pairs: list[list[str]], messages: list[bytes]) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.pb") for number in range(len(messages))]
        for path, message in zip(paths, messages, strict=True):
            path.write_bytes(message)
        return run_side("nigiri_live", core_count(), feed=case.feed, messages=paths, pairs=pairs, **case.options)


def _rows_in_process(case: Case, plan: solver.Timetable, pairs: list[list[str]]) -> Iterator[Row]:
    messages = [a_tenth_of(case.message), case.message]
    on_plan, under_live = _journey_seconds(case, plan, pairs)
    tenth, whole = (_from_bytes(case, plan, pairs[0], message) for message in messages)
    peer = _nigiri(case, pairs, messages).figures
    peer_tenth, peer_whole = peer["from_bytes"]
    applied = plan.with_live(case.message).live_sources["live"].applied
    note = f"{whole / peer_whole:.2f} times; {applied:,} updates applied, nigiri {peer['applied']:,}"
    yield ["from the bytes to the first journey, ms", 1000 * whole, 1000 * peer_whole, note]
    note = f"ten times the updates take {whole / tenth:.2f} times as long"
    yield ["the same with a tenth of the updates, ms", 1000 * tenth, 1000 * peer_tenth, note]
    note = f"on the plan: {1000 * on_plan:.2f} ms; nigiri {1000 * peer['on_plan']:.2f} ms"
    yield ["a live journey against one on the plan", under_live / on_plan, peer["under_live"] / peer["on_plan"], note]


def _from_put(service: Service, route: str, message: bytes, ask: Callable[[], Any]) -> float:
    """The seconds from sending a message to an answer that used it."""
    started = time.perf_counter()
    source = service.call("PUT", f"{route}/live/trips", content=message)
    answer = ask()
    if answer["live_version"] != source["version"]:
        raise SystemExit(f"An answer used the version {answer['live_version']}, not {source['version']}.")
    return time.perf_counter() - started


def _rows_over_http(case: Case, pair: list[str]) -> Iterator[Row]:
    """Medians. The first round of each kind prepares the plan's day, and does not count."""
    messages = iter([a_little_later(case.message, seconds) for seconds in range(_ROUNDS + _MATRIX_ROUNDS + 2)])
    jobs: list[str] = []
    with serving() as service:
        route = f"/v1/timetables/{service.upload('timetables', case.feed.read_bytes(), solve=False)['id']}"

        def journey() -> Any:
            return service.call("GET", f"{route}/journeys", params=case.options | {"from": pair[0], "to": pair[1]})

        def matrix(live: bool) -> Any:
            job = service.finish(service.call("POST", f"{route}/jobs?wait=60", json=case.options | {"live": live}))
            jobs.append(job["id"])
            return job

        def both_matrices() -> tuple[float, float]:
            service.call("DELETE", f"{route}/live/trips")
            while jobs:  # or the planned matrix would serve again
                service.call("DELETE", f"/v1/jobs/{jobs.pop()}?purge=true")
            planned = best_of(partial(matrix, live=False), runs=1)
            return planned, _from_put(service, route, next(messages), partial(matrix, live=True))

        _, *times = (_from_put(service, route, next(messages), journey) for _ in range(_ROUNDS + 1))
        yield ["over HTTP, from PUT to the first journey, ms", 1000 * statistics.median(times), "", ""]
        _, *rounds = (both_matrices() for _ in range(_MATRIX_ROUNDS + 1))
    planned, renewed = map(statistics.median, zip(*rounds, strict=True))
    yield ["over HTTP, a planned matrix, ms", 1000 * planned, "", ""]
    yield ["over HTTP, from PUT to a renewed matrix, ms", 1000 * renewed, "", f"{renewed / planned:.2f} times"]


def _rows(name: str) -> Iterator[Row]:
    case = _case(name)
    plan = solver.read_timetable(case.feed)
    pairs = _live_pairs(case, plan)
    for work, *cells in chain(_rows_in_process(case, plan, pairs), _rows_over_http(case, pairs[0])):
        yield [f"{name}, {work}", *cells]


def main() -> None:
    install_peers()
    print_machine()
    rows = (row for name in sys.argv[1:] or _DEPARTURES for row in _rows(name))
    print_table(["work", "apnp", "pynigiri", "note"], rows)


if __name__ == "__main__":
    main()
