"""Files that are easy to misread, each with the value that its author meant."""

import bz2
import csv
import io
import json
import lzma
import random
import tracemalloc
import zipfile
from datetime import UTC, datetime, time
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet
import pytest
import xlsxwriter

from solver import read_graph, read_points, read_timetable
from solver.files.document import Document
from solver.files.options import FileOptions
from solver.library.reading import graph_from
from solver.runtime.errors import InputError, LimitError
from solver.runtime.limits import DEFAULT_LIMITS, Limits
from solver.timetables.readers.reading import timetable_from

HEADER = "from,to,weight\n"
BANNER = "%%MatrixMarket matrix coordinate integer general\n"
EDGES = [("a", "b", 1), ("b", "c", 2)]


def document(content, **options):
    return Document(content.encode() if isinstance(content, str) else content, DEFAULT_LIMITS, FileOptions(**options))


def read(content, columns=None, directed=None, **options):
    return graph_from(document(content, **options), directed, columns)


def edges_of(graph):
    name, weights = graph.names.text, map(graph.scale.json, graph.weights.tolist())
    return [(name(a), name(b), weight) for a, b, weight in zip(graph.tails, graph.heads, weights, strict=True)]


def codes(network):
    return [warning.code for warning in network.warnings]


def workbook(rows, hidden_rows=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        for content in filter(None, (hidden_rows, rows)):
            sheet = book.add_worksheet()
            for at, row in enumerate(content):
                sheet.write_row(at, 0, row)
        sheet.activate()
        if hidden_rows:
            book.worksheets()[0].hide()
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def parquet(**columns):
    buffer = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), buffer)
    return buffer.getvalue()


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


SAME_EDGES = {
    "bzip2": bz2.compress(b"a,b,1\nb,c,2\n"),
    "two bzip2 streams": bz2.compress(b"a,b,1\n") + bz2.compress(b"b,c,2\n"),
    "xz": lzma.compress(b"a,b,1\nb,c,2\n"),
    "lines of lists": json_lines(EDGES),
    "lines of objects": json_lines({"src": a, "dst": b, "time": w, "tags": []} for a, b, w in EDGES),
    "SocioPatterns": "t\ti\tj\tCi\tCj\n1\ta\tb\tx\ty\n2\tb\tc\tx\ty\n",
    "SocioPatterns in a comment": "# t i j Ci Cj\n1 a b x y\n2 b c x y\n",
    "SocioPatterns in a comment above three columns": "# t i j\n1 a b\n2 b c\n",
    "SocioPatterns in JSON": json_lines({"t": w, "i": a, "j": b} for a, b, w in EDGES),
    "SocioPatterns with ids": ",contact_time,day,id1,id2\n0,1,1,a,b\n1,2,1,b,c\n",
    "pathpy": "time node1 node2\n1 a b\n2 b c\n",
    "pathpy's short names": "v,w,t\na,b,1\nb,c,2\n",
    "an empty column of durations": "from,to,time,duration\na,b,1,\nb,c,2,\n",
    "Raphtory": "time,src_id,dst_id\n1,a,b\n2,b,c\n",
    "a connection list's names": "Destination,Origin,Time\nb,a,1\nc,b,2\n",
    "usual names come first": "origin,from,to,i,j,weight\nx,a,b,7,8,1\nx,b,c,7,8,2\n",
    "a note of several lines": 'u,v,w,note\n# a "remark\na,b,1,"see\n#4"\nb,c,2,"x"\n',
    "a hidden sheet": workbook(EDGES, hidden_rows=[("x", "y", 9)]),
    "unused Parquet columns": parquet(
        u=["a", "b"],
        seen=pa.array([0, 2**62], pa.timestamp("us", "-03:30")),
        v=["b", "c"],
        tags=[[1], []],
        vast=pa.array([1, 2], pa.decimal256(60)),
        t=[1, 2],
    ),
}


@pytest.mark.parametrize("spelling", SAME_EDGES)
def test_formats_and_headers_in_common_use(spelling):
    graph = read(SAME_EDGES[spelling])
    names_no_direction = spelling.startswith(("SocioPatterns", "pathpy"))
    assert (edges_of(graph), codes(graph)) == (EDGES, ["assumed-directed"] * names_no_direction)
    assert read(SAME_EDGES[spelling], directed=True).warnings == []


