import os
import pty
import subprocess
from contextlib import suppress

import numpy as np

from tests.support.data import ROOT
from tests.support.processes import APNP

EXAMPLE = ROOT / "examples" / "messages.csv"


def solve(*arguments, **options):
    return subprocess.run([APNP, "solve", *map(str, arguments)], capture_output=True, text=True, **options)


def test_one_answer_with_its_path():
    lines = solve(EXAMPLE, "--from", "Ada", "--to", "Eli").stdout.splitlines()
    assert lines == ["OPT(Ada, Eli) = 3", "  Ada -> Ben  1", "  Ben -> Cleo  3", "  Cleo -> Eli  3"]
    assert solve(EXAMPLE, "--from", "Ada", "--to", "Eli", "--strict").stdout.startswith("OPT(Ada, Eli) = 4\n")


def test_the_matrix_is_written_by_extension(tmp_path):
    assert solve(EXAMPLE, "-o", tmp_path / "out.npz").stdout == "5 vertices, 8 edges, 14 reachable pairs\n"
    assert np.load(tmp_path / "out.npz")["values"][0].tolist() == [0, 1, 3, 5, 3]


def test_a_missing_folder_is_named(tmp_path):
    run = solve(EXAMPLE, "-o", tmp_path / "absent" / "out.csv")
    assert run.returncode == 1 and "There is no folder" in run.stderr


def test_errors_are_short_and_cannot_steer_the_terminal():
    run = solve("-", input="a,b,1\nb,c,\x1b[2J\n")
    assert run.returncode == 1 and "line 2, column 3" in run.stderr
    assert "Traceback" not in run.stderr and "\x1b" not in run.stderr


def test_a_terminal_gets_a_progress_bar():
    screen, device = pty.openpty()
    shown = b""
    with subprocess.Popen([APNP, "solve", EXAMPLE], stderr=device, env=os.environ | {"TERM": "xterm"}):
        os.close(device)
        with suppress(OSError):  # the way that a terminal says it has closed
            while piece := os.read(screen, 4096):
                shown += piece
    assert b"Solving" in shown and b"100%" in shown


def test_sources_and_targets_narrow_the_matrix(tmp_path):
    narrowing = "--sources", "Ada", "--targets", "Dev", "--targets", "Ben"
    assert solve(EXAMPLE, *narrowing, "-o", tmp_path / "out.npz").stdout.endswith(" 2 reachable pairs\n")
    assert np.load(tmp_path / "out.npz")["values"].tolist() == [[5, 1]]
