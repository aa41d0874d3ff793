"""How soon live data shows in answers, beside nigiri. Needs the public data.

apnp is asked over HTTP, with the day of the plan prepared, and nigiri within its own process. Every message moves all
predictions of the one before. The table has apnp's median and nigiri's best. Name feeds to measure only those.
"""

import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import solver
from benchmarks.invented_delays import a_little_later, invented_delays
from benchmarks.peers.running import Outcome, install_peers, run_side
from benchmarks.serving import Service, serving
from benchmarks.timing import DATA, best_of, print_machine, print_table
from solver.runtime.machine import core_count

_ROUNDS = 7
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


def _in_process(case: Case) -> tuple[list[list[str]], float, float]:
    """Pairs of stations whose journey rides an updated run, and a journey's mean seconds on the plan and live."""
    plan = solver.read_timetable(case.feed)
    live = plan.with_live(case.message)
    rng, ids = random.Random(0), [station["id"] for station in plan.stations]
    pairs: list[list[str]] = []
    while len(pairs) < _PAIRS:
        pair = rng.sample(ids, 2)
        if _rides_an_updated_run(solver.find_journeys(live, pair[0], pair[1], **case.options)):
            pairs.append(pair)
    turns = [
        [best_of(partial(solver.find_journeys, side, origin, target, **case.options), runs=5) for side in (plan, live)]
        for origin, target in pairs
    ]
    on_plan, under_live = map(statistics.mean, zip(*turns, strict=True))
    return pairs, on_plan, under_live


def _rides_an_updated_run(answer: Mapping[str, Any]) -> bool:
    return any(leg.get("live") for journey in answer["journeys"] for leg in journey["legs"])


def _nigiri(case: Case, pairs: list[list[str]]) -> Outcome:
    with tempfile.NamedTemporaryFile(suffix=".pb") as file:
        Path(file.name).write_bytes(case.message)
        return run_side("nigiri_live", core_count(), feed=case.feed, message=file.name, pairs=pairs, **case.options)


def _from_put(service: Service, route: str, messages: list[bytes], ask: Callable[[], Any]) -> tuple[float, int]:
    """The median seconds from sending a message to an answer that used it, and how many updates were applied."""
    times = []
    for message in messages:
        started = time.perf_counter()
        source = service.call("PUT", f"{route}/live/trips", content=message)
        answer = ask()
        times.append(time.perf_counter() - started)
        if answer["live_version"] != source["version"]:
            raise SystemExit(f"An answer used the version {answer['live_version']}, not {source['version']}.")
    return statistics.median(times), source["applied"]


def _rows(name: str) -> Iterator[Row]:
    case = _case(name)
    pairs, on_plan, under_live = _in_process(case)
    peer = _nigiri(case, pairs).figures
    messages = [a_little_later(case.message, seconds) for seconds in range(2 * _ROUNDS)]
    with serving() as service:
        route = f"/v1/timetables/{service.upload('timetables', case.feed.read_bytes(), solve=False)['id']}"

        def journey() -> Any:
            ends = {"from": pairs[0][0], "to": pairs[0][1]}
            return service.call("GET", f"{route}/journeys", params=case.options | ends)

        def matrix(live: bool = True) -> Any:
            return service.finish(service.call("POST", f"{route}/jobs?wait=60", json=case.options | {"live": live}))

        journey()
        seconds, applied = _from_put(service, route, messages[:_ROUNDS], journey)
        note = f"{applied:,} updates applied; nigiri {peer['applied']:,}"
        yield [f"{name}, from PUT to the first journey, ms", 1000 * seconds, 1000 * peer["seconds"], note]
        if name == "halifax":
            matrix(live=False)
            seconds, _ = _from_put(service, route, messages[_ROUNDS:], matrix)
            yield [f"{name}, from PUT to a renewed matrix, ms", 1000 * seconds, "no matrix", ""]
    note = f"in process, on the plan: {1000 * on_plan:.2f} ms; nigiri {1000 * peer['on_plan']:.2f} ms"
    ratios = under_live / on_plan, peer["under_live"] / peer["on_plan"]
    yield [f"{name}, a live journey against one on the plan", *ratios, note]


def main() -> None:
    install_peers()
    print_machine()
    rows = (row for name in sys.argv[1:] or _DEPARTURES for row in _rows(name))
    print_table(["work", "apnp", "pynigiri", "note"], rows)


if __name__ == "__main__":
    main()