@pytest.mark.parametrize(
    ("written", "name", "guessed"),
    [
        (r'"The \"Elm\" Inn"', 'The "Elm" Inn', False),
        (r'"disc, 12\""', 'disc, 12"', False),
        ('"C:\\data\\"', "C:\\data\\", False),
        ('The "Elm" Inn', 'The "Elm" Inn', False),
        ('a""b', 'a""b', False),
        ('"The "Elm" Inn"', 'The "Elm" Inn', True),
        ('"Quay "North""', 'Quay "North"', True),
        ('"Quay, "North""', 'Quay, "North"', True),
        (' "Quay, ""North""" ', 'Quay, "North"', False),
        ('"Elm" Inn', '"Elm" Inn', True),
        ('"Elm" or "Oak"', '"Elm" or "Oak"', True),
    ],
)
def test_quote_marks_stay_in_names(written, name, guessed):
    graph = read(f'{HEADER}{written},"The Elm Inn",1\n"x",{written},2\n')
    assert edges_of(graph) == [(name, "The Elm Inn", 1), ("x", name, 2)]
    assert codes(graph) == ["stray-quotes"] * guessed


def test_a_first_name_that_starts_like_compressed_data():
    assert edges_of(read(f"{HEADER}x^2,b,1\n")) == [("x^2", "b", 1)]


def test_quote_marks_stay_in_a_header():
    assert read_points(b'lat,lon,"The "A" jobs"\n1,2,3\n').to_polars().columns[-1] == 'The "A" jobs'


def test_quote_marks_between_spaces():
    assert edges_of(read('a""b a"b 1\n"x \\"y\\"" z 2\n')) == [('a""b', 'a"b', 1), ('x "y"', "z", 2)]


@pytest.mark.parametrize("separator", ",;\t|")
def test_a_stray_quote_leaves_well_quoted_rows_alone(separator):
    choose = random.Random(5).choices
    rows = [(*(f"a{''.join(choose(chr(34) + ' ,;|x', k=4))}\nz" for _ in "uv"), weight) for weight in range(200)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("from", "to", "weight"), *rows])
    assert edges_of(read(text.getvalue() + separator.join(['7" disc', "b", "1"]))) == [*rows, ('7" disc', "b", 1)]


@pytest.mark.parametrize(
    ("cells", "weights"),
    [
        ([0.5000000004, 0.5000000001, 3e-14, 2], [0.5000000004, 0.5000000001, 3e-14, 2.0]),
        ([999_999_999_999_999, "12"], [999_999_999_999_999, 12]),
        ([datetime(2024, 3, 1, 8, 0, 0, 250_000)], ["2024-03-01T08:00:00.250"]),
        ([time(8, 5), time(23, 59, 59)], ["08:05:00", "23:59:59"]),
    ],
)
def test_a_workbook_keeps_its_digits(cells, weights):
    graph = read(workbook([(), ("from", "to", "weight"), *(("007", "1.50", cell) for cell in cells)]))
    assert (edges_of(graph), graph.warnings) == ([("007", "1.50", weight) for weight in weights], [])


