"""A command's flags, derived from the solver's types of options, and the arguments that commands share."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import typer

from solver.runtime.options import Declared, declared

Command = Callable[..., None]


def with_flags(panels: Mapping[str, Sequence[type]], leave_out: Collection[str] = ()) -> Callable[[Command], Command]:
    """A decorator that gives a command a flag for each option. The command takes them as one dict, `given`.

    panels: the types of options under each heading of --help. An option that several types share gets one flag.
    leave_out: options that get no flag.

    `given` holds only the options whose flags were used.
    """
    flags: dict[str, Parameter] = {}
    one_or_several = {
        field.name for types in panels.values() for each in types for field in declared(each) if field.option.several
    }
    for panel, types in panels.items():
        for options in types:
            for field in declared(options):
                if field.name not in leave_out and field.name not in flags:
                    flags[field.name] = _flag(field, panel)

    def add_flags(command: Command) -> Command:
        @wraps(command)
        def run(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in flags}
            values |= {name: values[name][0] for name in one_or_several if len(values.get(name) or ()) == 1}
            command(**arguments, given={name: value for name, value in values.items() if value is not None})

        # Typer reads a command's flags from its signature.
        own = [
            parameter
            for parameter in signature(command, eval_str=True).parameters.values()
            if parameter.name != "given"
        ]
        parameters = [*own, *flags.values()]
        run.__signature__ = signature(command).replace(parameters=parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return add_flags


def _flag(field: Declared, panel: str) -> Parameter:
    kind = list[int] if field.option.several else _flag_type(field.type)
    word = field.name.replace("_", "-")
    can_be_turned_off = kind is bool and field.default is not False
    spelling = f"--{word}/--no-{word}" if can_be_turned_off else f"--{word}"
    flag = typer.Option(spelling, help=_help(field), rich_help_panel=panel)
    return Parameter(field.name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, flag])


def _flag_type(written: Any) -> Any:
    """Typer takes one plain type, or a list for a flag that may be repeated. The solver checks the value."""
    members = _members(written)
    if len(members) > 1 or get_origin(members[0]) is Literal:
        return float if set(members) == {int, float} else str
    if get_origin(members[0]) in (Sequence, list, tuple):
        item = _flag_type(get_args(members[0])[0])
        return list[item]  # type: ignore[valid-type]
    return members[0]


def _help(field: Declared) -> str:
    first = _members(field.type)[0]
    choices = f" One of {', '.join(get_args(first))}." if get_origin(first) is Literal else ""
    return field.option.help + choices


def _members(written: Any) -> list[Any]:
    """The types that a value may have, other than None."""
    members = get_args(written) if get_origin(written) in (Union, UnionType) else [written]
    return [member for member in members if member is not NoneType]


Files = Annotated[list[Path], typer.Argument(help="A timetable or several GTFS feeds; - for standard input.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole answer, as the API gives it.")]
LiveFiles = Annotated[
    list[Path] | None, typer.Option(help="A file of GTFS-Realtime or plain updates. Repeat it for several.")
]
