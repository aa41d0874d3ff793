"""Graphs from data frames and NetworkX."""

from datetime import datetime, timedelta, timezone

import networkx as nx
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import solver
from solver import Graph, InputError
from solver.graphs.queries.facts import facts_of
from solver.library.graph import model_of

TABLE = {"note": [[1], []], "Source": ["A", "B"], "Target": ["B", "C"], "time": [1, 5], "duration": [10, 1]}
TIMED = [("A", "B", 1, 11), ("B", "C", 5, 6)]
FRAMES = [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table]
CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def edges_of(graph):
    return [tuple(edge.values())[1:] for edge in facts_of(model_of(graph))["first_edges"]]


def network(kind):
    graph = kind([("A", "B", {"time": 1, "duration": 10}), ("B", "C", {"time": 5, "duration": 1})])
    graph.add_node("D")
    return graph


@pytest.mark.parametrize("make", FRAMES)
def test_frames_follow_the_rules_for_files(make):
    graph = Graph.from_frame(make(TABLE))
    assert (edges_of(graph), graph.warnings) == (TIMED, [])
    graph = Graph.from_frame(make(TABLE), ["Target", 2, "time", "duration"], directed=False)
    assert (edges_of(graph), graph.directed, graph.warnings) == ([("B", "A", 1, 11), ("C", "B", 5, 6)], False, [])
    with pytest.raises(InputError, match=r"row 2, column duration: .* before the edge leaves"):
        Graph.from_frame(make(TABLE), "source,target,time,duration", ends=True)
    with pytest.raises(InputError, match="Both 'time' and 'weight'"):
        Graph.from_frame(make(TABLE | {"weight": [1, 2]}))


@pytest.mark.parametrize("make", FRAMES)
def test_times_with_an_offset_and_a_duration_type(make):
    start = datetime(2030, 5, 6, 8, tzinfo=timezone(timedelta(hours=5, minutes=30)))
    frame = make({"u": [1], "v": [2], "t": [start], "d": [timedelta(minutes=5)]})
    assert edges_of(Graph.from_frame(frame, "u,v,t,d")) == [("1", "2", "2030-05-06T02:30:00Z", "2030-05-06T02:35:00Z")]


def test_pandas_indexes_categories_and_gaps():
    frame = pd.DataFrame(TABLE).astype({"Source": "category"}).set_index("time")
    assert edges_of(Graph.from_frame(frame)) == TIMED
    assert edges_of(Graph.from_frame(pd.DataFrame([("A", "B", 1)]))) == [("A", "B", 1)]
    assert Graph.from_frame(frame.head(0)).edge_count == 0
    with pytest.raises(InputError, match="row 2, column time: a value is missing"):
        Graph.from_frame(pd.DataFrame(TABLE | {"time": [1, None]}))


@pytest.mark.parametrize("kind", CLASSES)
def test_networkx(kind):
    graph = Graph.from_networkx(network(kind))
    assert (edges_of(graph), graph.vertices) == (TIMED, list("ABCD"))
    assert graph.directed == kind().is_directed()
    for arguments in ["time"], ["time", "duration"]:
        assert edges_of(Graph.from_networkx(network(kind), *arguments)) == TIMED
    assert not Graph.from_networkx(network(kind), duration=False).has_durations
    assert edges_of(Graph.from_networkx(kind([("A", "B", {"time": 1, "arrival": 3})]))) == [("A", "B", 1, 3)]


@pytest.mark.parametrize("kind", ["int64", "int32", "uint64"])
def test_whole_numbers_come_back_in_their_type(kind):
    large = 2**63 + 1 if kind == "uint64" else 30
    frame = pd.DataFrame({"source": [10, 9], "target": [9, large], "time": [1, 2]})
    frame = frame.astype({"source": kind, "target": kind})
    result = solver.solve(Graph.from_frame(frame))
    pairs = result.to_frame().to_pandas()
    assert pairs["from"].dtype == pairs["to"].dtype == kind
    assert len(pairs.merge(frame, left_on=["from", "to"], right_on=["source", "target"])) == 2
    assert result.compare(result).to_frame().to_pandas()["id"].dtype == kind
    assert (result.path(10, large).vertices, set(result.sources)) == ([10, 9, large], {10, 9, large})


