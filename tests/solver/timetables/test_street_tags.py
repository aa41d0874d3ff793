"""Which ways of an extract can be walked on, and the graph that they make."""

import random
import runpy
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.osm import pbf
from solver.timetables.osm.area import Area
from solver.timetables.osm.extract import as_pbf, read_extract
from solver.timetables.osm.graph import walking_graph
from tests.support.data import ROOT
from tests.support.streets import STREET, extract

ROW = {node: (47, 7 + node / 1000) for node in range(1, 100)}
STEPS = {"highway": "steps"}


def read(data, stop=(47.0, 7.0)):
    return read_extract(pbf.Pbf(data), Area(*np.array([stop]).T), DEFAULT_LIMITS)


def edges_of(data, nodes=ROW, stop=(47.0, 7.0)):
    """Each as its row of the table, with the ids of its nodes."""
    edges, points = walking_graph(read(data, stop))
    ids = {(round(lat * 1e7), round(lon * 1e7)): node for node, (lat, lon) in nodes.items()}
    course = iter(ids[point] for point in points.rows())
    listed = [edge | {"nodes": [next(course) for _ in range(edge["point_count"])]} for edge in edges.to_dicts()]
    assert next(course, None) is None
    return listed


def courses(data, nodes=ROW, stop=(47.0, 7.0)):
    return sorted(edge["nodes"] for edge in edges_of(data, nodes, stop))


def tagged(text):
    return dict(tag.split("=") for tag in text.split("|"))


@pytest.mark.parametrize(
    "tags",
    [
        "highway=trunk|oneway=yes",
        "highway=cycleway",
        "highway=something_new",
        "railway=platform",
        "public_transport=platform",
        "highway=motorway|foot=yes",
        "highway=motorway_link|sidewalk=right",
        "highway=service|access=no|foot=designated",
        "highway=service|access=private|foot=Yes; permissive",
        "highway=service|access=destination",
        "highway=footway|access=private",
        "highway=residential|cycleway=proposed|construction=minor",
        'highway=residential|name=A, "foot" 50%\nZürich|motor_vehicle:access=no',
    ],
)
def test_ways_to_walk_on(tags):
    assert courses(extract(ROW, [([1, 2], STREET), ([2, 3], tagged(tags))])) == [[1, 2], [2, 3]]


@pytest.mark.parametrize(
    "tags",
    [
        "highway=motorway",
        "highway=motorway_link|access=yes",
        "highway=construction|foot=yes",
        "highway=proposed",
        "highway=abandoned",
        "highway=raceway",
        "highway=rest_area",
        "highway=service|access=private",
        "highway=footway|access=no",
        "highway=primary|access=yes|foot=no",
        "highway=primary|foot=use_sidepath",
        "highway=path|foot=private",
        "railway=platform|usage=tourism",
        "railway=rail|foot=yes",
        "building=yes",
    ],
)
def test_ways_not_to_walk_on(tags):
    assert courses(extract(ROW, [([1, 2], STREET), ([2, 3], tagged(tags))])) == [[1, 2]]


@pytest.mark.parametrize(
    ("tags", "blocks"),
    [
        ("barrier=gate", False),
        ("barrier=gate|access=private", False),
        ("barrier=gate|access=no|foot=yes", False),
        ("barrier=gate|access=no", True),
        ("barrier=gate|foot=no", True),
        ("entrance=emergency", True),
    ],
)
def test_a_barrier_cuts_off_what_lies_behind_it(tags, blocks):
    data = extract(ROW, [([1, 2], STREET), ([2, 3, 4], STREET)], {3: tagged(tags)})
    assert courses(data) == [[1, 2], [2, 3] if blocks else [2, 3, 4]]


def test_what_a_wheelchair_cannot_pass():
    kinds = [STREET, STEPS, STREET | {"wheelchair": "no"}, STREET, STREET]
    ways = [([2 * at + 1, 2 * at + 2, 2 * at + 3], tags) for at, tags in enumerate(kinds)]
    edges = edges_of(extract(ROW, ways, {8: {"kerb": "raised"}, 10: {"kerb": "lowered"}}))
    assert sorted(edge["nodes"][0] for edge in edges if edge["step_free"]) == [1, 9]


@pytest.mark.parametrize(("vertices", "kept"), [(39, 0), (40, 39)])
def test_an_island_needs_forty_vertices(vertices, kept):
    ways = [(pair, STREET) for part in (range(1, 51), range(51, 51 + vertices)) for pair in pairwise(part)]
    assert len(courses(extract(ROW, ways))) == 49 + kept


