"""How long a new user waits, with no compiled kernels: `python -m benchmarks.first_start`."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx

from benchmarks.timing import ROOT, print_table

_EXAMPLES = ROOT / "examples"
_APNP = [sys.executable, "-m", "app.cli.main"]


@contextmanager
def _without_kernels() -> Iterator[tuple[str, dict[str, str]]]:
    with tempfile.TemporaryDirectory() as folder:
        yield folder, os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels", "APNP_LOG_LEVEL": "warning"}


def _answer(response: httpx.Response) -> Any:
    return response.raise_for_status().json()


def _open_page(client: httpx.Client) -> None:
    while True:
        with suppress(httpx.ConnectError):
            client.get("/").raise_for_status()
            client.get("/health").raise_for_status()
            return
        time.sleep(0.05)


def _find_path(client: httpx.Client) -> None:
    graph = _answer(client.post("/v1/graphs", content=(_EXAMPLES / "messages.csv").read_bytes()))
    job = graph["job"]
    while job["status"] in ("queued", "running"):
        job = _answer(client.get(f"/v1/jobs/{job['id']}?wait=30"))
    path = _answer(client.get(f"/v1/graphs/{graph['id']}/path?from=Ada&to=Dev"))
    assert (job["status"], path["opt"]) == ("succeeded", 5)


def _find_journey(client: httpx.Client) -> None:
    rail = _answer(client.post("/v1/timetables", content=(_EXAMPLES / "lakeland.zip").read_bytes()))
    query = {"from": "Alder Bay", "to": "Juniper Sands", "depart_at": "2030-05-06T08:00"}
    assert "2030-05-06T09:12:00+02:00" in client.get(f"/v1/timetables/{rail['id']}/journeys", params=query).text


def _wait_for_all(client: httpx.Client) -> None:
    while _answer(client.get("/health"))["compiling"]:
        time.sleep(0.2)


_STEPS: dict[str, Callable[[httpx.Client], None]] = {
    "the page, and /health": _open_page,
    "the README's graph, to its path": _find_path,
    "the README's first journey": _find_journey,
    "all kernels": _wait_for_all,
}


def _serve() -> Iterator[tuple[str, float]]:
    """The steps follow one another, and each counts from the start of `apnp serve`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    client = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=600, trust_env=False)
    with _without_kernels() as (folder, environment), client:
        started = time.perf_counter()
        with subprocess.Popen([*_APNP, "serve", f"--port={port}", f"--data-dir={folder}/data"], env=environment) as run:
            try:
                for name, step in _STEPS.items():
                    step(client)
                    yield name, time.perf_counter() - started
            finally:
                run.terminate()


def _solve() -> tuple[str, float]:
    command = [*_APNP, "solve", str(_EXAMPLES / "messages.csv"), "--from=Ada", "--to=Dev"]
    with _without_kernels() as (_, environment):
        started = time.perf_counter()
        subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
        return "apnp solve on the example graph", time.perf_counter() - started


def main() -> None:
    rows = [[name, f"{seconds:.1f}"] for name, seconds in [*_serve(), _solve()]]
    print_table(["with no compiled kernels", "seconds"], rows)


if __name__ == "__main__":
    main()
