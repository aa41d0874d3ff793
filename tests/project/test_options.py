"""Every option is in the key of cached rows, the API, the library and the command."""

import inspect
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import pytest
import typer
from fastapi import FastAPI, Request
from fastapi.testclient import TestClient
from pydantic import ValidationError
from typer.testing import CliRunner

import solver
from app.api.common.option_models import options_from, with_options
from app.cli.flags import with_flags
from app.cli.main import cli
from app.http.models import Question
from app.http.routing import new_router
from app.main import create_app
from solver.files.document import Document
from solver.files.options import FileOptions
from solver.graphs.model.options import GraphOptions
from solver.library.graph import model_of
from solver.library.graph_tasks import graph_task
from solver.library.points import points_model_of
from solver.runtime.limits import DEFAULT_LIMITS
from solver.runtime.options import NARROWING, Option, Options, Sources, declared
from solver.timetables.analysis.matrices import travel_time_task
from solver.timetables.options import (
    ONLY_IN_JOBS,
    BoardOptions,
    JourneyOptions,
    MatrixOptions,
    NetworkOptions,
    RunListOptions,
    RunOptions,
)
from solver.timetables.readers.reading import timetable_from
from tests.support.data import EXAMPLE_FEED, ROOT
from worker.jobs.plans import rows_key
from worker.runtime.readings import Reading
from worker.runtime.settings import Settings


@dataclass
class Row:
    """A type of options, and where it is offered. Each place comes with the options that it leaves out on purpose."""

    options: type
    function: Callable
    routes: dict[str, Sequence[str]]  # by operation id
    no_flag: Sequence[str] = ()
    make_task: Callable | None = None  # from options to a task, where the type describes a matrix
    samples: dict = field(default_factory=dict)  # then for each option, a value that is not its default
    needs: dict = field(default_factory=dict)  # and the other options without which it is refused


GRAPH = model_of(solver.Graph.from_edges([("a", "b", 1), ("b", "c", 2)]))
TIMETABLE = timetable_from(Document(EXAMPLE_FEED, DEFAULT_LIMITS))
POINTS = points_model_of(ROOT / "examples" / "points.csv")
READING = Reading("any", 1)
ONLY_FOR_JOBS = ("algorithm", "threshold", "criticality", *NARROWING)

TABLE = [
    Row(
        GraphOptions,
        solver.solve,
        routes={
            "start_graph_job": (),
            "upload_graph": ("criticality", *NARROWING),
            "get_opt": ONLY_FOR_JOBS,
            "get_path": ONLY_FOR_JOBS,
            "list_reachable_vertices": ONLY_FOR_JOBS,
            "query_pairs": ONLY_FOR_JOBS,
        },
        make_task=lambda options: graph_task(GRAPH, options),
        samples={
            "algorithm": "naive",
            "threshold": 7,
            "strict": True,
            "not_before": 2,
            "not_after": 1,
            "measure": "latest_departure",
            "max_wait": 1,
            "criticality": "vertex",
            "sources": ["b"],
            "targets": ["c"],
        },
        needs={"threshold": {"algorithm": "duan-jin-wu"}},
    ),
    Row(
        MatrixOptions,
        solver.solve_timetable,
        routes={"start_timetable_job": (), "upload_timetable": (*NARROWING, *ONLY_IN_JOBS)},
        make_task=lambda options: travel_time_task(
            TIMETABLE, options, origins=options.origins and POINTS, destinations=options.destinations and POINTS
        ),
        samples={
            "depart_at": "2030-05-06T09:00",
            "max_duration": 600,
            "min_transfer": 7,
            "transfer_slack": 60,
            "transfer_floor": 400,
            "detour": 2.0,
            "walk_radius": 9,
            "live": True,
            "modes": ["bus"],
            "exclude_routes": ["IC"],
            "wheelchair": True,
            "bikes": True,
            "walk_speed": 2,
            "max_transfers": 1,
            "access_radius": 300,
            "window": 120,
            "percentile": 10,
            "sources": ["ALD"],
            "targets": ["JUN"],
            "origins": "homes",
            "destinations": "schools",
            "accessibility": {"cutoffs": [600]},
            "loads": True,
            "criticality": "run",
            "demand": "commuters",
        },
        needs={"percentile": {"window": 600}},
    ),
    Row(JourneyOptions, solver.find_journeys, routes={"find_journeys": ()}, no_flag=["cursor"]),
    Row(
        NetworkOptions,
        solver.timetable_graph,
        routes={"get_earliest_arrival": (), "list_reachable_stations": (), "get_departures": ()},
    ),
    Row(FileOptions, solver.read_graph, routes={"upload_graph": ()}),
    Row(FileOptions, solver.read_timetable, routes={"upload_timetable": ()}),
]


def each(rows):
    return pytest.mark.parametrize("row", rows, ids=lambda row: row.options.__name__)


def names_of(row):
    return {option.name for option in declared(row.options)}


@pytest.fixture(scope="module")
def taken_by_route():
    """By operation id, the names that a route takes in its query string or its JSON body."""
    schema = create_app(Settings()).openapi()
    taken = {}
    for methods in schema["paths"].values():
        for operation in methods.values():
            names = {parameter["name"] for parameter in operation.get("parameters", ())}
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema", {})
            if "$ref" in body:
                names |= set(schema["components"]["schemas"][body["$ref"].split("/")[-1]]["properties"])
            taken[operation["operationId"]] = names
    return taken


