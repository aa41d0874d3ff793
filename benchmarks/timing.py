"""What the benchmarks share."""

import platform
import re
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from solver.runtime.machine import core_count, memory_bytes

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"


def best_of(work: Callable[[], object], runs: int = 7, budget: float = 3.0) -> float:
    """The least seconds of some runs. Slow work gets fewer, once the budget is spent."""
    times: list[float] = []
    while len(times) < runs and sum(times) < budget:
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def peak_mib(pid: int | str = "self") -> float:
    """The most memory that a process has had."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def print_machine() -> None:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = model[1] if model else platform.machine()
    print(f"{processor}, {core_count()} cores, {memory_bytes() / 2**30:.0f} GiB, Python {platform.python_version()}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row at a time."""
    print("\n| " + " | ".join(header) + " |\n|" + " --- |" * len(header))
    for row in rows:
        print("| " + " | ".join(map(_cell, row)) + " |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
