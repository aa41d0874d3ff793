"""Running the programs in tests/project/clients, with the packages that scripts/generators installs."""

import fcntl
import os
import shutil
import subprocess
import sys

from tests.support.data import ROOT, lacking

PROGRAMS = ROOT / "tests" / "project" / "clients"
GENERATORS = ROOT / ".venv-clients"


def run(*command, folder, **variables):
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, env=os.environ | variables)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def with_clients(folder):
    """The folder, once the programs are in it."""
    if not (shutil.which("node") and shutil.which("npm")):
        lacking("node and npm are not installed")
    with (ROOT / "scripts" / "generators").open() as script:
        fcntl.flock(script, fcntl.LOCK_EX)  # two test files may come here at once
        run(script.name, folder=ROOT, PYTHON=sys.executable)
    shutil.copytree(PROGRAMS, folder, dirs_exist_ok=True)
    (folder / "node_modules").symlink_to(GENERATORS / "node_modules")
    return folder