def test_a_workbook_keeps_long_whole_numbers():
    with zipfile.ZipFile(io.BytesIO(workbook([(11, "b", 22), ("b", "c", 1.5e17)]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b">11<", b">90071992547409931<").replace(b">22<", b">9007199254740993<")
    graph = read(zipped(parts))
    assert edges_of(graph) == [("90071992547409931", "b", 2**53 + 1), ("b", "c", 15 * 10**16)]
    assert set(codes(graph)) == {"long-numbers"}


def test_parquet_decimals_and_offsets():
    ids = [Decimal("7.00"), Decimal(10**30)]
    moments = pa.array([datetime(2024, 3, 1, tzinfo=UTC)] * 2, pa.timestamp("ms", "+05:45"))
    graph = read(parquet(u=ids, v=[Decimal(8), Decimal(7)], t=moments))
    assert edges_of(graph) == [("7", "8", "2024-03-01T00:00:00Z"), (str(10**30), "7", "2024-03-01T00:00:00Z")]


def test_matrix_market_goes_by_its_banner_and_size_line():
    graph = read(f"{BANNER}% sym\n% bip\n% weight to from\n4 4 1\n1 2 9\n")
    assert (edges_of(graph), graph.vertex_count, graph.directed, graph.warnings) == ([("1", "2", 9)], 4, True, [])
    with pytest.raises(LimitError, match="vertices"):
        read(f"{BANNER}{10**15} {10**15} 1\n1 2 9\n")


@pytest.mark.parametrize(
    ("nodes", "ends", "by_index"),
    [
        ([{"id": "p"}, {"id": "q"}], ("p", "q"), True),
        ([{"name": "p"}, {"name": "q"}], ("p", "q"), True),
        ([{"id": 1}, {"id": 2}], ("1", "2"), True),
        ([{"id": 1}, {"id": 0}], ("0", "1"), False),
    ],
)
def test_links_by_index(nodes, ends, by_index):
    graph = read(json.dumps({"directed": True, "nodes": nodes, "links": [{"source": 0, "target": 1, "weight": 5}]}))
    assert (edges_of(graph), graph.vertex_count, codes(graph)) == ([(*ends, 5)], 2, ["links-by-index"] * by_index)


def test_node_link_without_a_direction_is_directed():
    content = json.dumps({"nodes": [{"id": "p"}], "links": [{"source": "p", "target": "q", "weight": 5}]})
    assert (read(content).directed, codes(read(content))) == (True, ["assumed-directed"])
    assert codes(read(content, directed=True)) == []


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("0,1,2\n5,6,7\n", ["first-row-may-be-header"]),
        ('{"edges": [{"from": "a", "to": "b", "weight": 1, "note": [true]}]}', ["fields-skipped"]),
        ("a,b,0.12345678901234567\nb,c,0.123456789012345670\nc,d,0.0\n", []),
        (workbook([("a", "b", datetime(2024, 3, 1, 8, 0, 0, 250_300))]), ["times-rounded"]),
    ],
    ids=range(4),
)
def test_what_may_have_changed_is_said(content, expected):
    assert codes(read(content)) == expected


LATER, EARLIER = "1700000000.000000002", "1700000000.000000001"
ROUNDED = {
    "text": f"a,b,{LATER}\nb,c,{EARLIER}\n",
    "decimal commas": f"a;b;{LATER}\nb;c;{EARLIER}\n".replace(".", ","),
    "tiny": "a,b,1e-400\n",
    "parquet": parquet(u=[1, 2], v=[2, 3], w=[Decimal(LATER), Decimal(EARLIER)]),
    "json": f'[["a {LATER}", "b", {LATER}], ["b", "c", {EARLIER}]]',
    "json lines": f'{{"u": 1, "v": 2, "t": -{LATER}}}\n{{"u": 2, "v": 3, "t": -{EARLIER}}}\n',
    "vertex weights": f'{{"edges": [["a", "b"]], "vertex_weights": {{"a": {LATER}, "b": {EARLIER}}}}}',
    "an arrival and a weight": f"u,v,t,arrival\na,b,1,{LATER}\nb,c,{EARLIER},1800000000\n",
    "an arrival in JSON": f'[{{"u": 1, "v": 2, "t": 1700000000, "arrival": {LATER}}}]',
    "a duration": "u,v,t,duration\na,b,1700000000.5,0.000000001\n",
    "workbook": workbook([("a", "b", datetime(2024, 3, 1, 8, 0, 0, micro)) for micro in (250_300, 250_100)]),
}


@pytest.mark.parametrize("form", ROUNDED)
def test_different_times_never_become_equal(form):
    with pytest.raises(InputError, match=r"would be rounded|less than a millisecond"):
        read(ROUNDED[form], skip_bad_rows=True)


