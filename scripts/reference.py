"""Writes docs/reference.md from the code. Run it after changing an option, route, flag, function or setting:

.venv/bin/python scripts/reference.py
"""

import inspect
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer

import solver
from app.cli.main import cli
from app.main import create_app
from solver.files.options import FileOptions
from solver.graphs.model.options import PathOptions
from solver.library.related import Bottlenecks
from solver.library.timetable_solving import TravelTimes
from solver.matrix.comparison import Comparison
from solver.matrix.solved import SolvedMatrix, StudyResult
from solver.runtime.options import Declared, declared
from solver.timetables import options as timetables
from worker.runtime.settings import Settings

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"

INTRODUCTION = """# Reference

<!-- scripts/reference.py writes this page from the code. Change the code, and run that script. -->

An [option](#options) has one name everywhere. It is a query parameter or a field of a job's body in the API, a
keyword in the library, and a flag of the command:

```text
GET /v1/timetables/ID/journeys?from=ALD&to=JUN&max_transfers=1&modes=rail&modes=tram
solver.find_journeys(timetable, "ALD", "JUN", max_transfers=1, modes=["rail", "tram"])
apnp solve FEED --from ALD --to JUN --max-transfers 1 --modes rail --modes tram
```

This page also lists the [routes](#routes), the [commands](#commands), the [library](#library), and the service's
[settings](#settings) and [limits](#limits).
"""

# A heading, who takes the options, their type, and the type whose options they take besides.
OPTION_GROUPS: list[tuple[str, str, type, type | None]] = [
    ("Reading a file", "Every upload takes these.", FileOptions, None),
    (
        "Graphs",
        "`algorithm`, `threshold`, `criticality`, `sources` and `targets` are for jobs, and `shortest` is for paths. "
        "Queries and jobs both take the others. [Temporal graphs](temporal-networks.md) explains them.",
        PathOptions,
        None,
    ),
    (
        "Searches",
        "Journeys, `earliest-arrival`, `reachable`, boards and a timetable's jobs take these, except that jobs have no "
        "`local_times`. The [routing rules](routing-rules.md) define them, and give the defaults of a connection list.",
        timetables.TravelOptions,
        None,
    ),
    ("Journeys", "`journeys` takes these too.", timetables.JourneyOptions, timetables.TravelOptions),
    ("Boards", "`departures` and `arrivals` take these too.", timetables.BoardOptions, timetables.TravelOptions),
    ("Matrices and studies", "A timetable's jobs take these too.", timetables.MatrixOptions, timetables.SearchOptions),
    ("Saved journeys", "`journeys/{id}` takes these.", timetables.CheckOptions, None),
    (
        "Stations",
        "`stations` takes these, and `stations/{id}` takes `routes` and `lang`.",
        timetables.StationSearchOptions,
        None,
    ),
    (
        "Runs",
        "`runs` takes these, and `runs/{run}` takes `live`, `lang`, `geometry` and `local_times`.",
        timetables.RunListOptions,
        None,
    ),
    ("The list of routes", "`routes` takes these.", timetables.RouteListOptions, None),
    ("One route", "`routes/{id}` takes these.", timetables.RouteOptions, None),
    ("The map", "`network` takes these.", timetables.MapOptions, None),
    ("Alerts", "`alerts` takes these.", timetables.AlertOptions, None),
]
OPTIONS = [field for _, _, options, _ in OPTION_GROUPS for field in declared(options)]

# The names of classes outside `solver.__all__` are internal, so their headings say where they come from.
CLASSES: list[tuple[str, type]] = [
    ("Graph", solver.Graph),
    ("Timetable", solver.Timetable),
    ("Points", solver.Points),
    ("Demand", solver.Demand),
    ("Every result of `solve` and `solve_timetable`", SolvedMatrix),
    ("The `Result` of `solve`", solver.Result),
    ("The result of `solve_timetable`", TravelTimes),
    ("The result of `compare`", Comparison),
    ("The result of `loads` and `criticality`", StudyResult),
    ("The result of `bottleneck_paths`", Bottlenecks),
]


def reference() -> str:
    return "\n".join([INTRODUCTION, *_options(), *_routes(), *_commands(), *_library(), *_settings()])


def _options() -> Iterator[str]:
    yield "## Options\n"
    described: list[Declared] = []
    for heading, takers, options, base in OPTION_GROUPS:
        own = [field for field in declared(options) if not base or field not in declared(base)]
        above = [field.name for field in own if field in described]
        new = [field for field in own if field not in described]
        described += new
        yield f"### {heading}\n\n{takers}\n"
        yield from _table(
            ("option", "default", "meaning"),
            [
                (f"`{field.name}`", _value(field.name, field.default), field.option.help + _bounds(field))
                for field in new
            ],
        )
        if above:
            yield f"They {'also ' * bool(new)}include {_listed(above)}, as above.\n"


def _bounds(field: Declared) -> str:
    option = field.option
    choices = [get_args(kind) for kind in (field.type, *get_args(field.type)) if get_origin(kind) is Literal]
    text = f" It may be {_listed(choices[0], 'or')}." if choices else ""
    if option.most is not None:
        text += f" It may be from {option.least:,} to {option.most:,}."
    return text + (f" A list may have up to {option.several}." if option.several else "")


