"""New York's loads of all pairs, through the service, on one core: python -m benchmarks.loads_service"""

import time
from collections.abc import Iterator

from benchmarks.serving import serving
from benchmarks.timing import DATA, peak_mib, print_machine, print_table

_TWO_HOURS = {"depart_at": "2026-10-07T08:00", "max_duration": 7200, "loads": True}


def _new_york() -> Iterator[list[object]]:
    with serving(workers=1, worker_threads=1) as service:
        feed = service.upload("timetables", (DATA / "gtfs" / "new_york.zip").read_bytes(), solve=False)["id"]
        started = time.perf_counter()
        job = service.finish(service.call("POST", f"/v1/timetables/{feed}/jobs", json=_TWO_HOURS))
        seconds = time.perf_counter() - started
        worker = max(service.children("worker"), key=lambda child: peak_mib(child.pid))
        peak = peak_mib(worker.pid)
        pairs = job["result"]["reachable_pairs"]
        yield [f"New York, loads of {pairs:,} pairs within two hours (a worker of {peak:,.0f} MiB)", seconds]
        yield ["that worker's processor time, with its start", sum(worker.cpu_times()[:2])]
        for by in "run", "hop", "station", "change", "pair":
            started = time.perf_counter()
            page = service.call("GET", f"/v1/jobs/{job['id']}/loads", params={"by": by, "limit": 1000})
            yield [f"then the first 1,000 of {page['total']:,} rows by {by}", time.perf_counter() - started]


def main() -> None:
    print_machine()
    print_table(["work", "seconds"], _new_york())


if __name__ == "__main__":
    main()