def test_a_frame_of_contacts_names_no_direction():
    frame = pl.DataFrame({"t": [1], "i": ["a"], "j": ["b"]})
    assert [warning.code for warning in solver.solve(Graph.from_frame(frame)).warnings] == ["assumed-directed"]
    assert Graph.from_frame(frame, directed=True).warnings == Graph.from_frame(frame, directed=False).warnings == []


def test_parallel_edges_and_no_edges():
    graph = Graph.from_networkx(nx.MultiDiGraph([(1, 2, {"t": 7}), (1, 2, {"t": 3})]))
    assert (edges_of(graph), graph.vertices) == ([("1", "2", 7), ("1", "2", 3)], [1, 2])
    assert Graph.from_networkx(nx.empty_graph(3)).vertices == [0, 1, 2]


@pytest.mark.parametrize(
    ("edges", "weight", "complaint"),
    [
        ([(1, 2)], None, "Choose one with `weight`. The edges have no attributes"),
        ([(1, 2, {"time": 1, "weight": 2})], None, "Both 'time' and 'weight'"),
        ([(1, 2, {"time": 1})], "when", "No edge has the attribute 'when'. The edges have 'time'"),
        ([(1, 2, {"time": 1}), (2, 3)], None, r"edge \(2, 3\), attribute time: a value is missing"),
        ([((0, 0), (0, 1), {"time": 1})], None, "relabel_nodes"),
        ([(7, "7", {"time": 1})], None, "same name as text"),
    ],
)
def test_networkx_refusals(edges, weight, complaint):
    with pytest.raises(InputError, match=complaint):
        Graph.from_networkx(nx.DiGraph(edges), weight)


@pytest.mark.parametrize(
    "call",
    [
        Graph,
        Graph.from_edges,
        solver.read_graph,
        solver.solve,
        solver.bottleneck_paths,
        lambda given: solver.single_source(given, "A"),
        lambda given: Graph.from_arrays(given, given, given),
    ],
)
def test_the_wrong_call_names_the_right_one(call):
    for make in FRAMES:
        with pytest.raises(InputError, match=r"Graph\.from_frame\("):
            call(make(TABLE))
    for graph in map(network, CLASSES):
        for given in graph, graph.edges, graph.edges(), graph.edges(data=True):
            with pytest.raises(InputError, match=r"Graph\.from_networkx\("):
                call(given)


def test_each_converter_names_the_other():
    with pytest.raises(InputError, match=r"Graph\.from_networkx\("):
        Graph.from_frame(network(nx.Graph))
    with pytest.raises(InputError, match=r"Graph\.from_frame\("):
        Graph.from_networkx(pd.DataFrame(TABLE))


def test_views_of_plain_values_are_edges_but_keys_are_not():
    multi = network(nx.MultiDiGraph)
    assert edges_of(Graph.from_edges(multi.edges(data="time"))) == [("A", "B", 1), ("B", "C", 5)]
    assert Graph.from_vertex_weights(network(nx.Graph).edges, {"A": 1, "B": 2, "C": 3}).edge_count == 2
    for view in (
        multi.in_edges,
        multi.edges(keys=True),
        multi.edges("A", keys=True),
        multi.edges("A", "time", keys=True),
    ):
        with pytest.raises(InputError, match=r"Graph\.from_networkx\("):
            Graph.from_edges(view)


def test_the_functions_for_timetables_name_the_right_call_too():
    frame = pl.DataFrame({"from": ["A"], "to": ["B"], "departure": [1], "arrival": [2]})
    with pytest.raises(solver.InputError, match="takes files"):
        solver.read_timetable(frame)
    with pytest.raises(solver.InputError, match=r"Make one with solver\.read_timetable"):
        solver.solve_timetable(frame)
