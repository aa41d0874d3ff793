"""Durations get in from every format, exactly or not at all."""

import io
import json
from datetime import datetime, time, timedelta

import numpy as np
import polars as pl
import pytest
import xlsxwriter

from solver import Graph, InputError, read_graph, solve
from solver.graphs.queries.facts import facts_of
from solver.library.graph import model_of

MORNING = "2030-05-06T08:00:00"
FOUR = "from,to,time,duration"
OBJECTS = [{"from": "A", "to": "B", "time": 1, "duration": 10}, {"from": "B", "to": "C", "time": 5, "duration": 1}]
LINKS = [
    {"source": "A", "target": "B", "time": 1, "duration": 10},
    {"source": "B", "target": "C", "time": 5, "duration": 1},
]


def times(graph):
    return [(edge["weight"], edge.get("arrival")) for edge in facts_of(model_of(graph))["first_edges"]]


def codes(graph):
    return [warning.code for warning in graph.warnings]


def as_json(content):
    return json.dumps(content).encode()


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def workbook(rows, formats=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        styles = {at: book.add_format({"num_format": style}) for at, style in dict(formats).items()}
        for number, row in enumerate(rows):
            for at, cell in enumerate(row):
                sheet.write(number, at, cell, styles.get(at))
    return buffer.getvalue()


NAMED = {
    "csv": b"from,to,time,duration\nA,B,1,10\nB,C,5,1\n",
    "spreadsheet text": b"Calls\r\nDuration;From;To;Time\r\n10,0;A;B;1\r\n1,0;B;C;5\r\n",
    "comment": b"# from to time duration\nA B 1 10\nB C 5 1\n",
    "parquet": parquet(pl.DataFrame(OBJECTS)),
    "workbook": workbook([OBJECTS[0].keys(), *(row.values() for row in OBJECTS)]),
    "objects": as_json({"edges": OBJECTS}),
    "lines": b"\n".join(map(as_json, OBJECTS)),
    "node-link": as_json({"directed": True, "nodes": [{"id": name} for name in "ABC"], "edges": LINKS}),
}


@pytest.mark.parametrize("form", NAMED)
def test_a_duration_column_is_used_unless_columns_leave_it_out(form):
    three = "source,target,time" if form == "node-link" else "from,to,time"
    for graph in read_graph(NAMED[form]), read_graph(NAMED[form], columns=f"{three},duration"):
        assert (times(graph), solve(graph).opt("A", "C")) == ([(1, 11), (5, 6)], None)
        assert set(codes(graph)) <= {"title-skipped"}
    instant = read_graph(NAMED[form], columns=three)
    assert (times(instant), "duration-unused" in codes(instant)) == ([(1, None), (5, None)], True)


@pytest.mark.parametrize("weight", ["time", "weight"])
@pytest.mark.parametrize(
    "fourth",
    [{"duration": 10}, {"Duration (s)": 10}, {"arrival": 11}, {"End Time": 11}, {"duration": 9, "arrival": 11}],
)
def test_the_names_of_durations_and_arrivals(weight, fourth):
    edge = {"from": "A", "to": "B", weight: 1} | fourth
    frame = pl.DataFrame([edge])
    files = frame.write_csv().encode(), parquet(frame), workbook([edge, edge.values()]), as_json([edge]), as_json(edge)
    for graph in *map(read_graph, files), Graph.from_frame(frame):
        assert times(graph) == [(1, 11)]


@pytest.mark.parametrize("fourth", [{"duration": 10}, {"arrival": 11}])
def test_objects_among_lists_and_in_the_library(fourth):
    edge = {"from": "A", "to": "B", "weight": 1} | fourth
    both = [edge, list(edge.values())]
    assert times(read_graph(as_json(both))) == times(Graph.from_edges(both)) == [(1, 11)] * 2


def test_a_fourth_item_is_a_duration():
    edges = [["A", "B", 1, 10], ["B", "C", 5, 6]]
    assert times(read_graph(as_json({"edges": edges}))) == times(Graph.from_edges(edges)) == [(1, 11), (5, 11)]
    assert times(read_graph(as_json(edges), ends=True)) == [(1, 10), (5, 6)]
    assert times(read_graph(as_json(edges), columns="1,2,4,3")) == [(10, 11), (6, 11)]
    assert not read_graph(as_json(edges), columns="1,2,3").has_durations


def test_the_odd_edge_is_skipped_and_a_duration_may_be_the_weight():
    mixed = as_json([["A", "B", 1, 10], ["B", "C", 5, 6], ["C", "D", 7]])
    assert times(read_graph(mixed, skip_bad_rows=True)) == [(1, 11), (5, 11)]
    assert codes(read_graph(NAMED["csv"], columns="from,to,duration")) == []


@pytest.mark.parametrize(
    ("weight", "duration", "expected"),
    [
        (2**63 - 2, 1, (2**63 - 2, 2**63 - 1)),
        (-(2**63), 2**63 - 1, (-(2**63), -1)),
        (2**60 + 1, 2.0, (2**60 + 1, 2**60 + 3)),
        (1, 0.5, (1.0, 1.5)),
        (0.1, 0.2, (0.1, 0.3)),
        (1 / 3, 1 / 7, (1 / 3, 1 / 3 + 1 / 7)),
        ("23:50", 1200, ("23:50:00", "24:10:00")),
        ("8:00", "0:05", ("08:00:00", "08:05:00")),
        ("8:00", time(1, 30), ("08:00:00", "09:30:00")),
        (MORNING, 90, (MORNING, "2030-05-06T08:01:30")),
        (MORNING, 86400000.1, (MORNING, "2033-01-30T08:00:00.100")),
        (MORNING, 1e-9, (MORNING, "2030-05-06T08:00:00.000000001")),
        (MORNING + "Z", timedelta(days=1), (MORNING + "Z", "2030-05-07T08:00:00Z")),
        (MORNING, np.timedelta64(5, "ms"), (MORNING, "2030-05-06T08:00:00.005")),
        *(
            (MORNING, text, (MORNING, "2030-05-07T09:05:00"))
            for text in ("1 days 01:05:00", "1 day, 1:05:00", "25:05:00", "P1DT1H5M0S", "1d 1h 5m", "1505 min")
        ),
    ],
)
def test_arrivals_are_exact(weight, duration, expected):
    assert repr(times(Graph.from_edges([("A", "B", weight)], durations=[duration]))) == repr([expected])


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("1", "3", (1, 3)),
        ("1", "2.5", (1.0, 2.5)),
        ("0.5", "2", (0.5, 2.0)),
        ("8:00", "24:10", ("08:00:00", "24:10:00")),
        (MORNING, MORNING + ".000000001", (MORNING, MORNING + ".000000001")),
        (MORNING + "+02:00", MORNING + "Z", ("2030-05-06T06:00:00Z", MORNING + "Z")),
    ],
)
def test_ends_are_arrivals(start, end, expected):
    graph = read_graph(f"from,to,start,end\nA,B,{start},{end}\n".encode(), columns="from,to,start,end", ends=True)
    assert (repr(times(graph)), codes(graph)) == (repr([expected]), [])