@pytest.mark.parametrize(
    ("written", "weights"),
    [
        (["9007199254740993.0", "9007199254740992.0"], [2**53 + 1, 2**53]),
        (["0.10000000000000001", "0.10000000000000001", "0.5"], [0.1, 0.1, 0.5]),
        (["1,200.5", "2,000", "1.5"], [1200.5, 2000, 1.5]),
        (["1.200,5", "2.000", "1,5"], [1200.5, 2000, 1.5]),
        (["1,200,000", "2,000", "7"], [1_200_000, 2000, 7]),
        (["1 200,5", "2'000", "1,5"], [1200.5, 2000, 1.5]),
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_numbers_as_they_are_written(written, weights, separator):
    text = "".join(f'a{separator}b{separator}"{number}"\n' for number in written)
    assert [weight for _, _, weight in edges_of(read(text))] == weights


def test_long_fractions_in_json_that_keep_their_order():
    graph = read('[["a", "b", 0.10000000000000001], ["b", "c", 0.10000000000000001], [1, 2, 0.5]]')
    assert edges_of(graph) == [("a", "b", 0.1), ("b", "c", 0.1), ("1", "2", 0.5)]


@pytest.mark.parametrize(
    ("content", "tails"),
    [
        (f"{HEADER}#rain,#storm,1\n#storm,news,2\nnews,#sun,3\n", ["#rain", "#storm", "news"]),
        (f"# made in 2024, by us\n{HEADER}#rain,ann,1\n# a remark\n%wet,bob,2\n", ["#rain", "%wet"]),
        ("#rain #storm 1\n#storm #sun 2\n", ["#rain", "#storm"]),
        ("#from,to,time\n#rain,a,1\na,b,2\n", ["#rain", "a"]),
        (f"sep=,\n\n{HEADER}7,8,1\n#rain,8,2\n", ["7", "#rain"]),
        ("7,#rain,1\n#rain,8,2\n", ["7", "#rain"]),
        (f"{HEADER}a,b,1\n#b,c,2\n", ["a"]),
        ("1 2 3\n#4 5 6\n", ["1"]),
        ("#Created in 2024\na b 1\n", ["a"]),
        ("% asym\n% 2 3 3\na b 1\n", ["a"]),
    ],
)
def test_names_may_start_like_comments(content, tails):
    assert [tail for tail, _, _ in edges_of(read(content))] == tails


def test_the_sides_of_a_bipartite_graph_stay_apart():
    graph = read("% bip unweighted\n% 2 2 2\n1 2 1 5\n2 1 1 6\n", columns="1,2,4")
    assert (edges_of(graph), graph.vertex_count, graph.directed) == ([("L1", "R2", 5), ("L2", "R1", 6)], 4, False)


@pytest.mark.parametrize(
    "content",
    [
        "0,1,2\na,b,1\nb,c,2\n",
        ",0,1,2\n0,a,b,1\n1,b,c,2\n",
        workbook([(0, 1, 2), *EDGES]),
        workbook([("", 0, 1, 2), *((at, *edge) for at, edge in enumerate(EDGES))]),
        parquet(**{"0": ["a", "b"], "1": ["b", "c"], "2": [1, 2]}),
        json.dumps([dict(enumerate(edge)) for edge in EDGES]),
    ],
    ids=range(6),
)
def test_the_default_header_of_pandas(content):
    assert edges_of(read(content)) == EDGES


def test_a_first_row_that_is_only_like_that_header():
    assert edges_of(read("0,1,2\n1,b,3\n")) == [("0", "1", 2), ("1", "b", 3)]
    assert edges_of(read("0,1,2\n0,1,8:05\n")) == [("0", "1", "08:05:00")]


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "a PNG image"),
        (b"\xff\xd8\xff\xe0\x00\x10JFIF", "a JPEG image"),
        (b"<!DOCTYPE html>\n<title>Zugriff verweigert f\xfcr Sie</title>", "an HTML page"),
        (b"\n<html>\r\n<head><title>404 Not Found</title></head>\r\n</html>", "an HTML page"),
        (lzma.compress(b'<?xml version="1.0"?>\n<!-- x -->\n<HTML lang="en">Gone</HTML>'), "an HTML page"),
        (b'<?xml version="1.0"?>\n<Error><Code>AccessDenied</Code></Error>', "XML"),
        (b'<?xml version="1.0"?>\n<graphml></graphml>', "GraphML"),
        (b"SQLite format 3\x00" + bytes(52) + b"GPKG", "a GeoPackage"),
        (zipped({"points.gpkg": b"SQLite format 3\x00" + bytes(52) + b"GPKG"}), "a GeoPackage"),
        (zipped({"mimetype": "", "content.xml": ""}), "an OpenDocument file"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "a Git LFS pointer"),
    ],
    ids=range(11),
)
def test_another_format_is_named(content, what):
    for reader in read_graph, read_points, read_timetable:
        with pytest.raises(InputError, match=f"The file is {what}|The {what[2:]} is damaged") as refusal:
            reader(content)
        assert "UTF-8" not in str(refusal.value)


