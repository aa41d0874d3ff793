"""What trip-to-trip transfer rules cost: python -m benchmarks.rules

Metro-North's feed is run as it is, and then with each trip and rule copied, so that the same stations have ten
times the rules on one day. Each figure comes from a process of its own.
"""

import io
import multiprocessing
import time
import tracemalloc
import zipfile
from concurrent.futures import ProcessPoolExecutor

import polars as pl

import solver
from benchmarks.timing import DATA, print_machine, print_table
from worker.warm_up import warm_everything

_START = "2026-10-07T08:00"
_TRIP_COLUMNS = {"trips": ["trip_id"], "stop_times": ["trip_id"], "transfers": ["from_trip_id", "to_trip_id"]}
_KINDS = {"as published": None, "all shorten": ("2", "0"), "all lengthen": ("2", "900"), "all forbid": ("3", None)}


def _copied_feed(copies: int, kind: tuple[str, str | None] | None) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(DATA / "gtfs" / "metro_north.zip") as original, zipfile.ZipFile(buffer, "w") as copy:
        for file in original.namelist():
            name = file.removesuffix(".txt")
            table = pl.read_csv(original.read(file), infer_schema=False)
            if name in _TRIP_COLUMNS:
                table = pl.concat(table.with_columns(pl.col(_TRIP_COLUMNS[name]) + f"/{n}") for n in range(copies))
            if name == "transfers" and kind is not None:
                table = table.with_columns(transfer_type=pl.lit(kind[0]), min_transfer_time=pl.lit(kind[1], pl.String))
            copy.writestr(file, table.write_csv())
    return buffer.getvalue()


def _measure(feed: bytes) -> list[float]:
    """Milliseconds to read, for the first journey and then for the matrix, and the MiB of arrays at their peak."""
    warm_everything()
    moments = [time.perf_counter()]
    timetable = solver.read_timetable(feed)
    moments.append(time.perf_counter())
    solver.find_journeys(timetable, "Grand Central", "Danbury", _START)
    moments.append(time.perf_counter())
    solver.solve_timetable(timetable, _START)
    moments.append(time.perf_counter())
    again = solver.read_timetable(feed)
    tracemalloc.start()
    solver.find_journeys(again, "Grand Central", "Danbury", _START)
    seconds = [moments[step + 1] - moments[step] for step in range(3)]
    return [*(1000 * taken for taken in seconds), tracemalloc.get_traced_memory()[1] / 2**20]


def _row(name: str, copies: int) -> list[object]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return [name, copies, *process.submit(_measure, _copied_feed(copies, _KINDS[name])).result()]


def main() -> None:
    print_machine()
    header = ["rules", "copies", "reading, ms", "first journey, ms", "then the matrix, ms", "the journey's arrays, MiB"]
    print_table(header, (_row(name, copies) for name in _KINDS for copies in (1, 10)))


if __name__ == "__main__":
    main()