def test_a_fourth_column_is_read_by_its_name():
    for columns in None, "from,to,start,end", "1,2,3,4":
        graph = read_graph(b"from,to,start,end\nA,B,8:00,8:30\n", columns=columns)
        assert (times(graph), codes(graph)) == ([("08:00:00", "08:30:00")], [])


@pytest.mark.parametrize("length", [timedelta(minutes=5), timedelta(hours=26), timedelta(days=100, seconds=1)])
def test_duration_types(length):
    row = {"from": "A", "to": "B", "time": datetime(2030, 5, 6, 8), "duration": length}
    cells = [*list(row.values())[:3], length / timedelta(days=1)]
    sheet = workbook([row.keys(), cells], {2: "yyyy-mm-dd hh:mm", 3: "[h]:mm:ss"})
    for content in parquet(pl.DataFrame([row])), sheet:
        assert times(read_graph(content, columns=FOUR)) == [(MORNING, (row["time"] + length).isoformat())]


@pytest.mark.parametrize(
    ("good", "bad", "ends", "complaint"),
    [
        ("1,1", "1,-1", False, "is negative"),
        ("1,1", "1,", False, "is missing"),
        ("1,1", "1,soon", False, "is not a number"),
        ("1,1", f"{2**63 - 1},1", False, "does not fit in a signed 64-bit integer"),
        ("0.5,1", "1e308,1e308", False, "does not fit in a 64-bit float"),
        ("8:00,1", "8:00,0.5", False, "fraction of a second"),
        ("8:00,1", f"8:00,{2**63 - 1}", False, "too many seconds"),
        ("8:00,0:05", "8:00,-0:05", False, "is negative"),
        (f"{MORNING},1", f"{MORNING},999999999999", False, "year 9999"),
        (f"{MORNING}.000000001,1", f"{MORNING},9999999999", False, "year 2262"),
        ("1,1", "5,4", True, "before the edge leaves"),
        ("8:00,8:00", "23:50,0:10", True, "24:10"),
    ],
)
def test_a_bad_duration_is_refused_at_its_place_or_skipped(good, bad, ends, complaint):
    content = f"{FOUR}\nA,B,{good}\nB,C,{bad}\n".encode()
    with pytest.raises(InputError, match=f"line 3, column duration: .*{complaint}"):
        read_graph(content, columns=FOUR, ends=ends)
    assert read_graph(content, columns=FOUR, ends=ends, skip_bad_rows=True).edge_count == 1


