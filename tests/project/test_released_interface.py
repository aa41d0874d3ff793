"""A program written against the release keeps working. release/record.py wrote down what the release offered."""

import copy
import json
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import solver
from tests.project.release import observing
from tests.project.release.schemas import Comparison
from tests.support.calls import ok

RELEASED = json.loads((Path(__file__).parent / "release" / "interface.json").read_text())


@pytest.fixture(scope="module")
def openapi(service):
    return ok(service.client.get("/openapi.json"))


@pytest.fixture(scope="module")
def samples():
    return observing.samples()


def breaks_in(document):
    schemas = document["components"]["schemas"]
    comparison = Comparison(RELEASED["schemas"], schemas)
    breaks = [f"the schema {name} is gone" for name in RELEASED["schemas"] if name not in schemas]
    for route, old in RELEASED["operations"].items():
        method, path = route.split()
        new = document["paths"].get(path, {}).get(method)
        breaks += [f"{route}: {line}" for line in (comparison.of_operation(old, new) if new else ["is gone"])]
    problem = {"$ref": "ProblemDetails"}
    return breaks + list(comparison.of_schema(problem, problem, "a problem", sent=False))


def test_routes_parameters_fields_operation_ids_and_schema_names(openapi):
    assert breaks_in(openapi) == []


def test_the_comparison_notices_breaks(openapi):
    document = copy.deepcopy(openapi)
    paths, schemas = document["paths"], document["components"]["schemas"]
    del paths["/health"]
    paths["/ready"]["get"]["operationId"] = "is_ready"
    parameters = {each["name"]: each for each in paths["/v1/jobs"]["get"]["parameters"]}
    parameters["limit"]["schema"] |= {"default": 5, "maximum": 10}
    parameters["offset"]["required"] = True
    del schemas["RideLeg"]["properties"]["headsign"]
    schemas["Graph"]["properties"]["edge_count"] = {"type": "string"}
    report = "\n".join(breaks_in(document))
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


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    assert set(RELEASED["flags"][command]) <= set(observing.flags_of(command))


def test_settings():
    released = RELEASED["environment"]["settings"]
    assert observing.settings_among([*released, "APNP_NO_SUCH_SETTING"]) == released


@pytest.mark.parametrize("owner", RELEASED["library"])
def test_library_names_and_signatures(samples, owner):
    members = observing.members_of(samples[owner])
    assert set(RELEASED["library"][owner]) <= set(members)
    for name, old in RELEASED["library"][owner].items():
        new = members[name]
        assert (old is None) == (new is None), name
        if old is not None:
            assert new["positional"][: len(old["positional"])] == old["positional"], name
            assert set(new["required"]) <= set(old["required"]), name
            # A keyword may have moved into `**options`, where only a call can find it.
            assert old["defaults"] | new["defaults"] == new["defaults"] | old["defaults"], name


def test_library_functions_take_every_released_keyword(samples, tmp_path):
    graph, timetable = samples["Graph"], samples["Timetable"]
    calls = {
        "solver.read_graph": [b"a,b,1\n"],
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
        "Result.write": [tmp_path / "graph.csv"],
        "TravelTimes.write": [tmp_path / "times.csv"],
    }
    for owner, members in RELEASED["library"].items():
        for name, old in members.items():
            if old is not None and old["defaults"]:
                required = dict(zip(old["required"], calls.pop(f"{owner}.{name}"), strict=True))
                getattr(samples[owner], name)(**required, **old["defaults"])
    assert calls == {}


def test_the_library_hands_out_its_public_classes(samples):
    for name in "Graph", "Result", "Timetable", "InputError", "UnknownNameError":
        assert isinstance(samples[name], getattr(solver, name))
    assert issubclass(solver.InputError, ValueError) and issubclass(solver.UnknownNameError, LookupError)


@pytest.mark.parametrize("name", RELEASED["tokens"])
def test_run_names_and_cursors_give_the_same_items(client, name):
    base = observing.upload_timetable(client, RELEASED["timetables"][name])
    released = RELEASED["tokens"][name]
    assert {request: observing.items_at(client, f"{base}/{request}") for request in released} == released


@pytest.mark.parametrize("name", RELEASED["tokens"])
def test_the_library_takes_the_same_cursors(name):
    timetable = solver.read_timetable(observing.as_file(RELEASED["timetables"][name]))
    pages = {request: items for request, items in RELEASED["tokens"][name].items() if request.startswith("journeys")}
    assert pages
    for request, items in pages.items():
        asked = dict(parse_qsl(request.partition("?")[2]))
        answer = solver.find_journeys(timetable, "A", "C", count=int(asked["count"]), cursor=asked["cursor"])
        assert isinstance(answer, dict) and set(answer) >= set(RELEASED["schemas"]["Journeys"]["properties"])
        assert observing.items_in(answer) == items
