"""Several feeds as one timetable, in the library."""

import gzip
import io
import random
import zipfile
from dataclasses import replace

import polars as pl
import pytest

import solver
from solver.files.document import Document
from solver.library.timetable import model_of
from solver.runtime.errors import AmbiguousNameError, InputError, LimitError
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.model.ids import ids_of
from solver.timetables.model.tables import REFERENCES
from solver.timetables.readers.reading import holds_timetable, timetable_from
from tests.support.bundles import BUS, RAIL, WHEN, in_folders, of_zips, written
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import random_feed, service, tables, zipped

WAYS = {
    "zip of zips": lambda _: of_zips(rail=RAIL, bus=BUS),
    "zip of folders": lambda _: zipped(in_folders(**{"all/rail": RAIL, "all/bus": BUS})),
    "zip of both": lambda _: zipped(in_folders(rail=RAIL) | {"bus.zip": zipped(BUS), "__MACOSX/._bus.zip": "x"}),
    "zip in a zip": lambda _: zipped({"all.zip": of_zips(rail=RAIL, bus=BUS)}),
    "folder of zips": lambda at: written(at, {"rail.zip": zipped(RAIL), "bus.zip": zipped(BUS), "README.txt": "Hi"}),
    "folder of folders": lambda at: written(at, in_folders(rail=RAIL, bus=BUS)),
    "list": lambda at: [
        written(at, in_folders(rail=RAIL)) / "rail",
        str(written(at, {"bus.zip.gz": gzip.compress(zipped(BUS))}) / "bus.zip.gz"),
    ],
}


@pytest.fixture(scope="module")
def both():
    return solver.read_timetable(of_zips(rail=RAIL, bus=BUS))


