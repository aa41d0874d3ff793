"""What users feel: starting, uploading, and queries under load. Needs `wrk` on PATH, and the public data."""

import json
import random
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from urllib.parse import urlencode

import numpy as np

import solver
from benchmarks.heavy_use import measure_heavy_use
from benchmarks.inputs import as_csv, random_graph
from benchmarks.serving import Service, serving
from benchmarks.timing import DATA, best_of, print_machine, print_table

_RUNS = 9
_ROUNDS = 5
_LOAD = ["--threads=1", "--connections=32", "--duration=2s", "--timeout=10s"]
_SCRIPT = """local paths, at = {%s}, 0
function request() at = at %% #paths + 1 return wrk.format(nil, paths[at]) end
function done(summary, latency)
  local errors = summary.errors.status + summary.errors.timeout + summary.errors.read
  print("FIGURES", summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, errors)
end"""


def _upload_seconds(service: Service, kind: str, content: bytes, **parameters: object) -> float:
    started = time.perf_counter()
    record = service.upload(kind, content, **parameters)
    if record["job"]:
        service.finish(record["job"])
    seconds = time.perf_counter() - started
    service.call("DELETE", f"/v1/{kind}/{record['id']}")
    return seconds


def _to_succeeded(service: Service, name: str, content: bytes) -> list[object]:
    """Each run's content differs by a byte that changes nothing, so that no process has it already.

    The two sides take turns, so that a machine whose speed drifts slows both alike. In process, the
    better of two runs counts, since the first pays for memory that the service has just taken.
    """
    kind = "timetables" if name.endswith(".zip") else "graphs"

    def in_process() -> object:
        if kind == "graphs":
            return solver.solve(solver.read_graph(content))
        return solver.solve_timetable(solver.read_timetable(content))

    in_process()
    runs = [
        (best_of(in_process, 2), _upload_seconds(service, kind, content + b"\n" * run, wait=60)) for run in range(_RUNS)
    ]
    own, served = 1000 * np.median(runs, axis=0)
    return [name, own, served, 1000 * runs[0][1]]


def _load(service: Service, paths: list[str]) -> tuple[float, float]:
    """Requests a second, and the 99th percentile in milliseconds."""
    with tempfile.NamedTemporaryFile("w", suffix=".lua") as script:
        script.write(_SCRIPT % ",".join(map(json.dumps, paths)))
        script.flush()
        printed = subprocess.check_output(
            ["wrk", *_LOAD, "--script", script.name, str(service.client.base_url)], text=True
        )
    rate, p99, errors = map(float, re.findall(r"FIGURES(.*)", printed)[0].split())
    if errors:
        raise SystemExit(f"{errors:.0f} requests failed on {paths[0]}.")
    return rate, p99


def _loads(service: Service, queries: dict[str, list[str]]) -> list[list[float]]:
    """By route, the median of each figure. The routes take turns."""
    rounds = [[_load(service, paths) for paths in queries.values()] for _ in range(_ROUNDS)]
    medians: list[list[float]] = np.median(rounds, axis=0).tolist()
    return medians


@contextmanager
def _busy(service: Service, content: bytes) -> Iterator[None]:
    """Two clients upload a large graph and have it solved, over and over."""

    def repeat(own: bytes) -> None:
        while not done.is_set():
            _upload_seconds(service, "graphs", own, wait=60)

    done = Event()
    with ThreadPoolExecutor() as pool:
        clients = [pool.submit(repeat, content + b"\n" * number) for number in range(2)]
        try:
            yield
        finally:
            done.set()
    for client in clients:
        client.result()


def _queries(service: Service, graph_file: bytes, feed: bytes) -> dict[str, list[str]]:
    graph, timetable = service.upload("graphs", graph_file, wait=60), service.upload("timetables", feed, wait=60)
    graphs, timetables, rng = f"/v1/graphs/{graph['id']}", f"/v1/timetables/{timetable['id']}", random.Random(0)
    vertices = service.call("GET", f"{graphs}/vertices?limit=5000")["items"]
    stations = [station["id"] for station in service.call("GET", f"{timetables}/stations")["items"]]
    when = {"depart_at": timetable["default_depart_at"]}

    def paths(route: str, names: list[str], cached: bool, **more: str) -> list[str]:
        found = [
            f"{route}?{urlencode({'from': rng.choice(names), 'to': rng.choice(names)} | more)}" for _ in range(2000)
        ]
        if cached != bool(service.call("GET", found[0]).get("job_id")):
            raise SystemExit(f"{route} was not served as meant.")
        return found

    return {
        "/health": ["/health"],
        "cached opt": paths(f"{graphs}/opt", vertices, True),
        "cached path": paths(f"{graphs}/path", vertices, True),
        "cached earliest-arrival": paths(f"{timetables}/earliest-arrival", stations, True, **when),
        "journeys, nyc_subway": paths(f"{timetables}/journeys", stations, False, **when),
    }


def main() -> None:
    if shutil.which("wrk") is None:
        raise SystemExit("Install wrk first: apt install wrk, or brew install wrk.")
    print_machine()
    edges = random_graph(10_000, 1_000_000)
    files = {"CollegeMsg.txt": (DATA / "graphs" / "CollegeMsg.txt").read_bytes()}
    files["nyc_subway.zip"] = (DATA / "gtfs" / "nyc_subway.zip").read_bytes()
    files |= {"n=2,000, m=1M": as_csv(random_graph(2000, 1_000_000)), "n=10,000, m=1M": as_csv(edges)}
    with serving():
        pass  # compiles, if that is needed
    with serving() as service:
        print(f"A second start is ready in {service.start_seconds:.1f} s.")
        header = ["upload", "in process, ms", "to `succeeded`, ms", "the first time, ms"]
        print_table(header, (_to_succeeded(service, *file) for file in files.items()))
        bodies = as_csv(edges), json.dumps({"edges": np.stack(edges, axis=1).tolist()}).encode()
        runs = ([_upload_seconds(service, "graphs", body, solve=False) for _ in range(_RUNS)] for body in bodies)
        print_table(["a million edges accepted as CSV, s", "as JSON, s"], [list(map(statistics.median, runs))])

        queries = _queries(service, files["CollegeMsg.txt"], files["nyc_subway.zip"])
        idle = _loads(service, queries)
        with _busy(service, as_csv(edges)):
            busy = _loads(service, queries)
        rows = (
            [name, rate, f"{rate / idle[0][0]:.0%}", p99, *disturbed]
            for name, (rate, p99), disturbed in zip(queries, idle, busy, strict=True)
        )
        print_table(["route", "requests a second", "of /health", "p99, ms", "busy: a second", "busy: p99, ms"], rows)
    measure_heavy_use()


if __name__ == "__main__":
    main()
