"""Light requests while others make heavy ones: python -m benchmarks.heavy_use

`benchmarks.service` ends with this too. All requests come from one address, so fairness between clients is no help.
"""

import itertools
import socket
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from threading import Event

import httpx
import numpy as np

from benchmarks.inputs import as_csv, random_graph
from benchmarks.serving import Service, serving
from benchmarks.timing import DATA, peak_mib, print_machine, print_table

_SECONDS = 40
_CHAIN = 1000
_UNREAD_DOWNLOADS = 20


def _feed(service: Service, name: str, **parameters: object) -> dict[str, str]:
    record: dict[str, str] = service.upload("timetables", (DATA / "gtfs" / f"{name}.zip").read_bytes(), **parameters)
    return record


def _heavy_requests(service: Service) -> list[Callable[[], object]]:
    """Each is repeated by a thread of its own. They may be refused."""
    chain = service.upload("graphs", as_csv((np.arange(_CHAIN), np.arange(1, _CHAIN + 1), np.arange(_CHAIN))), wait=60)
    pairs = {"pairs": [[0, _CHAIN]] * _CHAIN, "paths": True}
    cdmx = f"/v1/timetables/{_feed(service, 'cdmx', solve=False)['id']}"
    ends = [station["id"] for station in service.call("GET", f"{cdmx}/stations?limit=2")["items"]]
    change_times = itertools.count(60)

    def long_paths(patience: float) -> None:
        request = service.client.stream("POST", f"/v1/graphs/{chain['id']}/pairs", json=pairs, timeout=patience)
        with suppress(httpx.TimeoutException), request as response:
            for _ in response.iter_raw():
                if patience < 1:
                    return

    def long_walks() -> None:
        asked = {"from": ends[0], "to": ends[1], "walk_radius": 2000, "min_transfer": next(change_times)}
        service.client.get(f"{cdmx}/journeys", params=asked)

    return [partial(long_paths, 600), partial(long_paths, 0.5), *[long_walks] * 6]


def _start_long_jobs(service: Service) -> None:
    graph = service.upload("graphs", as_csv(random_graph(4000, 1_000_000)), solve=False)
    for algorithm in "naive", "duan-jin-wu":
        service.call("POST", f"/v1/graphs/{graph['id']}/jobs", json={"algorithm": algorithm})


def _ask_and_never_read(service: Service, path: str, stack: ExitStack) -> None:
    url = service.client.base_url
    for _ in range(_UNREAD_DOWNLOADS):
        connection = stack.enter_context(socket.create_connection((url.host, url.port)))
        connection.sendall(f"GET {path} HTTP/1.1\r\nHost: {url.host}\r\n\r\n".encode())


def _light_requests(service: Service) -> dict[str, Callable[[], object]]:
    subway = _feed(service, "nyc_subway", wait=60)
    route = f"/v1/timetables/{subway['id']}"
    cached = {"from": "101", "to": "626", "depart_at": subway["default_depart_at"]}
    weights = itertools.count()
    return {
        "/health": partial(service.call, "GET", "/health"),
        "station search": partial(service.call, "GET", f"{route}/stations?q=unoin&limit=5"),
        "cached earliest-arrival": partial(service.call, "GET", f"{route}/earliest-arrival", params=cached),
        "a two-edge upload and its job": lambda: service.finish(
            service.upload("graphs", f"a,b,0\nb,c,{next(weights)}\n".encode(), wait=60)["job"]
        ),
    }


def _repeat(request: Callable[[], object], done: Event, pause: float) -> list[float]:
    """The milliseconds of each."""
    times = []
    while not done.wait(pause):
        started = time.perf_counter()
        request()
        times.append(1000 * (time.perf_counter() - started))
    return times


def measure_heavy_use() -> None:
    with serving() as service, ExitStack() as stack, ThreadPoolExecutor(16) as pool:
        light, heavy, done = _light_requests(service), _heavy_requests(service), Event()
        for request in light.values():
            request()
        large = service.upload("graphs", as_csv(random_graph(3000, 100_000)), wait=60)
        _start_long_jobs(service)
        others = [pool.submit(_repeat, request, done, 0.1) for request in heavy]
        timed = {
            name: pool.submit(_repeat, request, done, 0.5 if "job" in name else 0.05) for name, request in light.items()
        }
        done.wait(_SECONDS / 2)
        _ask_and_never_read(service, f"/v1/jobs/{large['job']['id']}/matrix?format=csv", stack)
        done.wait(_SECONDS / 2)
        done.set()
        figures = {name: future.result() for name, future in timed.items()}
        rows = ([name, len(times), *np.percentile(times, [50, 99]).tolist()] for name, times in figures.items())
        print_table(["under heavy use", "requests", "median, ms", "p99, ms"], rows)
        ended = sum(len(future.result()) for future in others)
        print(
            f"\n{ended} heavy requests ended. The API's peak was {peak_mib(service.children('api')[0].pid):,.0f} MiB."
        )


if __name__ == "__main__":
    print_machine()
    measure_heavy_use()
