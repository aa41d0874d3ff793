import gzip
import io
import json
import zipfile
from datetime import UTC, date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import solver
from solver.library.graph import model_of

EDGES = [("Zürich", "NA", 1), ("NA", "St. Gallen", 2)]
CSV = "from,to,weight\nZürich,NA,1\nNA,St. Gallen,2\n"
FRAME = pl.DataFrame(EDGES, ["from", "to", "weight"], orient="row")


def edges_of(graph):
    model = model_of(graph)
    names, weights = graph.vertices, map(model.scale.json, model.weights.tolist())
    return [(names[a], names[b], weight) for a, b, weight in zip(model.tails, model.heads, weights, strict=True)]


def read(content, **options):
    return solver.read_graph(content.encode() if isinstance(content, str) else content, **options)


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def zipped(buffer):
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("edges.csv", CSV)


SPELLINGS = {
    "plain": CSV,
    "no header": CSV.split("\n", 1)[1],
    "no last line end": CSV.strip(),
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16, big end first": ("\ufeff" + CSV).encode("utf-16-be"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "semicolons": CSV.replace(",", ";"),
    "sep line": "sep=;\n" + CSV.replace(",", ";"),
    "tabs": CSV.replace(",", "\t"),
    "spaces": ' Zürich  NA\t1\nNA "St. Gallen" 2 \n',
    "title": "Messages, March\n,,\n" + CSV,
    "empty rows": "\n" + CSV.replace("\n", "\n\n,,\n"),
    "comments": '# a "note\n% another\n' + CSV + "# the end",
    "header in a comment": '# time src dst\n1 Zürich NA\n2 NA "St. Gallen"\n',
    "index column": ",from,to,weight\n0,Zürich,NA,1\n1,NA,St. Gallen,2\n",
    "order, case and padding": " Time , SOURCE,Target,note\n 1 , Zürich , NA ,x\n2,NA,St. Gallen\n",
    "padded quotes": '"from", "to", "weight"\n"Zürich", "NA" , "1"\n"NA", "St. Gallen", "2"\n',
    "stray quote": 'from,to,weight,note\nZürich,NA,1,12" disc\nNA,St. Gallen,2,\n',
    "gzip": gzip.compress(CSV.encode()),
    "zip": written(zipped),
    "parquet": written(FRAME.write_parquet),
    "xlsx": written(FRAME.write_excel),
    "json": json.dumps({"edges": [EDGES[0], {"weight": 2, "from": "NA", "to": "St. Gallen"}]}),
    "json records": FRAME.write_json(),
    "node-link": json.dumps(
        {"nodes": [{"id": "NA"}], "links": [{"source": a, "target": b, "time": w, "key": 0} for a, b, w in EDGES]}
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_edges(spelling):
    assert edges_of(read(SPELLINGS[spelling])) == EDGES


@pytest.mark.parametrize(
    ("texts", "weight_type", "answers"),
    [
        (["-9223372036854775808", "9223372036854775807"], "integer", [-(2**63), 2**63 - 1]),
        (["1", "2.5e1"], "real", [1.0, 25.0]),
        (["1,5", "2"], "real", [1.5, 2.0]),
        (["8:05", "25:10:30", "8:05 PM", "12:01 am"], "clock", ["08:05:00", "25:10:30", "20:05:00", "00:01:00"]),
        (["2024-03-01 08:05", "2.3.2024"], "timestamp", ["2024-03-01T08:05:00", "2024-03-02T00:00:00"]),
        (["3/1/2024 8:05 PM", "3/13/2024"], "timestamp", ["2024-03-01T20:05:00", "2024-03-13T00:00:00"]),
        (["2024-03-01T00:05:00.25+01:00"], "timestamp", ["2024-02-29T23:05:00.250Z"]),
        (["1-Mar-2024", "March 2, 2024 8:05"], "timestamp", ["2024-03-01T00:00:00", "2024-03-02T08:05:00"]),
        (["2024-03-01T08:05:00Z"], "timestamp", ["2024-03-01T08:05:00Z"]),
        (["2024-03-01T08:05:00.000000001"], "timestamp", ["2024-03-01T08:05:00.000000001"]),
    ],
)
def test_weight_types(texts, weight_type, answers):
    graph = read("".join(f"a;b;{text}\n" for text in texts))
    assert (graph.weight_type, [weight for _, _, weight in edges_of(graph)]) == (weight_type, answers)
    model = model_of(graph)
    assert model.scale.json_list(model.weights) == answers


@pytest.mark.parametrize(
    "weight", [3, 2.5, datetime(2024, 3, 1, 8), datetime(2024, 3, 1, tzinfo=UTC), timedelta(hours=25)]
)
def test_python_weights_come_back_as_given(weight):
    result = solver.solve(solver.Graph.from_edges([("a", "b", weight)]), not_before=weight)
    assert result.opt("a", "b") == weight and type(result.opt("a", "b")) is type(weight)


def test_numpy_and_parquet_times():
    days = np.array(["2024-03-01"], "datetime64[D]")
    assert solver.solve(solver.Graph.from_arrays(["a"], ["b"], days)).matrix()[0, 1] == days[0]
    frame = pl.DataFrame({"u": [1], "v": [2], "t": [date(2024, 3, 1)]})
    assert edges_of(read(written(frame.write_parquet))) == [(1, 2, "2024-03-01T00:00:00")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("from,to,weight\n", "no edges"),
        ("from,to,weight\n\na,b,1\n# x\nb,c,x\n", "line 5, column weight: 'x'"),
        ('from,to,weight\n"a\nb",b,1\nb,c,x\n', "line 4, column weight"),
        ("a,b,oops\nb,c,1\nc,d,2\n", "a.*b.*oops"),
        ("a,b,1\nb,,2\n", "line 2, column 2: a value is missing"),
        ("a,b,1\nb,c\nc,d,1\n", "line 2, column 3: a value is missing"),
        ("from,to,weight\na,b,1,5\n", "line 2: '5' is one value more"),
        ('from,to,weight,note\na,b,1,"open\nb,c,2,x\n', "line 2: a quote is not closed"),
        ("a,b,1\nb,c,NaN\n", "line 2, column 3: 'NaN' is not a finite"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", "line 1: a Matrix Market"),
        ("%%MatrixMarket matrix coordinate real general\n%\n2 3 1\n1 2 1\n", "line 3: .* square"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n2 1 x\n", "line 4, column 3"),
        ("Source,Target,Type,Weight\n1,2,Directed,3\n2,3,Undirected,4\n", "line 3, column type"),
        ("a b {'weight': 3}\nb c {'weight': 4, 'time': 5}\n", "line 2: every edge must have the same"),
        ("a b {'weight': 3}\nb c {'time': 5}\n", "line 2: every edge must have the same"),
        ("a,b,9223372036854775808\n", "64-bit"),
        ("a,b,9007199254740993\nb,c,0.5\n", "rounded"),
        ("a;b;1,234\nb;c;12\n", "thousands"),
        ("a,b,01/02/2024\n", "day or the month first"),
        ("a,b,2024-02-30T08:00:00\n", "is no date"),
        ("a,b,2024-03-01T08:00Z\nb,c,2024-03-01T09:00\n", "line 2.*no offset"),
        ("a,b,8:05\nb,c,8:65\n", "line 2.*clock time"),
        ("1,2,4,1289241912\n", '4 columns.*columns="1,2,3"'),
        ("from,to,weight,time\na,b,1,2\n", "Both 'weight' and 'time'"),
        ("who,whom,when\na,b,1\n", "usual name"),
        ("a,b\nb,c\n", "three columns"),
        ("from,to,weighta,b,1b,c,2", "a line of its own"),
        (gzip.compress(CSV.encode())[:-9], "damaged"),
        (written(FRAME.write_parquet)[:-9], "damaged"),
        (b"\x88\x00\x00\x01", "not text"),
        ("1291597340 1 2\n1291597360 2 3\n", "looks like the time.*2,3,1"),
        ('{"edges": [["a", "b", 1],\n["a"]]}', r"edges\[1\]"),
        ('{"edges": [["a", "b", 1], ["a", "b", true]]}', r"edges\[1\].weight"),
        ('{"edges": [["a", null, 1]]}', r"edges\[0\].to: a value is missing"),
        ('{"edges": [["a", "b", NaN]]}', "finite"),
        ('{"edges": [["a", "b", 18446744073709551616]]}', "64-bit"),
        ('{"edges": [{"from": "a", "to": "b", "wieght": 1}]}', r"edges\[0\]"),
        ('{"edges": [["a", "b", 1]], "directd": false}', "The key 'directd' is not known"),
        ('{"edges": [\n["a", "b" 1]]}', "line 2"),
    ],
)
def test_bad_input_names_the_cause_and_the_place(content, message):
    with pytest.raises(solver.InputError, match=f"(?s){message}"):
        read(content)


def test_names_are_text():
    graph = read('{"edges": [[7, "007", 1], ["7", 8, 2]], "vertices": ["alone"]}')
    assert graph.vertices == ["007", "7", "8", "alone"]
    assert read("10,9,1\n").vertices == ["9", "10"]
    assert edges_of(read("u,v,1\nv,u,2\n")) == [("u", "v", 1), ("v", "u", 2)]
    assert edges_of(read('"a,b",c,1\n')) == [("a,b", "c", 1)]


@pytest.mark.parametrize("name", ["007", "+7", "-0", "1e3", "-", "0" + "9" * 18, str(-(2**63)), str(10**18)])
def test_a_name_that_reads_as_a_number_keeps_its_spelling(name):
    for other in "7", "07":
        assert edges_of(read(f"{name},7,1\n{other},7,2\n")) == [(name, "7", 1), (other, "7", 2)]


def test_columns_by_name_or_position():
    for columns in "Who,whom,when", "2,3,1":
        assert edges_of(read("when,who,whom\n5,a,b\n", columns=columns)) == [("a", "b", 5)]


@pytest.mark.parametrize(
    ("content", "directed"),
    [
        ("% sym unweighted\n1 2 3\n2 3 4\n", False),
        ("% asym unweighted\n1 2 3\n2 3 4\n", True),
        ("%%MatrixMarket matrix coordinate integer general\n3 3 2\n1 2 3\n2 3 4\n", True),
        ("%%MatrixMarket matrix coordinate real symmetric\r\n% a remark\r\n\r\n 3  3  2\r\n1 2 3\r\n2 3 4\r\n", False),
        ("Source,Target,Type,Weight\n1,2,Undirected,3\n2,3,Undirected,4\n", False),
        ("Source,Target,Type,Weight\n1,2,Directed,3\n2,3,Directed,4\n", True),
        ("from,to,type,weight\n1,2,call,3\n2,3,text,4\n", True),
        ("1 2 {'weight': 3}\n2 3 {'weight': 4}\n", True),
        ("# a remark\n1,2,{'time': np.int64(3)}\n2,3,{'time': '4'}", True),
    ],
)
def test_the_edge_lists_of_other_tools(content, directed):
    graph = read(content)
    assert (edges_of(graph), graph.directed, graph.warnings) == ([("1", "2", 3), ("2", "3", 4)], directed, [])
    assert read(content, directed=not directed).directed != directed


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("20 1 3\n40 3 1\n", "first-column-looks-like-time"),
        ("Bern,b,1\nb,BERN.,2\n", "similar-names"),
        ("1,2.0,3\n2,3.0,4\n", "similar-names"),
        ("a,St Gallen,1\nSt  Gallen,b,2\n", "similar-names"),
        ("% bip unweighted\n1 1 5\n1 2 6\n", "bipartite"),
        ("a,b,1\n#a,c,2\n", "comments-skipped"),
        ("A title\nfrom,to,weight\na,b,1\n", "title-skipped"),
    ],
)
def test_doubtful_input_gets_a_warning(content, code):
    assert [warning.code for warning in read(content).warnings] == [code]
