"""Errors in the command's terms: with its flags, and its own advice."""

import re
from collections.abc import Iterable
from dataclasses import replace

from solver.runtime.errors import InputError, RemedyCode

# None where the cause says all that a user of the command needs.
ADVICE: dict[RemedyCode, str | None] = {
    "empty-file": None,
    "damaged-file": "Fetch or write the file again.",
    "line-ends-lost": "Put each row on a line of its own.",
    "needs-columns": "Choose from, to and weight by header name or by position from 1, as in --columns 1,2,3.",
    "is-timetable": "Leave out --columns.",  # only that flag makes the command take a timetable for a graph
    "is-points": "Give them to a timetable as --origins or --destinations, or name an edge's three --columns.",
    "is-demand": "Give it to a timetable as --demand, or name an edge's three --columns.",
    "maybe-graph": None,  # the command tells the two apart by itself
    "past-limit": "Use a smaller input, or upload it to `apnp serve` with APNP_{limit} raised.",
}
_COLUMN_ROLES = {"--from", "--to"}  # in an error, `from` and `to` name columns, not options
_OPTION = re.compile(r"(?<!column )`(\w+)`")


def in_command_terms(error: InputError, flags: Iterable[str]) -> str:
    """The error's text, with each option that is among `flags` spelled as one: `depart_at` becomes --depart-at."""
    known = set(flags) - _COLUMN_ROLES

    def as_flag(option: re.Match[str]) -> str:
        flag = "--" + option[1].replace("_", "-")
        return flag if flag in known else option[0]

    faults = (replace(fault, where=_OPTION.sub(as_flag, fault.where)) for fault in error.faults)
    return "\n  ".join([_OPTION.sub(as_flag, error.advised(ADVICE)), *map(str, faults)])