def _routes() -> Iterator[str]:
    yield (
        "## Routes\n\nEach is listed with the parameters that it has besides options. `/docs` on a running service "
        "has the fields of every\nbody and answer, and [MOTIS's API](motis.md) has a page of its own.\n"
    )
    paths = create_app(Settings.model_construct()).openapi()["paths"]
    routes = [(method, path, route) for path, methods in paths.items() for method, route in methods.items()]
    helps = {(field.name, field.option.help) for field in OPTIONS}
    for tag in dict.fromkeys(route["tags"][0] for _, path, route in routes if path.startswith("/v1")):
        if tag == "MOTIS":
            continue
        rows, meanings = [], {}
        for method, path, route in routes:
            if route["tags"][0] == tag:
                own = [
                    (each["name"], each.get("description", ""))
                    for each in route.get("parameters", [])
                    if each["in"] == "query" and (each["name"], each.get("description")) not in helps
                ]
                meanings |= {(f"`{name}`", meaning): None for name, meaning in own if meaning}
                does = route.get("description", "").split("\n\n")[0] or route["summary"].capitalize() + "."
                rows.append((f"`{method.upper()} {path}`", ", ".join(f"`{name}`" for name, _ in own), does))
        yield f"### Routes for {tag}\n"
        yield from _table(("route", "parameters", "meaning"), rows)
        yield from _table(("parameter", "meaning"), meanings)


def _commands() -> Iterator[str]:
    yield "## Commands\n"
    group: Any = typer.main.get_command(cli)
    described: set[tuple[str, str]] = set()
    for name, command in group.commands.items():
        arguments = "".join(f" {each.name.upper()}" for each in command.params if each.param_type_name == "argument")
        rows, above = [], []
        for flag in command.params:
            if flag.param_type_name == "argument" or flag.hidden:
                continue
            meaning = flag.help or ""
            is_option = any(field.name == flag.name and meaning.startswith(field.option.help) for field in OPTIONS)
            if is_option or (flag.name, meaning) in described:
                above.append(flag.opts[0])
            else:
                described.add((flag.name, meaning))
                default = flag.show_default if isinstance(flag.show_default, str) else flag.default
                spellings = ", ".join(f"`{spelling}`" for spelling in (*flag.opts, *flag.secondary_opts))
                rows.append((spellings, _value(flag.name, default), meaning))
        yield f"### apnp {name}{arguments}\n\n{command.help}\n"
        yield from _table(("flag", "default", "meaning"), rows)
        if above:
            yield f"It {'also ' * bool(rows)}takes {_listed(above)}, as above.\n"


def _library() -> Iterator[str]:
    yield (
        "## Library\n\n`import solver` loads no web or queue package. These names stay compatible, and its "
        "submodules are internal.\n`...` stands for options, which `help` lists. Whatever was read has its "
        "`warnings`, a graph has `directed`, and a\nscenario has `trips_touched`. `InputError` is a `ValueError`, "
        "and `UnknownNameError` a `LookupError`.\n"
    )
    public = {name: getattr(solver, name) for name in solver.__all__}
    yield from _table(
        ("name", "meaning"),
        [(_call(name, each), _summary(each)) for name, each in public.items() if each not in dict(CLASSES).values()],
    )
    for heading, kind in CLASSES:
        members = {name: getattr(kind, name) for name in vars(kind) if not name.startswith("_")}
        yield f"### {heading}\n"
        rows = [(_call(name, each), _summary(each)) for name, each in members.items() if _summary(each)]
        yield from _table(("member", "meaning"), rows)
        if plain := [name for name, each in members.items() if not _summary(each)]:
            yield f"It also has {_listed(plain)}.\n"


def _call(name: str, member: Any) -> str:
    """With its parameters, but without their types."""
    if not callable(member):
        return f"`{name}`"
    parameters = [each for each in inspect.signature(member).parameters.values() if each.name != "self"]
    options = {field.name for field in OPTIONS}
    own = [each for each in parameters if each.kind != each.KEYWORD_ONLY or each.name not in options]
    shown = [str(each.replace(annotation=each.empty)) for each in own] + ["..."] * (own != parameters)
    return f"`{name}({', '.join(shown)})`"


def _summary(member: Any) -> str:
    return (inspect.getdoc(member) or "").split("\n\n")[0]


def _settings() -> Iterator[str]:
    rows = {
        name: (
            f"`APNP_{name.upper()}`",
            "" if field.default_factory else _value(name, field.default),
            field.description,
        )
        for name, field in Settings.model_fields.items()
    }
    limits = [name for name in rows if name.startswith(("max_", "min_"))]
    yield (
        "## Settings\n\nSettings are environment variables. Give the API and the workers the same ones. "
        "Sizes are in bytes, and lists are\nseparated by commas. [Operations](operations.md) says how to choose them.\n"
    )
    yield from _table(("setting", "default", "meaning"), [row for name, row in rows.items() if name not in limits])
    yield (
        "## Limits\n\nWhat is past a limit gets an error that names the setting, with status 413 unless the table says "
        "otherwise. The\nlibrary and `apnp solve` use the defaults of those on files.\n"
    )
    yield from _table(("setting", "default", "bounds"), [rows[name] for name in limits])


def _value(name: str, value: Any) -> str:
    """Nothing where there is no default, or where the meaning states it."""
    if value in (None, "", ()):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if name.endswith("_bytes"):
        return f"{value >> 30} GiB" if value >= 1 << 30 else f"{value >> 20} MiB"
    return f"{value:,}" if isinstance(value, int | float) and name != "port" else f"`{value}`"


def _listed(names: Sequence[str], last_word: str = "and") -> str:
    *first, last = [f"`{name}`" for name in names]
    return f"{', '.join(first)} {last_word} {last}" if first else last


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Nothing if there are no rows."""
    if lines := [*rows]:
        for row in header, ["---"] * len(header), *lines:
            yield "| " + " | ".join(" ".join(cell.split()) for cell in row) + " |"
        yield ""


if __name__ == "__main__":
    PAGE.write_text(reference())
