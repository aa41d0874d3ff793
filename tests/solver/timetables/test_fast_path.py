"""The fast path through stop_times.txt against the ordinary reader."""

import random
import zipfile
from dataclasses import replace

import polars as pl
import pytest

from solver import read_timetable
from solver.files.containers import open_zip
from solver.files.document import Document
from solver.files.fast_path import pieces
from solver.files.fast_path.ids import IdIndex
from solver.files.fast_path.rows import Rows
from solver.library.timetable import model_of
from solver.runtime.errors import InputError
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.gtfs import call_order, fast_calls, stop_times
from solver.timetables.gtfs.call_order import put_in_order
from solver.timetables.readers.reading import timetable_from
from tests.support.feeds import as_csv, tables, zipped

FILES = tables(*(f"{trip}: A 8:00, Bé 8:10, C 8:20" for trip in ("t", "u", "tu")))
HEADER = "trip_id,stop_sequence,stop_id,arrival_time,departure_time,pickup_type,stop_headsign,shape_dist_traveled,note"
ODD_VALUES = [
    *("", " ", "NA", "0", "1", "4", "-1", "+2", "007", "1.0", "1.", ".5", "1.2.3", "1e3", "1e16", "nan", "9" * 19),
    *("0.30000000000000004", "8:05", "8:60:00", "100:00:00", "8:05:0x", "t", "A", "x" * 1001, "\xa0A", "\tt", "a,b"),
    *('""', '"a,b"', '"a""b"', '"a\nb"', '"a', 'a"b', ' "A"', '" A "', "\r", "\n", "\x00", "\x1a", "\udce9", "\ufeff"),
]


def plain_rows(rng):
    rows = []
    for trip in "t", "u", "tu":
        for number, stop in enumerate(["A", "Bé", "C", "A"]):
            time = f"{rng.choice(['8', '08'])}:{number}{rng.randrange(10)}:{rng.randrange(60):02}"
            sign, distance = rng.choice(["", "Zoo", "Zoo", "Où", "NA"]), f"{rng.random() * 999:.{rng.randrange(16)}f}"
            leaves, pickup = rng.choice([time, time, ""]), rng.choice(["", "0", "1", "3"])
            rows.append([trip, str(5 * number), stop, time, leaves, pickup, sign, rng.choice([distance, ""]), "n"])
    return rng.sample(rows, len(rows)) if rng.random() < 0.5 else rows


def feed_of(rows, rng, header=HEADER):
    spelling, newline = rng.choice(["{}", "{}", '"{}"', " {} "]), rng.choice(["\n", "\r\n"])
    lines = [header, *(",".join(map(spelling.format, row)) for row in rows)]
    text = rng.choice(["", "\ufeff"]) + newline.join(lines) + rng.choice(["", newline])
    return zipped(FILES | {"stop_times.txt": text.encode(errors="surrogateescape")})


def outcome(feed, limits=DEFAULT_LIMITS):
    try:
        model = timetable_from(Document(feed, limits))
    except InputError as error:
        return str(error), error.faults
    return [table.rows() for table in model.tables], model.warnings


def without(reader, feed, failure, limits=DEFAULT_LIMITS):
    def fail(*_):
        raise failure

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stop_times, reader, fail)
        return outcome(feed, limits)


def ordinary(feed, limits=DEFAULT_LIMITS):
    return without("read_fast_rows", feed, pieces.FastPathError, limits)


@pytest.mark.parametrize("seed", range(6))
def test_a_plain_file_takes_the_fast_path_and_reads_alike_wherever_it_is_cut(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(pieces, "PIECE_BYTES", rng.choice([40, 200, 1 << 20]))
    for module in call_order, fast_calls:
        monkeypatch.setattr(module, "core_count", lambda: 1 + seed % 2)
    feed = feed_of(plain_rows(rng), rng)
    assert without("_read_any_rows", feed, AssertionError) == ordinary(feed)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "gb18030"])
