"""A warm cache of kernels gives the answers that a fresh one would."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from solver.kernels import cache as kernel_cache
from solver.kernels.cache import UNUSED_SECONDS, folder_for, sources_of
from tests.support.data import ROOT

PACKAGE = {
    "__init__.py": "",
    "far.py": "FAR = 100\n",
    "near.py": "from tiny.far import FAR\n\nNEAR = 10\nRELAYED = FAR\n",
    "pairs.py": "from collections import namedtuple\n\nPair = namedtuple('Pair', 'left right')\n",
    "unrelated.py": "OTHER = 1\n",
    "kernels.py": """
from solver.kernels.compiled import kernel
from tiny.near import NEAR, RELAYED
from tiny.pairs import Pair

@kernel
def total(pair: Pair):
    return RELAYED + NEAR + pair.left
""",
}
PROGRAM = """
from tiny.kernels import total
from tiny.pairs import Pair
print(total(Pair(left=1, right=2)), "cached" if total.stats.cache_hits else "compiled")
"""


def write_package(folder, files):
    for name, source in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(source)


def test_a_change_in_an_imported_file_reaches_the_kernel(tmp_path):
    def run_after(file, old, new):
        path = tmp_path / "tiny" / file
        path.write_text(path.read_text().replace(old, new))
        env = os.environ | {"PYTHONPATH": f"{tmp_path}:{ROOT}", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output([sys.executable, "-B", "-c", PROGRAM], env=env, text=True).strip()

    write_package(tmp_path / "tiny", PACKAGE)
    assert run_after("unrelated.py", "1", "2") == "111 compiled"
    assert run_after("unrelated.py", "2", "3") == "111 cached"
    assert run_after("near.py", "10", "20") == "121 compiled"
    assert run_after("far.py", "100", "300") == "321 compiled"
    assert run_after("pairs.py", "left right", "right left") == "321 compiled"


@pytest.mark.parametrize(
    "statement",
    [
        "import tiny.inner.values",
        "import os, tiny.inner.values as values",
        "from tiny.inner import values",
        "from tiny.inner import (  # (several)\n    other,\n    values as renamed,\n)",
        "from tiny.inner import RELAYED",
        "from .inner.values import VALUE",
        "if TYPE_CHECKING:\n    from tiny.inner.values import VALUE",
    ],
)
def test_each_form_of_import_is_followed(statement, tmp_path, monkeypatch):
    files = {
        "__init__.py": "from tiny import unrelated",
        "unrelated.py": "",
        "kernels.py": f"{statement}\nimport tiny",
        "inner/__init__.py": "from .values import VALUE as RELAYED" if "RELAYED" in statement else "",
        "inner/values.py": "from .. import kernels",  # a circle
    }
    write_package(tmp_path / "tiny", files)
    module = type(sys)("tiny.kernels")
    module.__file__ = str(tmp_path / "tiny" / "kernels.py")
    monkeypatch.setitem(sys.modules, "tiny.kernels", module)
    assert {file.stem for file in sources_of("tiny.kernels")} - {"__init__"} == {"kernels", "values"}


def test_only_long_unused_folders_of_kernels_are_pruned(tmp_path):
    def make(name, file, unused_seconds):
        write_package(tmp_path / name, {file: ""})
        then = time.time() - unused_seconds
        os.utime(tmp_path / name, (then, then))

    in_use = folder_for(kernel_cache.__name__, tmp_path).name
    make(in_use, "solver/sweep.nbi", 2 * UNUSED_SECONDS)
    make("a" * 16, "solver/sweep.nbi", 2 * UNUSED_SECONDS)
    make("b" * 16, "solver/sweep.nbi", UNUSED_SECONDS / 2)
    make("c" * 16, "notes.txt", 2 * UNUSED_SECONDS)
    make("another_program", "its/kernel.nbi", 2 * UNUSED_SECONDS)
    folder_for.cache_clear()
    folder_for(kernel_cache.__name__, tmp_path)
    new = folder_for("solver", tmp_path).name
    assert {folder.name for folder in tmp_path.iterdir()} == {in_use, new, "b" * 16, "c" * 16, "another_program"}


@pytest.fixture
def homeless(tmp_path):
    """Runs a program whose home, like the `__pycache__` of `tiny`, is a plain file. Even root cannot write there."""
    write_package(tmp_path / "tiny", PACKAGE | {"__pycache__": ""})
    (tmp_path / "home").touch()

    def run(program, **variables):
        env = {"PYTHONPATH": f"{tmp_path}:{ROOT}", "HOME": tmp_path / "home"}
        command = [sys.executable, "-B", "-c", program]
        return subprocess.check_output(command, env=env | variables, text=True).strip()

    return run


def test_without_a_home_kernels_go_where_the_user_says(homeless, tmp_path):
    for variable in "XDG_CACHE_HOME", "NUMBA_CACHE_DIR":
        runs = [homeless(PROGRAM, **{variable: tmp_path / variable}) for _ in range(2)]
        assert runs == ["111 compiled", "111 cached"]


def test_a_user_without_an_account_has_no_cache(homeless):
    program = """
