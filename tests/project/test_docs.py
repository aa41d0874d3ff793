"""The docs' examples are run as they stand."""

import re

import pytest

from tests.support.data import ROOT
from tests.support.doc_examples import LANGUAGES, broken_promises, run_steps
from tests.support.processes import Serve
from worker.runtime.settings import Settings

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """One of their own, since the examples leave aliases and scenarios on the feed that other tests use."""
    with Serve(tmp_path_factory.mktemp("docs"), "--workers", "1") as running:
        yield running


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.mark.parametrize(
    ("page", "language"), [(page, language) for page in PAGES for language in LANGUAGES if blocks(page, language)]
)
def test_examples(page, language, service, tmp_path):
    """A comment that starts with `#>` quotes part of what its own command or statement prints."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    code = "\n".join(blocks(page, language)).replace("http://127.0.0.1:8000", service.url)
    assert "#>" in code
    steps = run_steps(language, code, tmp_path)
    assert broken_promises(steps) == []
    for step, printed in steps:  # curl succeeds even where the service refuses
        assert printed.count("/problems/") == step.count("/problems/"), printed


@pytest.mark.parametrize(
    ("language", "code", "broken"),
    [
        ("bash", "echo 4320  #> 4", ["4"]),
        ("bash", "echo 4\necho 5  #> 4\necho 4", ["4"]),
        ("bash", "echo 4\nsilent=1\n#> 4", ["4"]),
        ("bash", "echo 4 \\\n  5\n#> 4 5\necho '6\n7'  #> 6\ncat <<END\n8\nEND\n#> 8", []),
        ("python", "print(4320)  #> 4", ["4"]),
        ("python", "print(4.5, -4, 0.4, 14)  #> 4", ["4"]),
        ("python", "print(4)\nprint(5)  #> 4\nprint(4)", ["4"]),
        ("python", "print(\n    [4, 5]\n)\n#> 4\nfor n in 1, 2:\n    print(n, end=' ')  #> 1 2", []),
    ],
)
def test_a_promise_is_kept_only_by_whole_values_of_its_own_step(language, code, broken, tmp_path):
    assert [promise for promise, _ in broken_promises(run_steps(language, code, tmp_path))] == broken


def test_every_setting_is_documented_and_no_other():
    documented = re.findall(r"^\| `APNP_(\w+)`", (ROOT / "docs" / "settings.md").read_text(), re.MULTILINE)
    assert sorted(documented) == sorted(name.upper() for name in Settings.model_fields)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", (ROOT / page).read_text())
    assert [link for link in links if not ((ROOT / page).parent / link).exists()] == []
