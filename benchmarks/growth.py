"""How time and memory grow: in the library, through the service, and over workers."""

import multiprocessing
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import solver
from benchmarks.inputs import acyclic_graph, as_csv, random_graph
from benchmarks.serving import Service, serving
from benchmarks.timing import DATA, best_of, peak_mib, print_machine, print_table
from solver.library.timetable import model_of
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.options import MatrixOptions


def _solve_alone(vertex_count: int, edge_count: int) -> list[object]:
    """Acyclic, so that no block ends early."""
    solver.solve(solver.Graph.from_arrays(*acyclic_graph(100, 1000)))
    before, edges = peak_mib(), acyclic_graph(vertex_count, edge_count)
    seconds = best_of(lambda: solver.solve(solver.Graph.from_arrays(*edges)), 3)
    return [vertex_count, edge_count, seconds, peak_mib() - before]


def _read_and_solve_feed(name: str) -> list[object]:
    feed = DATA / "gtfs" / f"{name}.zip"
    timetable, warm = solver.read_timetable(feed), solver.read_timetable(DATA / "gtfs" / "caltrain.zip")
    solver.solve_timetable(warm)
    first, again = (best_of(lambda: solver.solve_timetable(timetable), runs) for runs in (1, 5))
    peak = peak_mib()
    task = TravelTimeTask(model_of(timetable), MatrixOptions())
    pairs = np.random.default_rng(0).integers(0, timetable.station_count, (200, 2)).tolist()
    pair = best_of(lambda: [task.cell(*pair) for pair in pairs]) / len(pairs)
    return [
        name,
        timetable.station_count,
        best_of(lambda: solver.read_timetable(feed), 3),
        first,
        again,
        1000 * pair,
        peak,
    ]


def _library() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        sizes = [4000, 4000, 12_650], [1_000_000, 10_000_000, 1_000_000]
        print_table(["vertices", "edges", "seconds", "MiB more at the peak"], pool.map(_solve_alone, *sizes))
        header = ["feed", "stations", "reading, s", "first matrix, s", "day prepared, s", "one pair, ms", "peak MiB"]
        print_table(header, pool.map(_read_and_solve_feed, ["nyc_subway", "hart", "cdmx"]))


def _large_job(service: Service, content: bytes, vertex_count: int) -> list[object]:
    graph = service.upload("graphs", content)
    seconds = service.finish(graph["job"])["result"]["seconds"]
    peak = max(peak_mib(worker.pid) for worker in service.children("worker"))
    service.call("DELETE", f"/v1/graphs/{graph['id']}")
    return [vertex_count, seconds, peak, peak_mib(service.children("cache.sock")[0].pid)]


def _on_the_spot(service: Service) -> Iterator[list[object]]:
    content, started = as_csv(random_graph(1_000_000, 10_000_000)), time.perf_counter()
    graph, times = service.upload("graphs", content, solve=False), []
    accepted = time.perf_counter() - started
    for source in range(11):
        started = time.perf_counter()
        service.call("GET", f"/v1/graphs/{graph['id']}/path?from={source}&to=999")
        times.append(time.perf_counter() - started)
    yield [accepted, times[0], statistics.median(times[1:]), peak_mib(service.children("api")[0].pid)]


def _one_worker_and_two(content: bytes) -> Iterator[list[object]]:
    """Two services take turns. The first rounds fill their caches, which from then on reuse memory, as in long use."""
    settings = {"worker_threads": 1, "cache_bytes": 1100 << 20}
    with serving(1, **settings) as one, serving(2, **settings) as two:
        (graph_id,) = {service.upload("graphs", content, solve=False)["id"] for service in (one, two)}

        def seconds(service: Service, **options: object) -> float:
            job = service.finish(service.call("POST", f"/v1/graphs/{graph_id}/jobs", json=options))
            return float(job["result"]["seconds"])

        # With few targets the solving is the same, but Redis needs no core to take the matrix.
        for name, targets in ("the whole matrix", None), ("100 targets", list(range(100))):
            rounds = [[seconds(side, not_before=run, targets=targets) for side in (one, two)] for run in range(12)]
            alone, shared = np.median(rounds[3:], axis=0)
            yield [name, alone, shared, alone / shared]


def main() -> None:
    print_machine()
    _library()
    with serving(cache_bytes=8 << 30) as service:
        rows = (_large_job(service, as_csv(random_graph(count, 100 * count)), count) for count in (3000, 30_000))
        print_table(["vertices, with 100 edges each", "job, s", "a worker's peak, MiB", "the cache's peak, MiB"], rows)
    with serving() as service:
        header = ["1M vertices, 10M edges: upload, s", "first path, s", "later paths, s", "the API's peak, MiB"]
        print_table(header, _on_the_spot(service))
    header = ["acyclic, n=16,000, m=10M", "one worker, s", "two workers, s", "ratio"]
    print_table(header, _one_worker_and_two(as_csv(acyclic_graph(16_000, 10_000_000))))


if __name__ == "__main__":
    main()
