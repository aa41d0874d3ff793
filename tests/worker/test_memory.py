"""A worker whose memo holds nothing, and a feed whose prepared day is large."""

import io
import re
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.calls import ok, problem, upload
from tests.support.processes import Cluster, is_ready, wait_for

MEMORY = 768 << 20
LINES, STOPS = 100, 40


def frequent_feed():
    """Lines that never meet, each with a train every minute: 5.6 million hops a day, from a small file."""
    calls = [(line, stop) for line in range(LINES) for stop in range(STOPS)]
    tables = {
        "agency": ["agency_timezone", "UTC"],
        "stops": ["stop_id,stop_name", *(f"{line}-{stop},Stop {line}-{stop}" for line, stop in calls)],
        "routes": ["route_id,route_type", "r,2"],
        "trips": ["trip_id,route_id,service_id", *(f"{line},r,s" for line in range(LINES))],
        "stop_times": [
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time",
            *(f"{line},{stop},{line}-{stop},0:{stop:02}:00,0:{stop:02}:00" for line, stop in calls),
        ],
        "frequencies": [
            "trip_id,start_time,end_time,headway_secs,exact_times",
            *(f"{line},0:00:00,24:00:00,60,1" for line in range(LINES)),
        ],
        "calendar_dates": ["service_id,date,exception_type", "s,20300101,1", "s,20300102,1"],
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, rows in tables.items():
            archive.writestr(f"{name}.txt", "\n".join(rows))
    return buffer.getvalue()


TWO_DAYS = {"depart_at": "2030-01-01T08:00", "max_duration": 86400}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    settings = {"memo_bytes": 1, "worker_memory_bytes": MEMORY, "worker_threads": 8}
    with Cluster(tmp_path_factory.mktemp("memory"), workers=1, **settings) as running:
        yield running


@pytest.fixture(scope="module")
def jobs_url(cluster):
    return f"/v1/timetables/{upload(cluster.client, frequent_feed(), 'timetables', solve=False)['id']}/jobs"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_a_job_is_loaded_once_for_all_its_turns_and_the_worker_keeps_to_its_memory(cluster, jobs_url):
    with cluster.store.monitor() as monitor:
        job = ok(cluster.client.post(jobs_url, json=TWO_DAYS | {"window": 3600}), 202)
        commands = (entry["command"] for entry in monitor.listen())
        next(command for command in commands if job["id"] in command)  # the API has loaded the timetable by then
        turns = loads = 0
        has_claimed = False
        while turns < 3:
            command = next(commands)
            assert not (command.startswith("HSET") and {"failed", "succeeded"} & set(command.split()))
            if command.startswith("BRPOP"):  # the worker is between turns
                turns, has_claimed = turns + has_claimed, False
            has_claimed |= command.startswith("HINCRBY apnp:stats blocks_begun")
            loads += command.startswith("GET apnp:chunk:")
    cluster.client.delete(f"/v1/jobs/{job['id']}")
    assert loads == 1
    status = Path(f"/proc/{cluster.workers[0].popen.pid}/status").read_text()
    assert int(re.search(r"VmHWM:\s+(\d+) kB", status)[1]) << 10 < MEMORY


def test_a_job_of_which_not_one_block_fits_is_refused(cluster, jobs_url):
    _, client = cluster.add_api(worker_memory_bytes=128 << 20)
    wait_for(lambda: is_ready(client))
    detail = problem(client.post(jobs_url, json=TWO_DAYS), 413)["detail"]
    assert "APNP_WORKER_MEMORY_BYTES" in detail and "128 MiB" in detail and "`max_duration`" in detail
