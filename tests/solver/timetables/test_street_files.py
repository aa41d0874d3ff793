"""The ways to give a timetable its streets, and the extracts that are refused."""

import gzip
import random
from dataclasses import replace

import osmium
import pytest

import solver
from solver.files.document import Document
from solver.runtime.errors import InputError, LimitError
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.readers.reading import timetable_from
from solver.timetables.readers.trimming import Trimming
from tests.support.bundles import BUS, in_folders, written
from tests.support.data import DATA, EXAMPLE_FEED, ROOT, needs_data
from tests.support.feeds import zipped
from tests.support.streets import STREET, extract, with_buildings

EXAMPLE_STREETS = EXAMPLE_FEED.with_suffix(".osm.pbf")
FEED, STREETS = EXAMPLE_FEED.read_bytes(), EXAMPLE_STREETS.read_bytes()
TABLES = {path.name: path.read_bytes() for path in (ROOT / "examples" / "lakeland").iterdir()}
FACTS = {"edge_count": 13 * 2 * 17 * 16 - 16 - 16 - 14, "credit": "© OpenStreetMap contributors"}
CONNECTIONS = (ROOT / "examples" / "connections.csv").read_bytes()
AT_ALDER_BAY = extract({1: (46.905, 7.02), 2: (46.906, 7.02)}, [([1, 2], STREET)])


def packings(streets):
    return {
        "beside the tables": TABLES | {"city.osm.pbf": streets},
        "beside the zip": {"lakeland.zip": FEED, "lakeland.osm.pbf": streets},
        "beside the folder": in_folders(rail=TABLES) | {"CITY.OSM.PBF": streets},
        "in the feed's folder": in_folders(rail=TABLES | {"city.osm (1).pbf": streets}),
        "in a folder of its own": {"rail.zip": FEED, "osm/city.pbf": streets},
        "in the inner zip": {"rail.zip": zipped(TABLES | {"city.osm.pbf": streets}), "notes.md": b"Ours."},
        "zipped": {"rail.zip": FEED, "city.zip": zipped({"city.osm.pbf": streets})},
        "compressed": {"rail.zip": FEED, "city.osm.pbf.gz": gzip.compress(streets)},
        "twice": {"rail.zip": FEED, "city.osm.pbf": streets, "copy.osm.pbf": streets},
        "among clutter": TABLES | {"city.osm.pbf": streets, "._city.osm.pbf": b"\0\5", "live.pbf": b"\n\5"},
    }


def model_of(data, **limits):
    return timetable_from(Document(data, replace(DEFAULT_LIMITS, **limits)))


def assert_is_the_example(timetable):
    assert timetable.streets == FACTS
    assert [feed["label"] for feed in timetable.feeds] == [None] and timetable.stations[0]["id"] == "ALD"
    assert not timetable.warnings


@pytest.mark.parametrize("packing", packings(STREETS))
def test_in_a_zip_or_a_folder(packing, tmp_path):
    files = packings(STREETS)[packing]
    assert_is_the_example(solver.read_timetable(zipped(files)))
    assert_is_the_example(solver.read_timetable(written(tmp_path, files)))


def test_as_another_file(tmp_path):
    (tmp_path / "download").write_bytes(STREETS)
    for files in (
        [EXAMPLE_STREETS, EXAMPLE_FEED],
        [FEED, STREETS],
        [EXAMPLE_FEED.with_suffix(""), tmp_path / "download"],
    ):
        assert_is_the_example(solver.read_timetable(files))
    assert solver.read_timetable(FEED).streets is None


def test_beside_several_feeds_and_in_a_scenario(tmp_path):
    timetable = solver.read_timetable([EXAMPLE_FEED, written(tmp_path, BUS), EXAMPLE_STREETS])
    assert len(timetable.feeds) == 2
    assert timetable.with_changes([{"type": "remove", "routes": ["R2"]}]).streets == FACTS


