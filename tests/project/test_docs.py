"""The docs' examples are run as they stand, and their reference and links are kept true."""

import re
import runpy
from dataclasses import is_dataclass

import pytest

from solver.graphs.model import options as graph_options
from solver.runtime.options import declared
from solver.timetables import options as timetable_options
from tests.support.data import ROOT
from tests.support.doc_examples import LANGUAGES, broken_promises, run_steps
from tests.support.processes import Serve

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


def test_the_reference_is_what_the_code_says():
    written = runpy.run_path(str(ROOT / "scripts" / "reference.py"))["reference"]()
    assert (ROOT / "docs" / "reference.md").read_text() == written, "Run .venv/bin/python scripts/reference.py"


def test_the_reference_has_every_option_and_a_meaning_in_every_row():
    reference = (ROOT / "docs" / "reference.md").read_text()
    kinds = [kind for module in (graph_options, timetable_options) for kind in vars(module).values()]
    names = {
        field.name
        for kind in kinds
        if is_dataclass(kind) and kind.__name__.endswith("Options")
        for field in declared(kind)
    }
    assert {"strict", "via"} <= names <= set(re.findall(r"(?m)^\| `(\w+)` \|", reference))
    assert re.findall(r"(?m)^.*\|  \|$", reference) == []


def anchors(path):
    """As GitHub makes them of the headings."""
    prose = re.sub(r"(?s)```.*?```", "", path.read_text())
    return {re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose.lower())}


@pytest.mark.parametrize("page", [*PAGES, "CHANGELOG.md"])
def test_links_lead_somewhere(page):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()):
        target = (ROOT / page).parent / link if link else ROOT / page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"


def test_the_code_names_only_pages_that_exist():
    folders = "app", "worker", "solver", "benchmarks", "tests/support"
    code = [path.read_text() for folder in folders for path in (ROOT / folder).rglob("*.py")]
    named = set(re.findall(r"docs/[\w-]+\.md", "\n".join(code)))
    assert named and named <= set(PAGES)
