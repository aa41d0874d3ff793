"""Installing the peers apart from the project, and running one side on given cores."""

import asyncio
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import ROOT
from solver.kernels.arrays import Ints
from solver.runtime.machine import cache_folder

_HERE = Path(__file__).parent
HOME = cache_folder() / "peers"
_NODE_PACKAGE = "raptor-journey-planner@5.0.1"


@dataclass(frozen=True)
class Outcome:
    figures: dict[str, Any]
    answers: Ints  # flat

    @property
    def seconds(self) -> float:
        return float(self.figures["seconds"])


def install_peers() -> None:
    wanted, stamp = (_HERE / "requirements.txt").read_text() + _NODE_PACKAGE, HOME / "installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing the peers into {HOME}, once.", file=sys.stderr)
    for command in (
        [sys.executable, "-m", "venv", "--clear", HOME / "python"],
        [HOME / "python" / "bin" / "pip", "install", "--quiet", "--requirement", _HERE / "requirements.txt"],
        [sys.executable, "-m", __name__],
        ["npm", "install", "--silent", "--prefix", HOME, _NODE_PACKAGE],
    ):
        subprocess.run(list(map(str, command)), check=True, cwd=ROOT, env=_environment())
    stamp.write_text(wanted)


def run_side(side: str, cores: int, **task: Any) -> Outcome:
    if side.endswith(".cjs"):
        command = ["node", str(_HERE / "sides" / side)]
    else:
        python = (
            sys.executable
            if side.startswith("apnp") or side == "waiting_scan"
            else str(HOME / "python" / "bin" / "python")
        )
        command = [python, "-m", f"{__package__}.sides.{side}"]
    chosen = sorted(os.sched_getaffinity(0))[:cores]
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [*command, json.dumps(task | {"folder": folder}, default=str)],
            capture_output=True,
            text=True,
            cwd=ROOT,
            env=_environment(),
            preexec_fn=lambda: os.sched_setaffinity(0, chosen),
        )
        if done.returncode:
            raise SystemExit(f"{side} failed:\n{done.stderr[-2000:]}")
        figures = json.loads(Path(folder, "figures.json").read_text())
        return Outcome(figures, np.fromfile(Path(folder, "answers"), np.int64))


def _environment() -> dict[str, str]:
    path = f"{HOME / 'node' / 'bin'}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "NODE_PATH": str(HOME / "node_modules")}


async def _install_node() -> None:
    import rattler

    records = await rattler.solve(["conda-forge"], ["nodejs>=22"], virtual_packages=rattler.VirtualPackage.detect())
    await rattler.install(records, HOME / "node", show_progress=False)


if __name__ == "__main__":
    asyncio.run(_install_node())
    os._exit(0)  # rattler sometimes crashes at exit
