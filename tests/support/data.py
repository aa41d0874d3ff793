"""The public data sets, which lie beside the project."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the folder ../shared/data is absent")


def expected_graph(name):
    return json.loads((DATA / "expected" / "graphs.json").read_text())[name]