def renamed(content, word):
    """Rail stations of one name would be one place."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped(
            {name: archive.read(name).decode().replace(" name", f" {word * 5}") for name in archive.namelist()}
        )


def refusal(source):
    with pytest.raises(InputError) as caught:
        solver.read_timetable(source)
    return str(caught.value)


@pytest.mark.parametrize("way", WAYS)
def test_a_walk_joins_the_feeds(way, tmp_path):
    timetable = solver.read_timetable(WAYS[way](tmp_path))
    assert [station["id"] for station in timetable.stations] == ["bus:A", "bus:B", "bus:Z", "rail:A", "rail:B"]
    assert timetable.feeds == [
        {"label": "bus", "first_date": "2030-05-01", "last_date": "2031-01-31", "trip_count": 2},
        {"label": "rail", "first_date": "2030-01-01", "last_date": "2030-12-31", "trip_count": 1},
    ]
    assert (timetable.first_date, timetable.last_date) == ("2030-01-01", "2031-01-31")
    journey = solver.find_journeys(timetable, "rail:A", "Z", WHEN)["journeys"][0]
    assert [leg.get("trip") for leg in journey["legs"]] == ["rail:t", None, "bus:t"]
    assert journey["arrival"] == "2030-05-06T09:00:00+00:00"


@pytest.mark.parametrize(
    ("files", "warned"),
    [
        ({"rail.zip": zipped(RAIL)}, False),
        ({"rail.zip": zipped(RAIL), "README.txt": "Hi"}, False),
        (RAIL | {"bus.zip": zipped(BUS)}, False),
        (RAIL | in_folders(bus=BUS), True),
        (in_folders(rail=RAIL) | {"rail.zip": zipped(RAIL), "rail/old.zip": zipped(BUS)}, False),
        (in_folders(rail=RAIL) | {"maps.zip": zipped({"map.svg": "<svg/>"})}, True),
    ],
)
def test_a_single_feed_has_no_label(files, warned):
    timetable = solver.read_timetable([zipped(files)])
    assert [station["id"] for station in timetable.stations] == ["A", "B"]
    assert [feed["label"] for feed in timetable.feeds] == [None]
    assert [warning.code for warning in timetable.warnings] == ["feeds-unused"] * warned


def test_a_folder_with_one_csv_file_is_that_file(tmp_path):
    written(tmp_path, {"list.csv": "from,to,departure,arrival\na,b,8:00,9:00\n", "rail.zip": zipped(RAIL)})
    assert [station["id"] for station in solver.read_timetable(tmp_path).stations] == ["a", "b"]


def test_a_block_stays_within_its_feed():
    first = tables("t: A 8:00, B 8:30", "u: B 8:31, C 9:00")
    second = tables("v: B 8:30, D 9:00", "w: A 1:00, B 2:00", near={"D": ("B", 50_000)})
    for trip in first["trips.txt"] + second["trips.txt"]:
        trip["block_id"] = "1"
    times = solver.solve_timetable(solver.read_timetable(of_zips(one=first, two=second)), WHEN, max_duration=7200)
    assert (times.travel_time("one:A", "C"), times.travel_time("one:A", "D")) == (3600, None)


def test_an_id_needs_its_label_only_where_several_feeds_have_it(both):
    times = solver.solve_timetable(both, WHEN, sources=["rail:A"], targets=["Z name", "rail:B"])
    assert times.matrix().tolist() == [[3600, 1800]]
    assert times.travel_time("rail:A", "Z") == 3600
    with pytest.raises(AmbiguousNameError, match="'bus:A', 'rail:A'"):
        solver.find_journeys(both, "A", "Z", WHEN)
    trips = ids_of(model_of(both), "trips")
    assert [trips.find(given) for given in ("bus:t", "u", "rail:t", "rail:u")] == [0, 1, 2, None]
    assert trips.matches("t") == [0, 2]
    with pytest.raises(InputError, match="'bus:r', 'rail:r'"):
        ids_of(model_of(both), "routes").find("r")


@pytest.mark.parametrize(("date", "idle"), [("2030-04-30", ["bus"]), ("2030-05-01", []), ("2031-01-01", ["rail"])])
def test_a_query_warns_of_each_feed_without_service(both, date, idle):
    warnings = solver.find_journeys(both, "rail:A", "Z", f"{date}T08:00")["warnings"]
    assert [each["examples"][0] for each in warnings if each["code"] == "feed-without-service"] == idle


def spelled_out(model):
    """Each table with the ids of the rows that it refers to, in place of their numbers."""
    found = model.tables._asdict()
    for name, references in REFERENCES.items():
        for column, target in references.items():
            rows = getattr(model.tables, target)
            ids = rows["id" if "id" in rows.columns else rows.columns[0]]
            numbers = found[name].select(pl.when(pl.col(column) >= 0).then(column)).to_series()
            found[name] = found[name].with_columns(ids.gather(numbers).alias(column))
    return found


def test_every_reference_still_names_its_own_row():
    feeds = {"a": EXAMPLE_FEED.read_bytes(), "b": EXAMPLE_FEED.read_bytes()}
    merged = spelled_out(model_of(solver.read_timetable(zipped({f"{k}.zip": v for k, v in feeds.items()}))))
    for name, alone in spelled_out(model_of(solver.read_timetable(EXAMPLE_FEED))).items():
        columns = {"id", "block", *REFERENCES.get(name, ())} & set(alone.select(pl.col(pl.String)).columns)
        wanted = alone.with_columns((pl.lit("b:") + pl.col(column)).alias(column) for column in columns)
        second = merged[name].slice(len(alone))
        assert second.drop("service", strict=False).equals(wanted.drop("service", strict=False)), name


@pytest.mark.parametrize("seed", range(4))
def test_without_walks_each_feed_answers_as_it_does_alone(seed):
    rng = random.Random(seed)
    feeds = {label: renamed(random_feed(rng), label) for label in "abc"}
    merged = solver.read_timetable(zipped({f"{label}.zip": content for label, content in feeds.items()}))
    options = {"depart_at": "2030-01-01T23:45", "walk_radius": 0, "max_duration": 90_000}
    for label, content in feeds.items():
        alone = solver.read_timetable(content)
        own = [f"{label}:{station['id']}" for station in alone.stations]
        together = solver.solve_timetable(merged, **options, sources=own, targets=own)
        assert together.matrix().tolist() == solver.solve_timetable(alone, **options).matrix().tolist()


def test_labels_must_be_there_and_differ():
    assert "file 2: has no name" in refusal([EXAMPLE_FEED, zipped(BUS)])
    assert "has the label 'gtfs'" in refusal(of_zips(**{"one/gtfs": RAIL, "two/gtfs": BUS}))
    assert "could be taken for those of 'a'" in refusal(of_zips(**{"a": RAIL, "a:b": BUS}))
    assert "empty" in refusal([])


def test_warnings_and_errors_name_their_feed(tmp_path):
    doubtful = tables("t: A 8:00, B 9:00", "u#never: A 8:00, B 9:00", calendar=[service()])
    (warning,) = solver.read_timetable(of_zips(rail=RAIL, bus=doubtful)).warnings
    assert (warning.code, warning.message[:12]) == ("unknown-service", "Feed 'bus': ")
    incomplete = {name: rows for name, rows in BUS.items() if name != "stop_times.txt"}
    assert "bus, stop_times.txt: is missing" in refusal(zipped(in_folders(rail=RAIL, tram=RAIL, bus=incomplete)))
    assert "Feed 'bus': The zip file is damaged" in refusal(zipped({"rail.zip": zipped(RAIL), "bus.zip": b"PK\3\4"}))
    written(tmp_path, {"list.csv": "from,to,departure,arrival\na,b,8:00,9:00\n"})
    assert "Feed 'list': It is not a GTFS zip" in refusal([EXAMPLE_FEED, tmp_path / "list.csv"])


@pytest.mark.parametrize(("limit", "allowed"), [("max_vertices", 3), ("max_hops", 100), ("max_unpacked_bytes", 15_000)])
@pytest.mark.parametrize("pack", [of_zips, lambda **feeds: zipped(in_folders(**feeds))], ids=["zips", "folders"])
def test_limits_hold_for_the_sum(limit, allowed, pack):
    each_minute = [{"trip_id": "t", "start_time": "8:00:00", "end_time": "9:00:00", "headway_secs": 60}]
    one = tables("t: A 8:00, B 9:00", frequencies=each_minute) | {"notes.txt": "x" * 10_000}
    limits = replace(DEFAULT_LIMITS, **{limit: allowed})
    assert timetable_from(Document(pack(a=one), limits)).trip_count == 1
    with pytest.raises(LimitError) as caught:
        timetable_from(Document(pack(a=one, b=one), limits))
    assert caught.value.remedy.limit == limit


def test_nested_zips_count_as_unpacked_bytes_and_cannot_nest_without_end():
    heavy = RAIL | {"map.png": random.Random(0).randbytes(10_000)}
    with pytest.raises(LimitError):
        timetable_from(Document(of_zips(a=heavy, b=heavy), replace(DEFAULT_LIMITS, max_unpacked_bytes=15_000)))
    nested = zipped(RAIL)
    for _ in range(7):
        nested = zipped({"inner.zip": nested})
    assert "nested more than 4 deep" in refusal(nested)


def test_a_zip_of_zips_is_a_timetable_only_if_they_are_feeds():
    edges = {"edges.csv": "a,b,1\n"}
    assert holds_timetable(Document(of_zips(a=RAIL, b=BUS), DEFAULT_LIMITS))
    assert not holds_timetable(Document(of_zips(a=edges, b=edges), DEFAULT_LIMITS))
