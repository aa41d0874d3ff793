"""The public data sets, which lie beside the project."""

import gzip
import json
import os
import zipfile
from pathlib import Path

import pytest

from tests.support.feeds import zipped

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.usefixtures("public_data")


def lacking(reason):
    """Skip a test for want of something on this machine. CI must have it all, so there the test fails."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def expected_graph(name):
    return json.loads((DATA / "expected" / "graphs.json").read_text())[name]


FEEDS = ["caltrain", "amtrak", "db_fernverkehr", "renfe", "lirr", "nyc_subway", "hart", "porto_alegre", "cdmx"]
FEEDS += ["metro_north", "sncb"]
EXAMPLE_FEED = ROOT / "examples" / "lakeland.zip"


def feed_bytes(name, pathways=False):
    """The expected answers know no pathways, so that table is left out unless it is asked for."""
    path = DATA / "gtfs" / f"{name}.zip"
    with zipfile.ZipFile(path) as archive:
        if pathways or "pathways.txt" not in archive.namelist():
            return path.read_bytes()
        return zipped({file: archive.read(file) for file in archive.namelist() if file != "pathways.txt"})


def expected_feed(name):
    return json.loads(gzip.decompress((DATA / "expected" / "v2" / f"{name}.json.gz").read_bytes()))


RECORDINGS = {name: f"{name}.pb" for name in ("caltrain_2023", "bart_2019", "sncb", "halifax")}
RECORDINGS["wmata_2024"] = "wmata_2024_1315.pb"


def recording_path(name):
    return DATA / "realtime" / RECORDINGS[name]