@pytest.mark.parametrize(
    ("content", "options", "complaint"),
    [
        (f"A,B,{2**60 + 1},0.5\n".encode(), {"columns": "1,2,3,4"}, "would be rounded"),
        (b"A,B,1,0:05\n", {"columns": "1,2,3,4"}, "weights are plain numbers"),
        (f"A,B,{MORNING},{MORNING}\n".encode(), {"columns": "1,2,3,4"}, "set `ends`"),
        (f"A,B,{MORNING},60\n".encode(), {"columns": "1,2,3,4", "ends": True}, "leave out `ends`"),
        (f"A,B,{MORNING},{MORNING}Z\n".encode(), {"columns": "1,2,3,4", "ends": True}, "has an offset"),
        (b"A,B,1\n", {"ends": True}, "fourth of `columns`"),
        (b"from,to,time,duration_min\nA,B,8:00,5\n", {}, "'duration_min' may hold durations"),
        (b"from,to,time,end,arrival\nA,B,1,2,3\n", {}, "Both 'end' and 'arrival'"),
        (b'[["A", "B", 1]]', {"ends": True}, "fourth of `columns`"),
        (b"from,to,time\nA,B,1\n", {"columns": "from,to,time,3"}, "one column twice"),
        (b'[["A", "B", 1, 2], ["B", "C", 3]]', {}, r"edges\[1\].*\[from, to, weight, duration\]"),
        (b'[["A", "B", 1, null]]', {}, r"edges\[0\].duration: a value is missing"),
        (b'{"edges": [["A", "B", 1, 2]], "vertex_weights": {"A": 1, "B": 2}}', {}, "cannot have durations"),
    ],
)
def test_refusals(content, options, complaint):
    with pytest.raises(InputError, match=complaint):
        read_graph(content, **options)


def test_arrays():
    durations = np.array([3, 0], np.uint8)
    assert times(Graph.from_arrays([0, 1], [1, 2], [254, 255], durations=durations)) == [(254, 257), (255, 255)]
    assert Graph.from_edges([], durations=[]).has_durations
    with pytest.raises(InputError, match="2 edges and 1 `durations`"):
        Graph.from_arrays([0, 1], [1, 2], [1, 2], durations=[1])
