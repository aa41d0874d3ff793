"""The docs' examples are run as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.data import ROOT
from worker.settings import Settings

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def run(command, code, service, folder):
    (folder / "examples").symlink_to(ROOT / "examples")
    code = code.replace("http://127.0.0.1:8000", service.url)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(command, input=code, text=True, capture_output=True, cwd=folder, env=env)
    assert done.returncode == 0, done.stderr
    return done.stdout


def check_promises(code, printed):
    """A comment that starts with `#>` quotes part of what the example prints."""
    promises = re.findall(r"#> (.*)", code)
    assert promises and [promise for promise in promises if promise not in printed] == []


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "bash")])
def test_shell_examples(page, service, tmp_path):
    code = "\n".join(blocks(page, "bash"))
    printed = run(["bash", "-euo", "pipefail"], code, service, tmp_path)
    check_promises(code, printed)
    assert printed.count("/problems/") == code.count("/problems/")


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")])
def test_python_examples(page, service, tmp_path):
    code = "\n".join(blocks(page, "python"))
    check_promises(code, run([sys.executable, "-"], code, service, tmp_path))


def test_every_setting_is_documented_and_no_other():
    documented = re.findall(r"^\| `APNP_(\w+)`", (ROOT / "docs" / "settings.md").read_text(), re.MULTILINE)
    assert sorted(documented) == sorted(name.upper() for name in Settings.model_fields)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", (ROOT / page).read_text())
    assert [link for link in links if not ((ROOT / page).parent / link).exists()] == []