def test_a_way_is_not_bridged_over_a_missing_node():
    ways = [([1, 2, 777, 3, 4], STREET), ([1, 5, 4], STREET), ([888, 6, 999], STREET), ([], STREET)]
    assert courses(extract(ROW, ways)) == [[1, 2], [1, 5, 4], [3, 4]]


def test_joined_files_may_repeat_objects_and_have_ways_first():
    ways = extract({}, [([1, 2, 3], STREET)])
    assert courses(ways + extract(ROW, []) + extract(ROW, []) + ways) == [[1, 2, 3]]


@pytest.mark.parametrize(("stop", "east"), [((47.0, 7.0), 0.131), ((-17.0, 179.99), 0.093)])
@pytest.mark.parametrize(("farthest", "is_cut"), [(0.3, False), (2, True)])
def test_only_a_far_larger_extract_is_cut(stop, east, farthest, is_cut, monkeypatch):
    """Node 2 lies 10 km from the stop."""
    monkeypatch.setattr(pbf, "_BLOCKS_AT_ONCE", 1)
    lat, lon = stop
    nodes = {node: (lat, (lon + by + 180) % 360 - 180) for node, by in enumerate([0, east, 0.2, farthest], 1)}
    data = extract({node: nodes[node] for node in (1, 2, 3)}, []) + extract({4: nodes[4]}, [([1, 2, 3, 4], STREET)])
    assert courses(data, nodes, stop) == [[1, 2] if is_cut else [1, 2, 3, 4]]


def plain_segments(nodes, ways, barriers):
    """By part of the graph, the steps between two nodes, with whether they are level."""
    steps = [
        (one, other, tags != STEPS)
        for members, tags in ways
        for one, other in pairwise(members)
        if "highway" in tags and one != other and one in nodes and other in nodes
    ]
    graph = nx.MultiGraph()
    for number, step in enumerate(steps):
        graph.add_edge(*((node, number) if node in barriers else node for node in step[:2]), step=step)
    return [Counter(step for *_, step in graph.edges(part, data="step")) for part in nx.connected_components(graph)]


@pytest.mark.parametrize("seed", range(15))
def test_random_ways_give_whole_parts_whatever_their_ids(seed):
    chance = random.Random(seed)
    ids = chance.sample([*range(-200, 0), *range(1, 200), *range(2**40, 2**40 + 200)], 60)
    nodes = {node: (-0.001 * chance.random(), at / 10_000 - 0.003) for at, node in enumerate(ids[:55])}
    nodes = {node: (round(lat, 7), round(lon, 7)) for node, (lat, lon) in nodes.items()}
    kinds = [STREET, STREET, STEPS, {"building": "yes"}]
    ways = [(chance.choices(ids, k=chance.randint(1, 7)), chance.choice(kinds)) for _ in range(40)]
    barriers = {node: {"foot": "no"} for node in ids[:5]}
    data = extract(nodes, ways, barriers)
    edges = edges_of(data, nodes, (0.0, 0.0))

    found = Counter((*pair, edge["step_free"]) for edge in edges for pair in pairwise(edge["nodes"]))
    assert found == max(plain_segments(nodes, ways, barriers), key=Counter.total)
    ends = [(edge[end], edge["nodes"][at]) for edge in edges for end, at in (("tail", 0), ("head", -1))]
    assert sorted(vertex for vertex, _ in set(ends)) == list(range(len(set(ends))))
    passed = [node for edge in edges for node in edge["nodes"][1:-1]]
    junctions = [node for _, node in set(ends) if node not in barriers]
    assert max(Counter(passed + junctions).values()) == 1 and not barriers.keys() & passed
    assert all(count == 1 for (_, node), count in Counter(ends).items() if node in barriers)
    assert edges_of(as_pbf(read(data, (0.0, 0.0))), nodes, (0.0, 0.0)) == edges


def test_the_example_is_what_its_script_draws(tmp_path):
    runpy.run_path(ROOT / "examples" / "draw_streets.py")["draw"](tmp_path / "drawn.osm.pbf")
    files = tmp_path / "drawn.osm.pbf", ROOT / "examples" / "lakeland.osm.pbf"
    drawn, kept = (
        [piece.rows() for kind in ("node", "way") for piece in pbf.Pbf(file.read_bytes()).objects(kind)]
        for file in files
    )
    assert drawn == kept