def test_names_may_look_like_markup():
    for separator in ", ":
        assert edges_of(read(separator.join(["<html>", "<body>", "1\n"]))) == [("<html>", "<body>", 1)]


def sheets(*tables):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        for rows in tables:
            sheet = book.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return buffer.getvalue()


def test_the_table_is_found_behind_other_sheets():
    notes, nodes = [["Exported on"], ["2023-01-11"]], [("id", "label", "size"), ("a", "A", 1)]
    for before in [], notes, nodes:
        assert edges_of(read(sheets(before, [("from", "to", "time"), *EDGES]))) == EDGES
        assert read_points(sheets(before, [("lat", "lon"), (46.905, 7.021)])).to_polars().rows() == [
            ("1", 46.905, 7.021)
        ]
    assert edges_of(read(sheets(notes, EDGES))) == EDGES
    assert edges_of(read(sheets(EDGES, [("from", "to", "time"), ("x", "y", 9)]))) == EDGES


def deflate64_zip():
    data = bytearray(zipped({"edges.csv": "a,b,1\n"}))
    data[8] = data[data.index(b"PK\x01\x02") + 10] = 9
    return bytes(data)


REFUSALS = {
    "needs three columns": "Ida Moss,2024-03-01 08:00:00\nUte Lind,2024-03-01 09:00:00\n",
    "3 entries are declared, and 1 were": f"{BANNER}3 3 3\n1 2 1\n",
    "1 entries are declared, and 2 were": f"{BANNER}3 3 1\n1 2 1\n2 3 1\n",
    "line 3, column 2: '4' is not a whole number from 1 to 3": f"{BANNER}3 3 1\n1 4 1\n",
    "row 1, column 3: '8:00:00.250' has a fraction": workbook([("a", "b", time(8, 0, 0, 250_000))]),
    "'1.5' is a fraction": parquet(u=[Decimal("1.5")], v=[2], w=[3]),
    "Deflate64.*zip it again": deflate64_zip(),
    "xz file is damaged": lzma.compress(b"a,b,1\n")[:-9],
    "bzip2 file is damaged": bz2.compress(b"a,b,1\n")[:-9],
    "line 2, column weight: '5' is not a timestamp": f"{HEADER}a,b,5\nb,c,2024-03-01\nc,d,2024-03-02\n",
    "'1,5' does not have ',' between its thousands": "a;b;1,200.5\nb;c;1,5\n",
    "not a real time of day": "a,b,2016-12-31T23:59:60\nb,c,2017-01-01T00:00:00\n",
    "This is a timetable": "origin,destination,departure,arrival\na,b,8:00,9:00\n",
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_true_cause(cause):
    with pytest.raises(InputError, match=f"(?s){cause}"):
        read(REFUSALS[cause])


@pytest.mark.parametrize("compress", [bz2.compress, lzma.compress])
def test_compressed_files_keep_to_the_unpacked_limit(compress):
    with pytest.raises(LimitError, match="once unpacked"):
        Document(compress(b"a,b,1\n" * 1000), Limits(max_unpacked_bytes=5000))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_that_understates_its_size_is_not_unpacked(method):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        archive.writestr("edges.csv", bytes(4 << 20))
        archive.getinfo("edges.csv").file_size = 100
    bomb = document(buffer.getvalue())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="zip"):
            _ = bomb.unzipped
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


ROWS = [("a", "b", "1"), ("x", None, "1"), (None, "y", "soon"), ("x", "y", "soon"), ("b", "c", "2")]
RECORDS = [dict(zip("uvw", row, strict=True)) for row in ROWS]
WITH_BAD_ROWS = {
    "text": (f'{HEADER}a,b,1\nx,,1\n,y,soon\nx,y,soon\nx,y,1,2\n"x,y,1\nb,c,2\n', 5, "line 3, column to"),
    "workbook": (workbook(ROWS), 3, "row 2, column 2"),
    "parquet": (parquet(**dict(zip("uvw", zip(*ROWS, strict=True), strict=True))), 3, "row 2, column v"),
    "json": (json.dumps([*ROWS, ["x"], 7, ["x", "y", True]]), 6, "edges[1].to"),
    "node-link": (json.dumps({"directed": True, "nodes": [], "links": [*RECORDS, 7]}), 4, "links[1].v"),
    "json lines": ("\n" + json_lines(RECORDS) + '{"u": "cut', 4, "line 3, field v"),
}


