"""Choosing an edge list's columns. A wrong guess would be a silently wrong matrix, so few are made."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from solver.files.sheet import HeaderTest, are_default_labels, plain_name
from solver.files.values import looks_like_value
from solver.graphs.model.directions import assumed_directed
from solver.runtime.errors import InputError, Notice, Remedy, shown

ROLES = {
    "from": {"from", "source", "src", "u", "tail"},
    "to": {"to", "target", "dst", "v", "head"},
    "weight": {"weight", "time", "timestamp", "t", "w", "ts"},
}
# The names below count only where none of the above does, since a table may have both `from` and `origin`.
_FURTHER_NAMES = {
    "from": {"origin", "from_station", "src_id", "source_id"},
    "to": {"destination", "to_station", "dst_id", "target_id"},
    "weight": {"contact_time", "start", "start_time", "t_start"},
}
# These say nothing alone. They are SocioPatterns' and pathpy's names for the two ends.
_PAIRS = (("i", "j"), ("id1", "id2"), ("node1", "node2"), ("node_1", "node_2"), ("v", "w"))
_NUMBERED_ENDS = re.compile(r"(.*)(?:1,(?:\1)2|_a,\1_b|_i,\1_j)")  # as person1 and person2
_ARRIVAL_NAMES = {"arrival", "arrivals", "arrival_time", "arrives", "arr", "end", "end_time", "t_end"}
_DURATION_NAME = re.compile(r"durations?(_?[(\[]?(s|secs?|seconds)[)\]]?)?")


class Layout(NamedTuple):
    """What the columns of a table mean."""

    positions: list[int]  # of from, to and weight, and maybe of durations or arrivals
    ends: bool  # whether a fourth holds arrivals
    warnings: list[Notice]


def parse_columns(columns: str | Sequence[str | int] | None) -> list[str] | None:
    if columns is None:
        return None
    chosen = [plain_name(str(part)) for part in (columns.split(",") if isinstance(columns, str) else columns)]
    if len(chosen) != len(set(chosen)) or len(chosen) not in (3, 4) or not all(chosen):
        cause = f"`columns` must name three different columns, or four with durations, not {shown(columns)}."
        raise InputError(cause, remedy=Remedy("needs-columns"))
    return chosen


def require_arrivals(columns: Sequence[object] | None, ends: bool) -> None:
    if ends and len(columns or ()) < 4:
        raise InputError("`ends` needs the arrivals. Name them as the fourth of `columns`, as in from,to,start,end.")


def layout_of(
    header: Sequence[str] | None, width: int, chosen: list[str] | None, ends: bool, directed: bool | None, preview: str
) -> Layout:
    """`directed` is None if neither the caller nor the file has said it."""
    if header is None or (chosen is None and are_default_labels(header)):
        return Layout(choose_columns(None, width, chosen, preview), ends, [])
    positions = choose_columns(header, width, chosen, preview)
    names = [header[at] for at in positions]
    warnings = direction_warnings(*names[:2]) if directed is None else []
    if chosen is None and (fourth := fourth_column(header)) is not None:
        positions, names = [*positions, fourth], [*names, header[fourth]]
    if len(positions) == 4:
        return Layout(positions, ends or names_arrivals(names[3]), warnings)
    if unused := [name for name in header if name not in names and (names_arrivals(name) or _is_about_duration(name))]:
        message = f"`columns` leaves out {shown(unused[0])}, so edges take no time. To use it, name it as the fourth."
        warnings.append(Notice("duration-unused", message))
    return Layout(positions, ends, warnings)


def fourth_column(header: Sequence[str]) -> int | None:
    """The position of the arrivals or the durations. Arrivals come first, since they leave no doubt about a unit."""
    durations = [at for at, name in enumerate(header) if _DURATION_NAME.fullmatch(name)]
    found = _having(header, _ARRIVAL_NAMES) or durations
    if len(found) > 1:
        cause = f"Both {header[found[0]]!r} and {header[found[1]]!r} could say when an edge arrives."
    elif not found and (doubtful := next(filter(_is_about_duration, header), None)):
        cause = f"{shown(doubtful)} may hold durations, but those must be in the weights' unit, or seconds for times."
    else:
        return found[0] if found else None
    raise InputError(f"{cause} Name the one to use as the fourth of `columns`, or name just three for none.")


def fourth_field(edge: object, ends: bool) -> list[str]:
    """What an edge has beyond from, to and weight, if it is a list or has just the usual keys."""
    if isinstance(edge, Mapping):
        return [key for key in ("arrival", "duration") if key in edge][:1]
    return ["arrival" if ends else "duration"] if isinstance(edge, list | tuple) and len(edge) == 4 else []


def names_arrivals(name: str) -> bool:
    return name in _ARRIVAL_NAMES


def _is_about_duration(name: str) -> bool:
    return bool(re.match(r"durations?(?![a-z])", name))


def direction_warnings(tail: str, head: str) -> list[Notice]:
    """For the names of the ends in a table of contacts."""
    if not any(pair in _PAIRS or _NUMBERED_ENDS.fullmatch(",".join(pair)) for pair in ((tail, head), (head, tail))):
        return []
    return [assumed_directed(f"The header names no direction, and each edge was read as one from {tail} to {head}.")]


def weight_candidates(names: Sequence[str]) -> list[int]:
    """The positions of the names that are usual for a weight."""
    return _having(names, ROLES["weight"]) or _having(names, _FURTHER_NAMES["weight"])


def header_test(chosen: list[str] | None) -> HeaderTest:
    named = {name for name in chosen or () if not name.isdecimal()}

    def is_header(cells: list[str]) -> bool:
        if named:
            return named <= set(cells)
        has = {role: not names.isdisjoint(cells) for role, names in ROLES.items()}
        # "u,v,1" is an edge between two vertices called u and v.
        return all(has.values()) or (has["from"] and has["to"] and not any(map(looks_like_value, cells)))

    return is_header


def names_every_role(cells: Sequence[str]) -> bool:
    """Whether a row is a header by any of the names, the further ones included."""
    return all(_candidates(cells).values()) and not any(map(looks_like_value, cells))


def names_ends(header: Sequence[str]) -> bool:
    found = _candidates(header)
    return bool(found["from"] and found["to"])


def _having(header: Sequence[str], names: set[str]) -> list[int]:
    return [at for at, name in enumerate(header) if name in names]


def _candidates(header: Sequence[str]) -> dict[str, list[int]]:
    having = partial(_having, header)
    found = {role: having(names) or having(_FURTHER_NAMES[role]) for role, names in ROLES.items()}
    pair = next((pair for pair in _PAIRS if set(pair) <= set(header)), None)
    if pair and not found["from"]:
        weight = having(ROLES["weight"] - set(pair)) or having(_FURTHER_NAMES["weight"])
        return {"from": having({pair[0]}), "to": having({pair[1]}), "weight": weight}
    return found


def choose_columns(header: Sequence[str] | None, width: int, chosen: list[str] | None, preview: str) -> list[int]:
    """The positions of from, to and weight, and of a fourth column if one is chosen."""

    def refuse(cause: str) -> InputError:
        return InputError(f"{cause} The first rows are {preview}.", remedy=Remedy("needs-columns"))

    if width < 3:
        raise InputError(f"An edge needs three columns: from, to and weight. The first rows are {preview}.")
    if chosen is not None:
        positions = []
        for name in chosen:
            if name.isdecimal() and len(name) < 10 and 1 <= int(name) <= width:
                positions.append(int(name) - 1)
            elif header and header.count(name) == 1:
                positions.append(header.index(name))
            else:
                raise refuse(f"There is no single column {shown(name)} among the {width}.")
        if len(set(positions)) < len(positions):
            raise refuse("`columns` names one column twice.")
        return positions
    if header is None:
        if width > 3:
            raise refuse(f"There are {width} columns and no header with the usual names.")
        return [0, 1, 2]
    found = _candidates(header)
    for role, matches in found.items():
        if len(matches) > 1:
            raise refuse(f"Both {header[matches[0]]!r} and {header[matches[1]]!r} could be the `{role}` column.")
        if not matches:
            raise refuse(f"No column has a usual name for `{role}` ({', '.join(sorted(ROLES[role]))}).")
    return [matches[0] for matches in found.values()]