def test_the_stops_that_it_does_not_cover_are_named():
    (warning,) = solver.read_timetable([FEED, AT_ALDER_BAY]).warnings
    assert (warning.code, warning.count, warning.examples[:2]) == ("stops-off-streets", 15, ["BIR", "COP"])
    assert len(warning.examples) == 15
    assert warning.message.startswith("15 of 17 stops lie over 500 m")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.osm.pbf": STREETS}, "extract of OpenStreetMap"),
        ({"a.osm.pbf": STREETS, "list.csv": CONNECTIONS}, "or beside a connection list"),
        ({"a.osm.pbf": STREETS, "b.osm.pbf": AT_ALDER_BAY, "f.zip": FEED}, "takes one extract"),
        ({"a.osm.pbf": b"", "f.zip": FEED}, "does not begin as a pbf"),
        ({"a.osm.pbf": b"<html>Not found</html>", "f.zip": FEED}, "does not begin as a pbf"),
        ({"a.osm.pbf": STREETS[:-1], "f.zip": FEED}, "damaged or cut short"),
        ({"a.osm.pbf": STREETS[:-50] + bytes(50), "f.zip": FEED}, "damaged or cut short"),
        ({"a.osm.pbf": extract({}, []), "f.zip": FEED}, "covers no stop"),
        ({"a.osm.pbf": extract({1: (46.9, 7)}, []), "f.zip": FEED}, "covers no stop"),
        ({"a.osm.pbf": extract({1: (7, 47), 2: (7, 48)}, [([1, 2], STREET)]), "f.zip": FEED}, "covers no stop"),
        ({"a.osm.pbf": extract({1: (46.8, 7), 2: (46.81, 7)}, [([1, 2], STREET)]), "f.zip": FEED}, "covers no stop"),
    ],
)
def test_refusals(files, cause, tmp_path):
    for source in zipped(files), written(tmp_path, files), [tmp_path / name for name in files]:
        with pytest.raises(InputError, match=cause):
            solver.read_timetable(source)


def test_the_header_can_refuse_it(tmp_path):
    def empty(form, *corners):
        header = osmium.io.Header()
        if corners:
            header.add_box(osmium.osm.Box(*(osmium.osm.Location(*corner) for corner in corners)))
        osmium.SimpleWriter(osmium.io.File(tmp_path / "head", form), header=header, overwrite=True).close()
        return (tmp_path / "head").read_bytes()

    assert solver.read_timetable([FEED, empty("pbf", (-180, -90), (180, 90)) + STREETS]).streets == FACTS
    causes = {
        "covers no stop": empty("pbf", (9, 45), (10, 46)),
        "history file": empty("osh.pbf"),
        "locations on its ways": empty("pbf,locations_on_ways=true"),
    }
    for cause, header in causes.items():
        with pytest.raises(InputError, match=cause):
            solver.read_timetable([FEED, header + STREETS])


def test_damage_anywhere_is_refused_or_harmless():
    chance = random.Random(0)
    for at in range(15, len(AT_ALDER_BAY)):
        changed = AT_ALDER_BAY[:at] + bytes([AT_ALDER_BAY[at] ^ chance.randrange(1, 256)]) + AT_ALDER_BAY[at + 1 :]
        try:
            assert solver.read_timetable([FEED, changed]).streets["edge_count"] == 1
        except InputError as error:
            assert "OpenStreetMap" in error.detail


@pytest.mark.parametrize(
    ("limit", "allowed", "cause"),
    [("max_street_bytes", 1000, "bytes"), ("max_street_nodes", 3000, "nodes of"), ("max_street_nodes", 5000, "along")],
)
def test_limits(limit, allowed, cause):
    with pytest.raises(LimitError, match=cause) as refusal:
        model_of(zipped(TABLES | {"city.osm.pbf": STREETS}), **{limit: allowed})
    assert refusal.value.remedy.limit == limit


@pytest.fixture(scope="module")
def built_up():
    return with_buildings(AT_ALDER_BAY)


@pytest.mark.parametrize("packing", packings(STREETS))
def test_a_trimmed_file_gives_the_same_tables(packing, built_up):
    sent = zipped(packings(built_up)[packing])
    model = model_of(sent)
    kept = Trimming(model).kept(sent)
    assert len(kept) < len(sent) / 10
    assert all(one.equals(other) for one, other in zip(model_of(kept).tables, model.tables, strict=True))


@needs_data
def test_porto_alegre():
    feeds = [DATA / "gtfs" / f"porto_alegre{name}.zip" for name in ("", "_rail")]
    warning = solver.read_timetable([*feeds, DATA / "streets" / "porto_alegre.osm.pbf"]).warnings[-1]
    assert warning.code == "stops-off-streets" and 1400 < warning.count <= 4010 - 2356