@pytest.mark.parametrize("kind", WITH_BAD_ROWS)
def test_bad_rows_are_all_counted_and_can_be_skipped(kind):
    content, count, first = WITH_BAD_ROWS[kind]
    with pytest.raises(InputError, match=f"{count} rows are not usable.*skip_bad_rows") as refusal:
        read(content)
    assert (len(refusal.value.faults), refusal.value.faults[0].where) == (count, first)
    graph = read(content, skip_bad_rows=True)
    (warning,) = graph.warnings
    assert (edges_of(graph), graph.vertex_count) == (EDGES, 3)
    assert (warning.code, warning.count, warning.examples[0].split(":")[0]) == ("bad-rows-skipped", count, first)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADER}a,,1\n,b,2\n", "No other row is left"),
        ("a,b,01/02/2024\nb,c,03/03/2024\n", "day or the month"),
        ("a;b;1,234\nb;c;12\n", "thousands"),
    ],
)
def test_skipping_neither_empties_a_file_nor_settles_a_doubt(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, skip_bad_rows=True)


CONNECTIONS = [
    ("from", "to", "departure", "arrival"),
    ("x", None, "8:00", "9:00"),
    ("a", "b", "8:00", "9:00"),
    ("x", "y", "8:00", "late"),
    ("x", "y", "early", "late"),
]


@pytest.mark.parametrize(
    "content",
    [
        "".join(",".join(cell or "" for cell in row) + "\n" for row in CONNECTIONS),
        json_lines(dict(zip(CONNECTIONS[0], row, strict=True)) for row in CONNECTIONS[1:]),
        workbook(CONNECTIONS),
    ],
    ids=["text", "json lines", "workbook"],
)
def test_bad_rows_of_a_connection_list(content):
    with pytest.raises(InputError, match="3 rows are not usable"):
        timetable_from(document(content))
    timetable = timetable_from(document(content, skip_bad_rows=True))
    assert timetable.tables.stations["id"].to_list() == ["a", "b"]
    assert [(warning.code, warning.count) for warning in timetable.warnings] == [("bad-rows-skipped", 3)]


def test_a_trip_typed_in_two_ways_gets_a_warning():
    content = "from,to,departure,arrival,trip\na,b,8:00,9:00,IC 1\nb,c,9:05,9:30,IC\N{NO-BREAK SPACE}1\n"
    assert codes(timetable_from(document(content))) == ["similar-names"]


def test_a_named_encoding():
    text = "Łódź,Żary,1\n"
    for content in text.encode("cp1250"), zipped({"a.csv": text.encode("cp1250")}), text.encode("utf-8-sig"):
        graph = read(content, encoding="Windows-1250")
        assert (edges_of(graph), graph.warnings) == ([("Łódź", "Żary", 1)], [])
    for encoding in "latin-1", "cp850", "utf-16-be", "mac_roman":
        assert edges_of(read("é,b,1\n".encode(encoding), encoding=encoding)) == [("é", "b", 1)]


@pytest.mark.parametrize(
    ("content", "encoding", "cause"),
    [
        ("a,b,1\nŁąka,b,2\n".encode("cp1250"), None, "line 2 that are not UTF-8"),
        ("a,b,1\rZürich,b,2\r".encode("cp1252"), None, "line 2 that are not UTF-8"),
        (b"\xef\xbb\xbfa,b,1\n\xe9,b,2\n", "cp1252", "line 2 that are not UTF-8"),
        (b"a,b,1\n\x81,b,2\n", "windows-1252", "line 2 that are not windows-1252"),
        ("a,b,1\n".encode("utf-16-le"), None, "line 1 has a NUL byte"),
    ],
)
def test_no_encoding_is_guessed(content, encoding, cause):
    with pytest.raises(InputError, match=f"{cause}.*`encoding`"):
        read(content, encoding=encoding)


@pytest.mark.parametrize("encoding", ["klingon", "zlib", "rot13", "unicode_escape", "", "a\0"])
def test_an_encoding_must_be_one_for_text(encoding):
    with pytest.raises(InputError, match="must name a text encoding"):
        read("a,b,1\n", encoding=encoding)