@each([row for row in TABLE if row.make_task])
def test_every_option_changes_the_job_and_all_that_shape_rows_change_their_key(row):
    for name, _, _, option in declared(row.options):
        others = row.needs.get(name, {})
        usual = row.make_task(row.options(**others))
        changed = row.make_task(row.options(**others, **{name: row.samples[name]}))
        assert changed.resolved.as_dict()[name] != usual.resolved.as_dict()[name], name
        assert (rows_key(READING, changed) != rows_key(READING, usual)) == option.shapes_rows, name
        assert (
            row.make_task(row.options(**changed.resolved.as_dict())).resolved.as_dict() == changed.resolved.as_dict()
        ), name


@each(TABLE)
def test_every_option_is_in_the_api(row, taken_by_route):
    for route, left_out in row.routes.items():
        assert names_of(row) - taken_by_route[route] == set(left_out), route


@each(TABLE)
def test_every_option_is_in_the_library_with_its_default(row):
    parameters = inspect.signature(row.function).parameters
    for option in declared(row.options):
        assert parameters[option.name].default == option.default, option.name


@pytest.mark.parametrize(
    ("method", "options"),
    [("departures", BoardOptions), ("arrivals", BoardOptions), ("runs", RunListOptions), ("run", RunOptions)],
)
def test_a_timetables_methods_show_every_option_with_its_meaning(method, options):
    function = getattr(solver.Timetable, method)
    assert {option.name for option in declared(options)} <= inspect.signature(function).parameters.keys()
    assert "lang: The language of names" in function.__doc__


@each(TABLE)
def test_every_option_is_in_the_command(row):
    flags = {flag for parameter in typer.main.get_command(cli).commands["solve"].params for flag in parameter.opts}
    assert {name for name in names_of(row) if f"--{name.replace('_', '-')}" not in flags} == set(row.no_flag)


def test_the_library_passes_every_graph_option_on(monkeypatch):
    made = []
    monkeypatch.setattr(
        "solver.library.graph_solving.graph_task",
        lambda _, options: made.append(options) or graph_task(GRAPH, GraphOptions()),
    )
    solver.solve(solver.Graph(GRAPH), **TABLE[0].samples)
    assert made == [GraphOptions(**TABLE[0].samples)]


def test_the_librarys_errors_can_be_caught_as_pythons_own():
    with pytest.raises(ValueError, match="algorithm"):
        solver.solve(solver.Graph(GRAPH), algorithm="guess")
    with pytest.raises(LookupError, match="nowhere"):
        solver.solve(solver.Graph(GRAPH), sources=["nowhere"])


def test_the_help_loads_nothing_heavy():
    code = "import sys, app.cli.main; print(*{'numba', 'numpy', 'polars', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT) == "\n"


@dataclass(frozen=True, kw_only=True)
class Sample(Options):
    at: Annotated[object, Option("When.", written_as=str | int | None)] = None
    radius: Annotated[int | None, Option("Metres.", least=0, most=9)] = None
    modes: Annotated[Sequence[str] | None, Option("Kinds of train.")] = None
    live: Annotated[bool, Option("Use delays.")] = True
    sources: Sources = None


@with_options(Sample)
class SampleBody(Question):
    pass


def test_a_derived_model_gives_the_options_back():
    body = SampleBody.model_validate({"at": "8", "modes": ["bus"], "sources": [7, "a"]})
    assert options_from(body, Sample, radius=3) == Sample(at="8", radius=3, modes=["bus"], sources=["7", "a"])


def test_a_list_is_repeated_in_a_query_string_and_may_be_null_in_a_body():
    router = new_router("", "sample")

    @router.get("/sample")
    async def get_sample(request: Request, query: SampleBody):
        return {"modes": options_from(query, Sample).modes}

    app = FastAPI()
    app.include_router(router)
    assert TestClient(app).get("/sample?modes=bus&modes=tram").json() == {"modes": ["bus", "tram"]}
    assert TestClient(app).get("/sample").json() == {"modes": None}
    assert SampleBody.model_validate({"modes": None}).modes is None


@pytest.mark.parametrize(
    "body", [{"at": True}, {"at": 1.0}, {"radius": 10}, {"radius": -1}, {"sources": [1.5]}], ids=str
)
def test_a_derived_model_refuses_other_types_and_values_out_of_range(body):
    with pytest.raises(ValidationError):
        SampleBody.model_validate(body)


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        ("", {}),
        ("--radius 0 --no-live", {"radius": 0, "live": False}),
        ("--modes bus --modes tram --at 8", {"modes": ["bus", "tram"], "at": "8"}),
    ],
)
def test_a_command_is_handed_only_the_flags_that_were_used(arguments, wanted):
    handed = []
    command = typer.Typer()
    command.command()(with_flags({"Panel": [Sample]})(lambda given: handed.append(given)))
    CliRunner().invoke(command, arguments)
    assert handed == [wanted]
    assert Sample.among(wanted | {"strict": True}) == Sample(**wanted)
