"""What every side does: take a task as JSON, time its work, and leave its figures and answers in a folder."""

import json
import re
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")
NONE = -1
PAGE = 5
COMPARED_ROWS = 16  # of a large matrix


def task() -> dict[str, Any]:
    return dict(json.loads(sys.argv[1]))


def timed(work: Callable[[], Value], runs: int = 1000, budget: float = 1.5) -> tuple[float, Value]:
    """The least seconds of some runs, and the last result. A quick side gets as long to find its best as a slow one."""
    times: list[float] = []
    while True:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
        if len(times) == runs or sum(times) > budget:
            return min(times), result
        del result


def timed_pairs(work: Callable[[str, str], Value], pairs: list[list[str]]) -> tuple[float, list[Value]]:
    """The mean over the pairs of the least seconds of three runs, and each pair's result."""
    found = [timed(partial(work, *pair), runs=3, budget=60) for pair in pairs]
    return statistics.fmean([seconds for seconds, _ in found] or [0]), [result for _, result in found]


def page_cells(journeys: list[tuple[int, int]]) -> list[int]:
    """The departures and arrivals of a page's first journeys, always equally many."""
    first = (sorted(journeys) + [(NONE, NONE)] * PAGE)[:PAGE]
    return [time for journey in first for time in journey]


def peak_mib() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def report(answers: Callable[[], Any], **figures: Any) -> None:
    """Memory is read before the answers are put into the shared form: integers, with NONE where unreached."""
    figures = {"peak": peak_mib()} | figures
    folder = Path(task()["folder"])
    np.asarray(answers(), np.int64).tofile(folder / "answers")
    (folder / "figures.json").write_text(json.dumps(figures))