def test_a_file_in_a_named_encoding_takes_the_fast_path(encoding, monkeypatch):
    text = "\n".join([HEADER, *map(",".join, plain_rows(random.Random(4)))])
    files = {name: as_csv(rows) for name, rows in FILES.items()} | {"stop_times.txt": text}
    encoded = {name: content.encode(encoding) for name, content in files.items()}
    with pytest.raises(InputError, match=r"stop_times.txt has bytes in line \d+ .*`encoding`"):
        read_timetable(zipped(encoded | {"stop_times.txt": encoded["stop_times.txt"] + b"\x81"}), encoding=encoding)
    expected = model_of(read_timetable(zipped(files))).tables.calls
    monkeypatch.setattr(pieces, "PIECE_BYTES", 41)
    monkeypatch.delattr(stop_times, "_read_any_rows")
    assert model_of(read_timetable(zipped(encoded), encoding=encoding)).tables.calls.equals(expected)


@pytest.mark.parametrize("share", [0.02, pytest.param(1, marks=pytest.mark.thorough)])
def test_an_odd_value_in_any_column_has_the_same_outcome(share):
    rng = random.Random(1)
    cases = [(value, column) for value in ODD_VALUES for column in range(9)]
    for value, column in rng.sample(cases, int(share * len(cases))):
        rows = plain_rows(rng)
        rng.choice(rows)[column] = value
        feed = feed_of(rows, rng)
        assert outcome(feed) == ordinary(feed), (value, column)


@pytest.mark.parametrize("last", ["location_id", "stop_id", "shape_dist_traveled", "note,more"])
def test_an_odd_header_has_the_same_outcome(last):
    rng = random.Random(2)
    feed = feed_of(plain_rows(rng), rng, HEADER.replace("note", last))
    assert outcome(feed) == ordinary(feed)


def test_the_limit_on_rows_holds():
    rng = random.Random(3)
    feed, limits = feed_of(plain_rows(rng), rng), replace(DEFAULT_LIMITS, max_edges=10)
    assert "rows in stop_times.txt" in outcome(feed, limits)[0]


@pytest.mark.parametrize("field", ["file_size", "compress_size", "CRC"])
def test_a_member_that_is_not_as_stated_is_left_to_the_ordinary_reader(field):
    data = zipped({"zeros": bytes(5 << 20)})
    archive = open_zip(data)
    member = archive.getinfo("zeros")
    assert member.compress_type == zipfile.ZIP_DEFLATED
    assert b"".join(pieces.unpacked_pieces(data, archive, member)) == bytes(5 << 20)
    setattr(member, field, getattr(member, field) // 2)
    sizes = []
    with pytest.raises(pieces.FastPathError):
        sizes.extend(map(len, pieces.unpacked_pieces(data, archive, member)))
    assert sum(sizes) <= member.file_size


@pytest.mark.parametrize("count", [0, 30, 3000])
def test_calls_are_sorted_stably_however_far_from_their_places(count):
    rng = random.Random(count)
    rows = [(rng.choice([0, 2]), rng.randrange(20), row) for row in range(count)]
    calls = pl.DataFrame(rows, {"trip": pl.Int32, "sequence": pl.Int64, "row": pl.Int32}, orient="row")
    first = put_in_order(calls, 3)
    assert calls.rows() == [row[1:] for row in sorted(rows)]
    assert first.tolist() == [sum(row[0] < trip for row in rows) for trip in range(4)]


def test_ids_of_every_length_are_told_apart_by_any_byte():
    ids = ["x" * before + byte + "x" * after for before in range(10) for byte in "12" for after in range(10)]
    index = IdIndex(pl.Series(ids))
    for order in ids, ids[::-1]:  # the text ends with a long one, and then with a short one
        cells = Rows("".join(f"{id}\n" for id in order).encode(), 1).column(0)
        assert [ids[position] for position in index.positions(cells)] == order
    with pytest.raises(pieces.FastPathError):
        index.positions(Rows(b"xx\n", 1).column(0))


def test_sorting_keeps_each_kind_of_column_and_its_gaps():
    columns = {
        "distance": [None, 2.5, 0.0],
        "boards": [True] * 3,
        "alights": [True, None, True],
        "sign": ["a", None, "c"],
    }
    calls = pl.DataFrame({"trip": [0] * 3, "sequence": [3, 1, 2]} | columns, schema_overrides={"trip": pl.Int32})
    expected = calls.drop("trip").sort("sequence")
    put_in_order(calls, 1)
    assert calls.equals(expected)
