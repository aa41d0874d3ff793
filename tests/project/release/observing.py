"""The interface as a user meets it: over HTTP, on the command line and through `import solver`."""

import inspect
import json
import re
import subprocess

import solver
from tests.support.calls import ok, upload
from tests.support.feeds import zipped
from tests.support.processes import APNP, environment

COMMANDS = [
    "",
    "serve",
    "solve",
    "stations",
    "station",
    "board",
    "routes",
    "runs",
    "network",
    "follow",
    "api",
    "worker",
]
POINTS = b"lat,lon\n47,7\n"
CONNECTIONS = b"from,to,departure,arrival\nA,B,8:00,9:00\n"


def flags_of(command):
    plain = environment() | {"COLUMNS": "200", "NO_COLOR": "1", "TERM": "dumb"}
    text = subprocess.check_output([APNP, *command.split(), "--help"], text=True, env=plain)
    rows = re.findall(r"^[│ *]+(-.*)", text, re.MULTILINE)
    return sorted({flag for row in rows for flag in re.findall(r"(?<!\S)--?[a-z][a-z-]*", row)})


def settings_among(names):
    """Those that the service reads: given a value that no setting takes, it names them as it refuses to start."""
    run = subprocess.run([APNP, "worker"], env=environment() | dict.fromkeys(names, "é!"), capture_output=True)
    return sorted(set(re.findall(r"(APNP_\w+):", run.stderr.decode())))


def samples():
    """An object of each type that the library hands out."""
    graph = solver.Graph.from_edges([("a", "b", 1)])
    result = solver.solve(graph)
    timetable = solver.read_timetable(CONNECTIONS)
    input_error = _raised(solver.read_graph, b"a,b,1\nb,c,x\nc,d,2\n")
    return {
        "solver": solver,
        "Graph": graph,
        "Result": result,
        "Path": result.path("a", "b"),
        "Edge": result.path("a", "b").edges[0],
        "Bottlenecks": solver.bottleneck_paths(graph),
        "Timetable": timetable,
        "TravelTimes": solver.solve_timetable(timetable),
        "Points": solver.read_points(POINTS),
        "Comparison": result.compare(result),
        "Notice": solver.read_graph("é,b,1\n".encode("latin-1")).warnings[0],
        "InputError": input_error,
        "Fault": input_error.faults[0],
        "UnknownNameError": _raised(result.opt, "a", "z"),
    }


def _raised(function, *arguments):
    try:
        function(*arguments)
    except (solver.InputError, solver.UnknownNameError) as error:
        return error
    raise AssertionError("nothing was raised")


def members_of(sample):
    """The public names, each with its parameters if it is a function."""
    names = solver.__all__ if sample is solver else set(dir(sample)) - set(dir(Exception))
    members = {name: getattr(sample, name) for name in sorted(names) if not name.startswith("_")}
    found = {name: _parameters(member) if inspect.isroutine(member) else None for name, member in members.items()}
    return json.loads(json.dumps(found))  # as the record holds them


def _parameters(function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return {
        "positional": [each.name for each in named if each.kind is not each.KEYWORD_ONLY],
        "required": [each.name for each in named if each.default is each.empty],
        "defaults": {each.name: each.default for each in named if each.default is not each.empty},
    }


def as_file(content):
    """A connection list is kept as its text, and a feed as the text of each of its files."""
    return content.encode() if isinstance(content, str) else zipped(content)


def upload_timetable(client, content):
    return "/v1/timetables/" + upload(client, as_file(content), "timetables", solve=False)["id"]


def items_at(client, url):
    return items_in(ok(client.get(url)))


def items_in(answer):
    """A line for each journey, departure, or stop of a run."""
    if "journeys" in answer:
        return [", ".join(map(_leg_line, journey["legs"])) for journey in answer["journeys"]]
    if "items" in answer:
        return [f"{item['trip']} {item['stop']} {item['departure']}" for item in answer["items"]]
    return [f"{answer['trip']} {call['stop']} {call['arrival']} {call['departure']}" for call in answer["stops"]]


def _leg_line(leg):
    return f"{leg.get('trip')} {leg['from']['stop']} {leg['departure']} {leg['to']['stop']} {leg['arrival']}"
