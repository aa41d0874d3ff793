"""Jobs on a country's worth of stops, through the service: python -m benchmarks.national [TILES]

The country is new_york.zip, eight times unless told otherwise, with the trips of one morning. Its whole matrix would
take 26 GB, so there are two jobs: all stations to a sample of them, and a sample of whole blocks to all stations.
Either way, each block is swept over the whole country.
"""

import io
import re
import sys
import time
from datetime import date
from typing import Any

import polars as pl

from benchmarks.serving import Service, serving
from benchmarks.tiling import city_between, tiled
from benchmarks.timing import DATA, peak_mib, print_machine

_DAY = date(2026, 10, 7)
_START_HOUR = 8
_MAX_DURATION = 3 * 3600
_CENTRE = "S:127N"  # Times Square
_BLOCK_ROWS = 512
_SAMPLED_BLOCKS = 12
_SAMPLED_TARGETS = 4000


def country(tiles: int) -> bytes:
    start = _START_HOUR * 3600
    city = city_between(DATA / "gtfs" / "new_york.zip", _DAY, start, start + _MAX_DURATION)
    print(f"{tiles} tiles: {tiles * len(city['stops']):,} stops and {tiles * len(city['stop_times']):,} calls")
    print(
        f"Only trips that run in the {_MAX_DURATION // 3600} hours from {_START_HOUR}:00, which is `max_duration` too"
    )
    return tiled(city, tiles, _CENTRE, start, start + _MAX_DURATION)


def metric(service: Service, name: str) -> float:
    return float(re.findall(rf"^apnp_{name} (\S+)", service.client.get("/metrics").text, re.MULTILINE)[0])


def core_seconds(service: Service, word: str) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in service.children(word))


def usage(service: Service) -> list[float]:
    cores = [core_seconds(service, word) for word in ("worker", "cache.sock")]
    return [time.perf_counter(), *cores, metric(service, "blocks_begun_total"), metric(service, "cache_bytes")]


def run_job(service: Service, url: str, title: str, **narrowing: list[str]) -> Any:
    options = {"depart_at": f"{_DAY}T{_START_HOUR:02}:00", "max_duration": _MAX_DURATION} | narrowing
    before = usage(service)
    job = service.finish(service.call("POST", f"{url}/jobs", json=options))
    seconds, worker, cache, blocks, size = (now - then for now, then in zip(usage(service), before, strict=True))
    result = job["result"]
    cells = result["source_count"] * result["target_count"]
    peak = max(peak_mib(process.pid) for process in service.children("worker"))
    print(f"{title}: {result['source_count']:,} by {result['target_count']:,}, in {seconds:.1f} s")
    print(f"  {result['reachable_pairs'] / cells:.0%} of the pairs are reached")
    print(
        f"  {blocks:.0f} blocks, each {worker / blocks:.2f} core-seconds of the worker, {cache / blocks:.3f} of Redis"
    )
    print(f"  the cache grew by {size / 2**20:,.0f} MiB, or {size / cells:.2f} bytes a cell")
    print(f"  the worker's peak so far is {peak:,.0f} MiB")
    return job


def whole_blocks(stations: list[str]) -> list[str]:
    """Some blocks of the whole matrix, evenly spread."""
    count = len(stations) // _BLOCK_ROWS
    firsts = [_BLOCK_ROWS * (count * number // _SAMPLED_BLOCKS) for number in range(_SAMPLED_BLOCKS)]
    return [station for first in firsts for station in stations[first : first + _BLOCK_ROWS]]


def main() -> None:
    print_machine()
    started = time.perf_counter()
    content = country(int(sys.argv[1]) if len(sys.argv) > 1 else 8)
    print(f"Tiling took {time.perf_counter() - started:.1f} s, and the zip has {len(content) / 2**20:,.0f} MiB")
    with serving(workers=1, cache_bytes=6 << 30, worker_memory_bytes=8 << 30) as service:
        started = time.perf_counter()
        record = service.upload("timetables", content, solve=False)
        print(f"Upload: {record['station_count']:,} stations in {time.perf_counter() - started:.1f} s")
        url = f"/v1/timetables/{record['id']}"
        first = "0/S:127"
        job = run_job(service, url, "One row, with loading and preparing", sources=[first])
        row = service.client.get(f"/v1/jobs/{job['id']}/matrix?format=csv&complete=true").content
        stations = pl.read_csv(io.BytesIO(row), infer_schema=False)["to"].to_list()
        run_job(service, url, "Whole rows", sources=whole_blocks(stations))
        run_job(service, url, "All sources", targets=stations[:: len(stations) // _SAMPLED_TARGETS])


if __name__ == "__main__":
    main()
