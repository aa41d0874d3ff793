"""What the solver says about bad or doubtful input.

An error's text holds for every interface. Where the cure differs between them, the error carries a
`Remedy`, and the library, the command, the API and the page each word their own advice for it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

MAX_FAULTS = 20
MAX_EXAMPLES = 5
_LONGEST_SHOWN = 60

RemedyCode = Literal[
    "empty-file",
    "damaged-file",
    "line-ends-lost",
    "needs-columns",
    "is-timetable",
    "is-points",
    "is-demand",
    "maybe-graph",
    "past-limit",
]

LIBRARY_ADVICE: dict[RemedyCode, str | None] = {
    "empty-file": None,
    "damaged-file": "Fetch or write the file again.",
    "line-ends-lost": "Put each row on a line of its own.",
    "needs-columns": 'Choose from, to and weight by header name or by position from 1, as in columns="1,2,3".',
    "is-timetable": "Read it with read_timetable.",
    "is-points": "Read them with read_points, or name an edge's three `columns`.",
    "is-demand": "Read it with read_demand, or name an edge's three `columns`.",
    "maybe-graph": "If this is a graph, read it with read_graph.",
    "past-limit": "Use a smaller input.",
}


@dataclass(frozen=True)
class Remedy:
    """The kind of cure that an error has."""

    code: RemedyCode
    limit: str | None = None  # for "past-limit", the limit's name, such as "max_edges"


@dataclass(frozen=True)
class Fault:
    where: str
    message: str

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


@dataclass(frozen=True)
class Notice:
    """A warning: something was repaired, left out or looks wrong."""

    code: str
    message: str
    count: int = 1
    examples: Sequence[str] = field(default=(), hash=False)  # it may be a list


class InputError(ValueError):
    """The input cannot be used. `detail` says why, and `faults` where. Its text adds the library's advice."""

    def __init__(self, detail: str, faults: Iterable[Fault] = (), remedy: Remedy | None = None) -> None:
        self.detail = detail
        self.faults = list(faults)[:MAX_FAULTS]
        self.remedy = remedy
        super().__init__(detail, self.faults)

    def advised(self, advice: Mapping[RemedyCode, str | None]) -> str:
        """`detail`, then one interface's advice, in which {limit} stands for the limit's name in capitals."""
        if self.remedy is None or (sentence := advice[self.remedy.code]) is None:
            return self.detail
        limit = self.remedy.limit or ""
        return f"{self.detail} {sentence.format(limit=limit.upper())}"

    def __str__(self) -> str:
        return "\n  ".join([self.advised(LIBRARY_ADVICE), *map(str, self.faults)])


class LimitError(InputError):
    """The input is past a limit, or past the machine's memory."""


class AmbiguousNameError(InputError):
    """Several stations, far apart, have that name."""

    def __init__(self, name: str, candidates: Sequence[dict[str, Any]]) -> None:
        ids = ", ".join(shown(candidate["id"]) for candidate in candidates[:MAX_FAULTS])
        super().__init__(f"Several stations are called {shown(name)}. Use one of their ids: {ids}.")
        self.candidates = list(candidates)
        self.args = (name, self.candidates)


class UnknownNameError(LookupError):
    """No vertex or station has that name."""

    def __init__(self, noun: str, name: str, candidates: Sequence[dict[str, Any]] = ()) -> None:
        self.noun, self.name, self.candidates = noun, name, list(candidates)
        super().__init__(noun, name, self.candidates)

    def __str__(self) -> str:
        close = ", ".join(dict.fromkeys(repr(candidate["name"]) for candidate in self.candidates))
        return f"There is no {self.noun} {shown(self.name)}." + (f" Did you mean {close}?" if close else "")


def shown(value: object) -> str:
    """A user's value, quoted and cut to fit in a message."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "...")


def fault_at(where: str, message: str) -> InputError:
    return InputError(f"Correct {where} and try again.", [Fault(where, message)])
