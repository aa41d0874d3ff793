"""The versions that pyproject.toml allows do work: the oldest of each package, and the newest Python."""

import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support.data import ROOT
from tests.support.processes import environment

pytestmark = [pytest.mark.thorough, pytest.mark.timeout(3600)]

NEWEST_PYTHON = "3.14"
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
TEST_TOOLS = ["httpx", "hypothesis", "pytest", "pytest-timeout", "xlsxwriter"]
TESTS = [
    "tests/app/test_query_strings.py",
    "tests/app/test_http.py",
    "tests/app/test_graphs.py",
    "tests/app/test_timetables.py",
    "tests/app/test_command.py",
    "tests/solver/test_graph_reading.py",
    "tests/solver/test_file_traps.py",
    "tests/solver/timetables/test_reading.py",
    "tests/safety/test_downloads.py",
    "tests/worker/test_redis_servers.py",
]
INSTALL_PYTHON = """
import asyncio, os, sys, rattler

async def install(version, prefix):
    wanted = [f"python {version}.*", "python-gil"]
    records = await rattler.solve(["conda-forge"], wanted, virtual_packages=rattler.VirtualPackage.detect())
    await rattler.install(records, prefix, show_progress=False)

asyncio.run(install(*sys.argv[1:]))
os._exit(0)  # rattler sometimes crashes at exit
"""


def run(*command, **variables):
    env = environment() | variables
    env.pop("PYTHONPATH", None)
    done = subprocess.run(command, cwd=ROOT, env=env, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout[-12000:]
    return done.stdout


def install_and_test(python, packages, folder):
    run(python, "-m", "venv", folder)
    python = folder / "bin" / "python"
    run(python, "-m", "pip", "install", "--quiet", "--no-compile", *packages, *TEST_TOOLS, "--editable", ROOT)
    tests = [python, "-m", "pytest", "-q", "--tb=short", f"--basetemp={folder / 'tmp'}", *TESTS]
    # Another numba would overwrite the usual cache of kernels.
    print(run(*tests, NUMBA_CACHE_DIR=str(folder / "kernels")))


def newest_python(folder):
    found = shutil.which(f"python{NEWEST_PYTHON}")
    if found:
        return found
    run(sys.executable, "-c", INSTALL_PYTHON, NEWEST_PYTHON, folder)
    return folder / "bin" / "python"


def test_the_lowest_versions_work(tmp_path):
    lowest = [dependency.partition(",")[0].replace(">=", "==") for dependency in DEPENDENCIES]
    assert all(re.fullmatch(r"[\w\[\]-]+==[\d.]+", pin) for pin in lowest), "each dependency needs a lower bound"
    install_and_test(sys.executable, lowest, tmp_path / "venv")


def test_the_newest_python_works_with_the_pinned_versions(tmp_path):
    pinned = ["--requirement", ROOT / "requirements" / "run.txt"]
    install_and_test(newest_python(tmp_path / "python"), pinned, tmp_path / "venv")
