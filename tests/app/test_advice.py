"""An error states its cause, and each interface adds only its own advice."""

import ast
import gzip
import pickle
import re
import subprocess
from typing import get_args

import pytest

import solver
from app.cli.advice import ADVICE, in_command_terms
from solver.runtime.errors import LIBRARY_ADVICE, AmbiguousNameError, Fault, InputError, Remedy, RemedyCode
from solver.runtime.limits import past_limit
from tests.support.calls import ok, problem
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.processes import APNP
from worker.runtime.errors import API_ADVICE, problem_of

CURL = "--data-binary @FILE"
CONNECTIONS = b"from,to,departure,arrival\na,b,8:00,9:00\n"
LONG_NAME = b"a,b,1\nb," + b"x" * 1001 + b",2\n"
READERS = {"graphs": solver.read_graph, "timetables": solver.read_timetable}


@pytest.mark.parametrize(
    ("kind", "content", "code", "from_api", "from_library"),
    [
        ("graphs", b" ", "empty-file", CURL, ""),
        ("graphs", gzip.compress(b"a,b,1\n")[:-9], "damaged-file", CURL, "again"),
        ("graphs", b"from,to,weighta,b,1b,c,2", "line-ends-lost", CURL, "a line of its own"),
        ("timetables", CONNECTIONS.replace(b"\n", b""), "line-ends-lost", CURL, "a line of its own"),
        ("graphs", b"1,2,3,4\n", "needs-columns", "columns=1,2,3", 'columns="1,2,3"'),
        ("graphs", CONNECTIONS, "is-timetable", "/v1/timetables", "read_timetable"),
        ("graphs", b"id,lat,lon\na,47,7\n", "is-points", "/v1/points", "read_points"),
        ("graphs", b"from,to,travellers\na,b,1\n", "is-demand", "/v1/demand", "read_demand"),
        ("timetables", b"from,to,weight\na,b,1\n", "maybe-graph", "/v1/graphs", "read_graph"),
        ("graphs", LONG_NAME, "past-limit", "APNP_MAX_NAME_LENGTH", "smaller"),
    ],
    ids=lambda value: "file" if isinstance(value, bytes) else None,
)
def test_the_api_and_the_library_share_the_cause_alone(client, kind, content, code, from_api, from_library):
    refusal = problem(client.post(f"/v1/{kind}", content=content), 422)
    with pytest.raises(InputError) as caught:
        READERS[kind](content)
    cause, text = refusal["cause"], str(caught.value)
    assert (refusal["remedy"]["code"], cause) == (code, caught.value.detail)
    assert refusal["detail"].startswith(cause) and from_api in refusal["detail"].removeprefix(cause)
    assert text.startswith(cause) and from_api not in text
    assert from_library in text.removeprefix(cause) if from_library else text == cause


@pytest.mark.parametrize(
    ("arguments", "content", "ending"),
    [
        (["-"], "1,2,3,4\n", "as in --columns 1,2,3."),
        (["-"], " ", "apnp: The file is empty."),
        (
            ["-", "--not-before", "5", "--not-after", "1"],
            "a,b,1\n",
            "and --not-after. Swap or widen them.",
        ),
        ([EXAMPLE_FEED, "--columns", "1,2,3"], "", "not a graph. Leave out --columns."),
    ],
)
def test_the_command_speaks_of_its_flags(arguments, content, ending):
    run = subprocess.run([APNP, "solve", *arguments], input=content, capture_output=True, text=True)
    assert run.returncode == 1 and run.stderr.strip().endswith(ending), run.stderr


def test_only_options_are_spelled_as_flags():
    error = InputError("`depart_at`, `sweep`, `from`.", [Fault("line 1", "'`depart_at`' is odd")])
    text = in_command_terms(error, ["--depart-at", "--from"])
    assert text == "--depart-at, `sweep`, `from`.\n  line 1: '`depart_at`' is odd"


def test_a_limit_is_named():
    refusal = problem_of(past_limit("max_edges", 11, 10, "edges"))
    assert (refusal["status"], refusal["remedy"]) == (413, {"code": "past-limit", "limit": "max_edges"})
    assert refusal["detail"] == "Too many edges: 11 is past the limit of 10. Send less, or raise APNP_MAX_EDGES."


@pytest.mark.parametrize(
    "error",
    [
        InputError("Odd.", [Fault("line 1", "is odd")], Remedy("needs-columns")),
        past_limit("max_edges", 11, 10, "edges"),
        AmbiguousNameError("Halt", [{"id": "F"}, {"id": "G"}]),
        solver.UnknownNameError("station", "Hlat", [{"name": "Halt"}]),
    ],
)
def test_errors_cross_from_a_parser_process_whole(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), problem_of(copy)) == (type(error), str(error), problem_of(error))


def test_every_interface_knows_every_remedy():
    on_page = re.findall(r'^  "([\w-]+)":', (ROOT / "app" / "web" / "shared" / "advice.js").read_text(), re.MULTILINE)
    in_docs = re.findall(r"^\| `(\w+-[\w-]+)` \|", (ROOT / "docs" / "api.md").read_text(), re.MULTILINE)
    for codes in LIBRARY_ADVICE, API_ADVICE, ADVICE, on_page, in_docs:
        assert set(codes) == set(get_args(RemedyCode))


def test_the_schema_has_cause_and_remedy(client):
    schemas = ok(client.get("/openapi.json"))["components"]["schemas"]
    assert {"cause", "remedy"} <= schemas["ProblemDetails"]["properties"].keys()
    assert schemas["Remedy"]["properties"]["code"]["enum"] == list(get_args(RemedyCode))


def texts_in(file):
    """Its strings, but for docstrings."""
    nodes = list(ast.walk(ast.parse(file.read_text())))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [value for value in constants if isinstance(value, str)]


def test_the_solver_speaks_of_no_interface():
    one_interface = re.compile(r"curl|/v1/|APNP_|(^|\s)--[a-z]|\sread_(graph|timetable)\b")
    texts = {text for file in (ROOT / "solver").rglob("*.py") for text in texts_in(file)}
    advice = {text for text in texts if one_interface.search(text)}
    assert advice == {LIBRARY_ADVICE["is-timetable"], LIBRARY_ADVICE["maybe-graph"]}
