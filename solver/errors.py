"""What the solver says about bad or doubtful input."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

MAX_FAULTS = 20
MAX_EXAMPLES = 5


@dataclass(frozen=True)
class Fault:
    where: str
    message: str


@dataclass(frozen=True)
class Notice:
    """A warning: something was repaired, left out or looks wrong."""

    code: str
    message: str
    count: int = 1
    examples: Sequence[str] = ()


class InputError(ValueError):
    """The input cannot be used. `detail` says what to do, and `faults` where."""

    def __init__(self, detail: str, faults: Iterable[Fault] = ()) -> None:
        self.detail = detail
        self.faults = list(faults)[:MAX_FAULTS]
        super().__init__(detail, self.faults)

    def __str__(self) -> str:
        return "\n  ".join([self.detail, *(f"{fault.where}: {fault.message}" for fault in self.faults)])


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


def shown(value: object, longest: int = 60) -> str:
    """A user's value, quoted and cut to fit in a message."""
    text = str(value)
    return repr(text if len(text) <= longest else text[:longest] + "...")


def fault_at(where: str, message: str) -> InputError:
    return InputError(f"Correct {where} and try again.", [Fault(where, message)])
