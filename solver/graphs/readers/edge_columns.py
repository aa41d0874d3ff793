"""Choosing an edge list's columns. A wrong guess would be a silently wrong matrix, so few are made."""

from collections.abc import Callable, Sequence
from functools import partial

from solver.files.sheet import HeaderTest, plain_name
from solver.files.values import looks_like_value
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
    "weight": {"contact_time"},
}
# These say nothing alone. They are SocioPatterns' and pathpy's names for the two ends.
_PAIRS = (("i", "j"), ("id1", "id2"), ("node1", "node2"), ("node_1", "node_2"), ("v", "w"))
_ARRIVAL_NAMES = {"end", "end_time", "t_end", "stop", "arrival", "arrival_time", "arrives", "arr"}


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


def duration_warnings(header: Sequence[str] | None, positions: Sequence[int], ends: bool) -> list[Notice]:
    """For durations that were not asked for, and for arrivals that were read as durations."""
    if header is None:
        return []
    used = [header[at] if at < len(header) and header[at] else str(at + 1) for at in positions]
    if len(used) == 3:
        unused = [name for name in header if name not in used]
        return unused_duration(unused, lambda name: f"name it in `columns`: {','.join([*used, name])}")
    if ends or used[3] not in _ARRIVAL_NAMES:
        return []
    message = f"The column {used[3]!r} was read as durations. If it holds arrivals, set `ends`."
    return [Notice("durations-may-be-arrivals", message)]


def unused_duration(unused: Sequence[str], cure: Callable[[str], str]) -> list[Notice]:
    """A duration may as well be the length of a phone call, so it is never used unasked."""
    name = next((name for name in unused if plain_name(name).split("_")[0] in ("duration", "durations")), None)
    if name is None:
        return []
    message = f"{shown(name)} was not used, so edges take no time. If each arrives that much later, {cure(name)}."
    return [Notice("duration-unused", message)]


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
