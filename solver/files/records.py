"""Python objects (a caller's, or parsed JSON) as columns. The loops run in C, through `map`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import chain, compress, islice, repeat
from operator import is_, itemgetter, methodcaller
from typing import Any

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.runtime.errors import MAX_EXAMPLES, MAX_FAULTS, Fault, InputError, Notice, shown

_SCALARS = (str, int, float, Decimal, date, time, timedelta, np.number, np.datetime64, type(None))
_ROWS = (list, tuple, np.ndarray)

Place = Callable[[int, str], str]
"""Where a record is in the input, or one of its fields if a key is given."""


@dataclass(frozen=True)
class Malformed:
    """Stands in for a record that could not be parsed."""

    text: str


def item_place(label: str) -> Place:
    return lambda row, key: _in(label, key)(row)


def record_columns(
    items: list[Any], keys: Sequence[str], place: Place, bad_rows: BadRows, *, named: bool
) -> list[Column]:
    """Columns as `field_column` reads them if `named`, else as `edge_columns` does. Misfits go to `bad_rows`."""

    def read(records: list[Any]) -> list[Column]:
        if named:
            require_objects(records, "")
        columns = [field_column(records, key, "") for key in keys] if named else edge_columns(records, keys, "")
        return [
            replace(column, place=partial(field_place, place, key)) for column, key in zip(columns, keys, strict=True)
        ]

    try:
        return read(items)
    except InputError:
        misfits = [_misfit(item, keys, named) for item in items]
    faults = (Fault(place(row, misfit[0]), misfit[1]) for row, misfit in enumerate(misfits) if misfit)
    kept = np.array([misfit is None for misfit in misfits])
    bad_rows.note(int(np.count_nonzero(~kept)), list(islice(faults, MAX_FAULTS)))
    blank = dict.fromkeys(keys)  # holds a misfit's place, so that the others keep their numbers
    columns = read([blank if misfit else item for item, misfit in zip(items, misfits, strict=True)])
    return [column.rows(kept) for column in columns]


def field_place(place: Place, key: str, row: int) -> str:
    return place(row, key)


def _misfit(item: Any, keys: Sequence[str], named: bool) -> tuple[str, str] | None:
    """The key at which a parsed record is wrong, or "" for all of it, and what is wrong."""
    if isinstance(item, Malformed):
        return "", f"{shown(item.text)} is not well-formed JSON"
    if isinstance(item, dict) and (named or set(item) == set(keys)):
        values = list(map(item.get, keys))
    elif isinstance(item, list) and not named and len(item) == len(keys):
        values = item
    else:
        return "", f"{shown(item)} {'must be an object' if named else _shape(keys)}"
    for key, value in zip(keys, values, strict=True):
        if _is_no_scalar(value):
            return key, f"{shown(value)} must be text or a number"
    return None


def _shape(keys: Sequence[str]) -> str:
    return f"must be [{', '.join(keys)}], or an object with just those keys"


def _is_no_scalar(value: Any) -> bool:
    return isinstance(value, bool) or not isinstance(value, _SCALARS)


def edge_columns(items: list[Any], keys: Sequence[str], label: str) -> list[Column]:
    """Columns from items that are each a list of these fields, or an object with exactly these keys."""
    kinds = set(map(type, items))
    shape = _shape(keys)
    if not all(issubclass(kind, (*_ROWS, Mapping)) for kind in kinds):
        _refuse(items, lambda item: not isinstance(item, (*_ROWS, Mapping)), _in(label), shape)
    if set(map(len, items)) - {len(keys)}:
        _refuse(items, lambda item: len(item) != len(keys), _in(label), shape)
    if any(issubclass(kind, Mapping) for kind in kinds):
        is_object = np.fromiter(map(isinstance, items, repeat(Mapping)), np.bool_, len(items))
        try:
            rows = np.fromiter(map(itemgetter(*keys), compress(items, is_object)), object)
        except KeyError:
            _refuse(items, lambda item: isinstance(item, Mapping) and set(item) != set(keys), _in(label), shape)
        merged = np.fromiter(items, object, len(items))
        merged[is_object] = rows
        items = merged.tolist()
    return [object_column(list(map(itemgetter(at), items)), label, key) for at, key in enumerate(keys)]


def field_column(objects: list[dict[str, Any]], key: str, label: str) -> Column:
    """One field of each object, missing where the object lacks it."""
    return object_column(list(map(methodcaller("get", key), objects)), label, key)


def require_objects(items: list[Any], label: str) -> None:
    if set(map(type, items)) - {dict}:
        _refuse(items, lambda item: not isinstance(item, dict), _in(label), "must be an object")


def object_keys(items: list[Any]) -> list[str]:
    """Every key that any object among the items has, in order of appearance."""
    objects = compress(items, map(isinstance, items, repeat(dict)))
    return list(dict.fromkeys(chain.from_iterable(objects)))


def unused_field_warnings(keys: Sequence[str], used: Sequence[str]) -> list[Notice]:
    """A field that is not known may be a known one, mistyped."""
    unused = [key[:80] for key in keys if key not in used]
    message = "Some fields are not used, and were passed over."
    return [Notice("fields-skipped", message, len(unused), unused[:MAX_EXAMPLES])] if unused else []


def object_column(values: list[Any], label: str, key: str = "") -> Column:
    return placed_column(values, _in(label, key))


def placed_column(values: list[Any], place: Callable[[int], str]) -> Column:
    kinds = set(map(type, values))
    if any(kind is bool or not issubclass(kind, _SCALARS) for kind in kinds):
        _refuse(values, _is_no_scalar, place, "must be text or a number")
    return Column(_series(values, kinds), place)


def array_column(array: Any, label: str) -> Column:
    if isinstance(array, pl.Series):
        return Column(array, _in(label))
    if isinstance(array, list | tuple):
        return object_column(list(array), label)
    values = np.asarray(array)
    if values.ndim != 1:
        raise InputError(f"`{label}` must have one dimension, not {values.ndim}.")
    if values.dtype == object:
        return object_column(values.tolist(), label)
    if values.dtype.kind in "mM" and np.datetime_data(values.dtype)[0] != "ns":
        given, is_finer = values, np.datetime_data(values.dtype)[0] in ("ps", "fs", "as")
        values = values.astype(f"{values.dtype.kind}8[{'ns' if is_finer else 'us'}]")
        if is_finer and (values != given).any():
            raise InputError(f"`{label}` has times that are finer than nanoseconds. Give them as whole numbers.")
    return Column(pl.Series(values), _in(label))


def _series(values: list[Any], kinds: set[type]) -> pl.Series:
    present = kinds - {type(None)}
    for kind, dtype in (int, pl.Int64), (float, pl.Float64), (str, pl.String), (timedelta, pl.Duration("us")):
        if present <= {kind}:
            try:
                return pl.Series(values, dtype=dtype)
            except (TypeError, OverflowError, pl.exceptions.PolarsError):
                break  # such as a number past 64 bits, which the text reader describes
    if kinds == {np.timedelta64}:
        return array_column(np.array(values), "").values
    # Text is what all kinds have in common, and it keeps a mix of zoned and plain times visible.
    texts = pl.Series(list(map(datetime.isoformat if kinds == {datetime} else str, values)), dtype=pl.String)
    if present == kinds:
        return texts
    return texts.scatter(np.flatnonzero(np.fromiter(map(is_, values, repeat(None)), np.bool_)), None)


def _in(label: str, key: str = "") -> Callable[[int], str]:
    return lambda row: f"{label}[{row}]" + (f".{key}" if key else "")


def _refuse(items: list[Any], is_bad: Callable[[Any], bool], place: Callable[[int], str], complaint: str) -> None:
    rows = np.flatnonzero(np.fromiter(map(is_bad, items), np.bool_, len(items)))
    faults = [Fault(place(row), f"{shown(items[row])} {complaint}") for row in rows[:MAX_FAULTS].tolist()]
    others = f" and {len(rows) - 1:,} more like it," if len(rows) > 1 else ""
    raise InputError(f"Correct {faults[0].where}{others} and try again.", faults)