import os, pwd
del os.environ["HOME"]
pwd.getpwuid = {}.__getitem__
from solver.kernels.once import CACHE_ROOT
print(CACHE_ROOT)
"""
    assert homeless(program) == "None"


def test_with_nowhere_to_write_a_graph_is_solved(homeless):
    program = """
import solver
from solver.kernels.once import CACHE_ROOT
print(CACHE_ROOT, solver.solve(solver.Graph.from_edges([("a", "b", 1), ("b", "c", 2)])).opt("a", "c"))
"""
    assert homeless(program) == "None 2"


NESTED = """
from solver.kernels.compiled import kernel

@kernel
def add(a, b):
    return a + b

@kernel
def total(count):
    found = 0
    for number in range(count):
        found = add(found, add(number, 1))
    return found
"""
TELLING = """
import sys
from numba.core import event
from tiny.nested import add, total

sys.stdin.read()
with event.install_recorder("numba:compile") as recorder:
    assert total(4) == 10
print(*(told.data["dispatcher"].__name__ for _, told in recorder.buffer if told.is_start))
"""


def start_nested(folder, program):
    write_package(folder / "tiny", {"__init__.py": "", "nested.py": NESTED})
    env = os.environ | {"PYTHONPATH": f"{folder}:{ROOT}", "NUMBA_CACHE_DIR": str(folder / "cache")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", program], env=env, text=True, **pipes)


def test_a_kernel_is_compiled_once_for_all_processes_and_constants(tmp_path):
    halting = """
import sys
from numba.core import event
from tiny.nested import total

class Halt(event.Listener):
    def on_start(self, told):
        print(told.data["dispatcher"].__name__, flush=True)
        sys.stdin.read()
    def on_end(self, told): ...

event.register("numba:compile", Halt())
total(4)
"""
    with start_nested(tmp_path, halting) as first:
        assert first.stdout.readline() == "total\n"
        with start_nested(tmp_path, TELLING) as second:
            second.stdin.close()
            wait_until_blocked(second)
            assert first.communicate()[0].split() == ["add"]
            assert second.stdout.read().split() == []
    assert (first.returncode, second.returncode) == (0, 0)


def wait_until_blocked(process):
    while f" WRITE {process.pid} " not in Path("/proc/locks").read_text():
        assert process.poll() is None
        time.sleep(0.05)


def test_a_process_that_is_killed_while_it_compiles_holds_nobody_up(tmp_path):
    dying = """
import os
from numba.core.caching import IndexDataCacheFile
from tiny.nested import total

IndexDataCacheFile._save_data = lambda *_: os._exit(9)  # its index is written by then
total(4)
"""
    with start_nested(tmp_path, dying) as first:
        assert first.wait() == 9
    assert start_nested(tmp_path, TELLING).communicate()[0].split() == ["total", "add"]
    assert start_nested(tmp_path, TELLING).communicate()[0].split() == []


def test_a_read_only_cache_is_read_and_what_it_lacks_is_compiled(tmp_path):
    read_only = """
import errno, sys

def refuse(what, details):  # permissions would not stop root
    if what == "os.mkdir" or what == "open" and details[2] & 3:
        raise OSError(errno.EROFS, "Read-only file system")

sys.addaudithook(refuse)
"""
    start_nested(tmp_path, TELLING).communicate()
    told = start_nested(tmp_path, read_only + TELLING + "print(add(1.5, 2))").communicate()[0]
    assert told.split() == ["3.5"]
