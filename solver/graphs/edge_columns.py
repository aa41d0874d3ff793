"""Choosing an edge list's columns. A wrong guess would be a silently wrong matrix, so few are made."""

from collections.abc import Sequence

from solver.errors import InputError, Remedy, shown
from solver.files.sheet import HeaderTest, plain_name
from solver.files.values import looks_like_value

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


def parse_columns(columns: str | Sequence[str | int] | None) -> list[str] | None:
    if columns is None:
        return None
    chosen = [plain_name(str(part)) for part in (columns.split(",") if isinstance(columns, str) else columns)]
    if len(chosen) != len(set(chosen)) or len(chosen) != 3 or not all(chosen):
        raise InputError(
            f"`columns` must name three different columns, not {shown(columns)}.", remedy=Remedy("needs-columns")
        )
    return chosen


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


def _candidates(header: Sequence[str]) -> dict[str, list[int]]:
    def having(names: set[str]) -> list[int]:
        return [at for at, name in enumerate(header) if name in names]

    found = {role: having(names) or having(_FURTHER_NAMES[role]) for role, names in ROLES.items()}
    pair = next((pair for pair in _PAIRS if set(pair) <= set(header)), None)
    if pair and not found["from"]:
        weight = having(ROLES["weight"] - set(pair)) or having(_FURTHER_NAMES["weight"])
        return {"from": having({pair[0]}), "to": having({pair[1]}), "weight": weight}
    return found


def choose_columns(header: Sequence[str] | None, width: int, chosen: list[str] | None, preview: str) -> list[int]:
    """The positions of from, to and weight."""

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
        if len(set(positions)) < 3:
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
