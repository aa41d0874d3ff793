"""The options as keywords of the library's functions.

The types of options define them. These lists only let editors complete them, and mypy holds each against its type.
"""

import inspect
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, Literal, TypedDict, TypeVar, get_args, get_type_hints

from solver.runtime.options import declared
from solver.timetables.options import Accessibility, Criticality, Moment
from solver.values.names import Name
from solver.values.scales import Weight

Function = TypeVar("Function", bound=Callable[..., Any])


class _Narrowing(TypedDict, total=False):
    sources: Sequence[Name] | None
    targets: Sequence[Name] | None


class GraphKeywords(_Narrowing, total=False):
    threshold: float | None
    not_before: Weight | str | None
    not_after: Weight | str | None
    measure: str
    max_wait: Weight | str | None
    criticality: Literal["vertex"] | None


class NetworkKeywords(TypedDict, total=False):
    max_duration: int | None
    min_transfer: int | None
    transfer_slack: int
    transfer_floor: int
    walk_radius: int | None
    live: bool | None
    modes: Sequence[str] | None
    exclude_routes: Sequence[str] | None
    wheelchair: bool
    bikes: bool
    walk_speed: float
    detour: float


class _Search(NetworkKeywords, total=False):
    max_transfers: int | None
    access_radius: int | None


class MatrixKeywords(_Search, _Narrowing, total=False):
    window: int | None
    percentile: int | Sequence[int] | None
    accessibility: Accessibility | None
    loads: bool
    criticality: Criticality | None


class _Listing(_Search, total=False):
    local_times: bool
    count: int | None
    cursor: str | None
    lang: str | None


class JourneyKeywords(_Listing, total=False):
    arrive_by: Moment | None
    from_run: str | None
    via: Sequence[str] | None
    via_stay: int
    hide_slower_than_walk: bool
    geometry: bool


class BoardKeywords(_Listing, total=False):
    cancelled: bool
    by_plan: bool
    radius: int | None


class RunKeywords(TypedDict, total=False):
    live: bool | None
    lang: str | None
    geometry: bool
    local_times: bool


class RunListKeywords(RunKeywords, total=False):
    date: str | date | None
    limit: int
    offset: int


def spells_out(options: type) -> Callable[[Function], Function]:
    """Shows a function's `**options` to `help` and notebooks one by one, with this type's defaults and meanings."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        types = get_type_hints(get_args(rest.annotation)[0])
        fields = [field for field in declared(options) if field.name in types]
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=types[name])
            for name, _, default, _ in fields
        ]
        function.__signature__ = signature.replace(parameters=[*own, *keywords])  # type: ignore[attr-defined]
        meanings = "\n".join(f"{field.name}: {field.option.help}" for field in fields)
        function.__doc__ = f"{inspect.getdoc(function)}\n\n{meanings}"
        return function

    return describe
