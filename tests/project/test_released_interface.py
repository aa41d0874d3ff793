"""A program written against a release keeps working. release/record.py wrote down what each release offered."""

import copy
import json
from pathlib import Path
from urllib.parse import parse_qsl

import networkx as nx
import polars as pl
import pytest

import solver
from tests.project.release import observing
from tests.project.release.schemas import Comparison
from tests.support.calls import ok
from tests.support.data import EXAMPLE_FEED

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).with_name("release").glob("*.json"))
}


def entries_of(section):
    return [(version, name) for version, release in RELEASES.items() for name in release[section]]


@pytest.fixture(params=RELEASES)
def released(request):
    return RELEASES[request.param]


@pytest.fixture(scope="module")
def openapi(service):
    return ok(service.client.get("/openapi.json"))


@pytest.fixture(scope="module")
def samples():
    return observing.samples()


def breaks_in(document, released):
    schemas = document["components"]["schemas"]
    comparison = Comparison(released["schemas"], schemas)
    breaks = [f"the schema {name} is gone" for name in released["schemas"] if name not in schemas]
    for route, old in released["operations"].items():
        method, path = route.split()
        new = document["paths"].get(path, {}).get(method)
        breaks += [f"{route}: {line}" for line in (comparison.of_operation(old, new) if new else ["is gone"])]
    problem = {"$ref": "ProblemDetails"}
    return breaks + list(comparison.of_schema(problem, problem, "a problem", sent=False))


def test_routes_parameters_fields_operation_ids_and_schema_names(openapi, released):
    assert breaks_in(openapi, released) == []


def test_the_comparison_notices_breaks(openapi, released):
    document = copy.deepcopy(openapi)
    paths, schemas = document["paths"], document["components"]["schemas"]
    del paths["/health"]
    paths["/ready"]["get"]["operationId"] = "is_ready"
    parameters = {each["name"]: each for each in paths["/v1/jobs"]["get"]["parameters"]}
    parameters["limit"]["schema"] |= {"default": 5, "maximum": 10}
    parameters["offset"]["required"] = True
    del schemas["RideLeg"]["properties"]["headsign"]
    schemas["Graph"]["properties"]["edge_count"] = {"type": "string"}
    report = "\n".join(breaks_in(document, released))
    for line in (
        "get /health: is gone",
        "the operation id is now is_ready",
        "limit has another default",
        "limit takes fewer values",
        "offset is now required",
        "journeys[].legs[]",
        "edge_count is no longer of type integer",
    ):
        assert line in report


@pytest.mark.parametrize("command", observing.COMMANDS)
def test_flags(command):
    flags = {flag for release in RELEASES.values() for flag in release["flags"].get(command, ())}
    assert flags and flags <= set(observing.flags_of(command))


def test_settings():
    settings = sorted({name for release in RELEASES.values() for name in release["environment"]["settings"]})
    settings.remove("APNP_TILE_ATTRIBUTION")  # it refuses no text; the page's tests set it
    assert observing.settings_among([*settings, "APNP_NO_SUCH_SETTING"]) == settings


@pytest.mark.parametrize(("version", "owner"), entries_of("library"))
def test_library_names_and_signatures(samples, version, owner):
    released = RELEASES[version]
    members = observing.members_of(samples[owner])
    assert set(released["library"][owner]) <= set(members)
    for name, old in released["library"][owner].items():
        new = members[name]
        assert (old is None) == (new is None), name
        if old is not None:
            assert new["positional"][: len(old["positional"])] == old["positional"], name
            assert set(new["required"]) <= set(old["required"]), name
            # A keyword may have moved into `**options`, where only a call can find it.
            assert old["defaults"] | new["defaults"] == new["defaults"] | old["defaults"], name


def test_library_functions_take_every_released_keyword(samples, released, tmp_path):
    graph, timetable = samples["Graph"], samples["Timetable"]
    feed = solver.read_timetable(EXAMPLE_FEED)  # unlike a connection list, it has routes
    owners = samples | {"Timetable": feed}
    calls = {
        "solver.read_graph": [b"a,b,1\n"],
        "solver.read_points": [observing.POINTS],
        "solver.read_timetable": [observing.CONNECTIONS],
        "solver.solve": [graph],
        "solver.single_source": [graph, "a"],
        "solver.bottleneck_paths": [graph],
        "solver.min_le_product": [[[1]], [[2]]],
        "solver.max_min_product": [[[1]], [[2]]],
        "solver.solve_timetable": [timetable],
        "solver.find_journeys": [timetable, "A", "B"],
        "solver.timetable_graph": [timetable],
        "Graph.from_edges": [[("a", "b", 1)]],
        "Graph.from_arrays": [[0], [1], [1]],
        "Graph.from_vertex_weights": [[("a", "b")], {"a": 1, "b": 2}],
        "Graph.from_frame": [pl.DataFrame({"from": ["a"], "to": ["b"], "weight": [1]})],
        "Graph.from_networkx": [nx.DiGraph([("a", "b", {"weight": 1})])],
        "Timetable.arrivals": ["DUN"],
        "Timetable.departures": ["DUN"],
        "Timetable.station": ["DUN"],
        "Timetable.route": ["IC"],
        "Timetable.run": [feed.runs()["items"][0]["run"]],
        "Timetable.with_live": [b'{"updates": []}'],
        "Result.path": ["a", "b"],
        "Result.write": [tmp_path / "graph.csv"],
        "TravelTimes.write": [tmp_path / "times.csv"],
    }
    called = set()
    for owner, members in released["library"].items():
        for name, old in members.items():
            if old is not None and old["defaults"]:
                required = dict(zip(old["required"], calls.get(f"{owner}.{name}", []), strict=True))
                getattr(owners[owner], name)(**required, **old["defaults"])
                called.add(f"{owner}.{name}")
    assert called >= {"solver.solve", "solver.find_journeys", "Result.write"}


def test_the_library_hands_out_its_public_classes(samples):
    for name in "Graph", "Result", "Timetable", "Points", "InputError", "UnknownNameError":
        assert isinstance(samples[name], getattr(solver, name))
    assert issubclass(solver.InputError, ValueError) and issubclass(solver.UnknownNameError, LookupError)


@pytest.mark.parametrize(("version", "name"), entries_of("tokens"))
def test_run_names_and_cursors_give_the_same_items(client, version, name):
    base = observing.upload_timetable(client, RELEASES[version]["timetables"][name])
    items = RELEASES[version]["tokens"][name]
    assert {request: observing.items_at(client, f"{base}/{request}") for request in items} == items


@pytest.mark.parametrize(("version", "name"), entries_of("tokens"))
def test_the_library_takes_the_same_cursors(version, name):
    released = RELEASES[version]
    timetable = solver.read_timetable(observing.as_file(released["timetables"][name]))
    pages = {request: items for request, items in released["tokens"][name].items() if request.startswith("journeys")}
    assert pages
    for request, items in pages.items():
        asked = dict(parse_qsl(request.partition("?")[2]))
        answer = solver.find_journeys(timetable, "A", "C", count=int(asked["count"]), cursor=asked["cursor"])
        assert isinstance(answer, dict) and set(answer) >= set(released["schemas"]["Journeys"]["properties"])
        assert observing.items_in(answer) == items
