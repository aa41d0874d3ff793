"""Minutes of mixed work while parts are killed at random."""

import random
import statistics
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import numpy as np
import psutil
import pytest

import solver
from tests.support.calls import matrix_in, ok, random_csv
from tests.support.feeds import random_feed
from tests.support.processes import Serve, wait_for

SECONDS, CLIENTS, KILL_EVERY = 360, 3, 12


class UnavailableError(Exception):
    pass


def one_story(client, rng, tally):
    def call(method, route, *allowed, **request):
        response = client.request(method, f"/v1/{route}", **request)
        if response.status_code in (429, 503):
            raise UnavailableError
        assert response.is_success or response.status_code in allowed, response.text
        return response

    if rng.random() < 0.5:
        kind, content = "graphs", random_csv(rng.getrandbits(32), rng.choice([20, 700, 2000]), 20_000)
        wanted, route, value = solver.solve(solver.read_graph(content)), "opt", "opt"
    else:
        kind, content = "timetables", random_feed(rng)
        wanted, route, value = solver.solve_timetable(solver.read_timetable(content)), "earliest-arrival", "travel_time"
    stored, cells = call("POST", kind, content=content).json(), wanted.matrix()
    job, when = stored["job"], {"depart_at": stored["default_depart_at"]} if kind == "timetables" else {}
    if rng.random() < 0.3:
        tally["cancelled"] += call("DELETE", f"jobs/{job['id']}", 409).is_success
    for _ in range(10):
        row, column = rng.randrange(len(cells)), rng.randrange(len(cells))
        pair = {"from": wanted.sources[row], "to": wanted.targets[column]}
        assert (
            call("GET", f"{kind}/{stored['id']}/{route}", params=pair | when).json()[value]
            == cells[row].tolist()[column]
        )
    status = call("GET", f"jobs/{job['id']}?wait=60").json()["status"]
    assert status in ("succeeded", "cancelled")
    if status == "succeeded":
        assert np.array_equal(matrix_in(call("GET", f"jobs/{job['id']}/matrix?format=npz"))["values"], cells.filled(0))
    call("DELETE", f"{kind}/{stored['id']}")
    tally[kind] += 1


def keep_working(url, seed, deadline):
    rng, tally = random.Random(seed), Counter()
    with httpx.Client(base_url=url, timeout=90, trust_env=False) as client:
        while time.monotonic() < deadline:
            try:
                one_story(client, rng, tally)
            except (UnavailableError, httpx.TransportError) as error:
                assert not isinstance(error, httpx.TimeoutException)
                tally["interrupted"] += 1
                time.sleep(0.3)
    return tally


def run_soak(service, seconds, kills):
    """Returns what was done, and each process's memory by the second."""
    rng, deadline, memory = random.Random(0), time.monotonic() + seconds, defaultdict(list)
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(keep_working, service.url, f"{kills} {number}", deadline) for number in range(CLIENTS)]
        for second in range(1, seconds):
            time.sleep(1)
            with suppress(psutil.NoSuchProcess):
                for process in service.family():
                    memory[process.pid, *process.cmdline()[-1:]].append(process.memory_info().rss / 2**20)
                if kills and second % KILL_EVERY == 0:
                    rng.choice(service.family()[0].children()).kill()
    return sum((client.result() for client in clients), Counter()), memory


@pytest.mark.thorough
@pytest.mark.timeout(3 * SECONDS)
def test_soak(tmp_path):
    """A kill also resets a process's memory, so memory is judged afterwards, with no kills."""
    with Serve(tmp_path, memo_bytes=16 << 20, cache_bytes=200 << 20) as service:
        tally, _ = run_soak(service, SECONDS // 3, kills=True)
        assert min(tally[what] for what in ("graphs", "timetables", "cancelled", "interrupted")) > 0
        calm, memory = run_soak(service, 2 * SECONDS // 3, kills=False)
        jobs = "/v1/jobs?limit=100000"
        wait_for(lambda: {job["status"] for job in ok(service.client.get(jobs))["items"]} <= {"succeeded", "cancelled"})
        lasting = {process: samples for process, samples in memory.items() if len(samples) > SECONDS // 2}
        quarters = {
            process: [round(statistics.median(q)) for q in np.array_split(s, 4)] for process, s in lasting.items()
        }
        print(f"With kills: {dict(tally)}. Without: {dict(calm)}. MiB by quarter: {quarters}.")
        assert all(fourth < second + 15 for _, second, _, fourth in quarters.values())
