"""Options, each defined once.

A kind of request is a frozen, keyword-only dataclass whose fields are annotated with an `Option`. The
API's parameters, the command's flags, the echo in answers and the key of a cached matrix all follow from
that type. This module and those that define options load neither numba nor polars.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache
from typing import Annotated, Any, NamedTuple, Self, get_args, get_type_hints

from typing_extensions import TypedDict

from solver.runtime.errors import InputError

AS_DECLARED: Any = object()
_LARGEST = 2**32


@dataclass(frozen=True)
class Option:
    """What an option means, and how it is given."""

    help: str
    least: float | None = None
    most: float | None = None
    several: int = 0  # how many numbers a list may hold that is given in place of one
    written_as: Any = AS_DECLARED  # its type in JSON and on a command line, where the library takes more types
    echoed_as: Any = AS_DECLARED  # its type in an answer, once defaults are filled in; None if it is not echoed
    shapes_rows: bool = True  # False if it only picks from a matrix, so that it stays out of the rows' key


class Declared(NamedTuple):
    """One field of a type of options."""

    name: str
    type: Any  # in JSON and on a command line
    default: Any
    option: Option


@dataclass(frozen=True, kw_only=True)
class Options:
    """The base of every type of options."""

    @property
    def _kind(self) -> type:
        return type(self)

    def as_dict(self) -> dict[str, Any]:
        """Every option, in order."""
        return {field.name: getattr(self, field.name) for field in declared(self._kind)}

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> Self:
        """Those of the values that are options of this type. The rest of it keeps its defaults."""
        return cls(**{field.name: values[field.name] for field in fields(cls) if field.name in values})

    def checked(self, **upper_bounds: int) -> Self:
        """These options, with each number within its range, and a plain int where it must be whole. Lists are sorted.

        upper_bounds: by name, for the options that declare none because it depends on the upload.
        """
        converted: dict[str, Any] = {}
        for name, least, most, whole, several in _ranges(self._kind):
            value = getattr(self, name)
            if several and isinstance(value, Collection) and not isinstance(value, str):
                converted[name] = _checked_list(name, value, least, most, several)
            elif value is not None:
                _check_range(name, value, least, upper_bounds.get(name, most), whole)
                if whole and type(value) is not int:
                    converted[name] = int(value)
        return replace(self, **converted) if converted else self

    def echo(self) -> dict[str, Any]:
        """The options as an answer shows them. Their values must be resolved into JSON."""
        return {name: getattr(self, name) for name in _echoed(self._kind)}

    def row_options(self) -> dict[str, Any]:
        """Those that decide what is in a row of a matrix."""
        return {field.name: getattr(self, field.name) for field in _shaping_rows(self._kind)}


NARROWING = ("sources", "targets")
Sources = Annotated[
    Sequence[str | int] | None, Option("The matrix's rows, in order. Default: all.", shapes_rows=False, echoed_as=None)
]
Targets = Annotated[
    Sequence[str | int] | None,
    Option("The matrix's columns, in order. Default: all.", shapes_rows=False, echoed_as=None),
]


@dataclass(frozen=True, kw_only=True)
class Narrowing(Options):
    """The options that every kind of matrix has."""

    sources: Sources = None
    targets: Targets = None


def _checked_list(name: str, values: Collection[float], least: float, most: float, several: int) -> list[int]:
    if not 1 <= len(values) <= several:
        raise InputError(f"`{name}` must be a number, or a list of 1 to {several} numbers.")
    for value in values:
        _check_range(name, value, least, most)
    return sorted(set(map(int, values)))


def _check_range(name: str, value: float, least: float, most: float, whole: bool = True) -> None:
    if not least <= value <= most or (whole and value != int(value)):
        raise InputError(f"`{name}` must be a {'whole ' * whole}number from {least:,} to {most:,}.")


@cache
def declared(options: type) -> list[Declared]:
    """The fields of a type of options, in order."""
    hints = get_type_hints(options, include_extras=True)
    found = []
    for field in fields(options):
        kind, option = get_args(hints[field.name])
        written = kind if option.written_as is AS_DECLARED else option.written_as
        found.append(Declared(field.name, written, field.default, option))
    return found


@dataclass(frozen=True)
class EchoOf:
    """Marks a dict in an answer as the echo of these options, whose schema gets this name."""

    options: type
    name: str

    def __get_pydantic_core_schema__(self, _: Any, handler: Any) -> Any:
        return handler.generate_schema(_echo_type(self.options, self.name))


@cache
def _echo_type(options: type, name: str) -> Any:
    members = {
        field.name: field.type if field.option.echoed_as is AS_DECLARED else field.option.echoed_as
        for field in declared(options)
        if field.option.echoed_as is not None
    }
    return TypedDict(name, members)  # type: ignore[operator]


@cache
def _ranges(options: type) -> list[tuple[str, float, float, bool, int]]:
    return [
        (name, option.least, option.most or _LARGEST, float not in (kind, *get_args(kind)), option.several)
        for name, kind, _, option in declared(options)
        if option.least is not None
    ]


@cache
def _echoed(options: type) -> list[str]:
    return [field.name for field in declared(options) if field.option.echoed_as is not None]


@cache
def _shaping_rows(options: type) -> list[Declared]:
    return [field for field in declared(options) if field.option.shapes_rows]
