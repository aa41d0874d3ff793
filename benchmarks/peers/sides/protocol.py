"""What every side does: take a task as JSON, time its work, and leave its figures and answers in a folder."""

import json
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

Value = TypeVar("Value")
NONE = -1


def task() -> dict[str, Any]:
    return dict(json.loads(sys.argv[1]))


def timed(work: Callable[[], Value], runs: int = 1000, budget: float = 4) -> tuple[float, Value]:
    """The least seconds of some runs, and the last result. A quick side gets as long to find its best as a slow one."""
    times: list[float] = []
    while True:
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
        if len(times) == runs or sum(times) > budget:
            return min(times), result
        del result


def report(answers: Callable[[], Any], **figures: Any) -> None:
    """Memory is read before the answers are put into the shared form: integers, with NONE where unreached."""
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    folder = Path(task()["folder"])
    np.asarray(answers(), np.int64).tofile(folder / "answers")
    (folder / "figures.json").write_text(json.dumps(figures | {"peak": int(peak[0]) / 1024}))
