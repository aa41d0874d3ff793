"""Python objects (a caller's, or parsed JSON) as columns. The loops run in C, through `map`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import chain, compress, repeat
from operator import is_, itemgetter, methodcaller
from typing import Any

import numpy as np
import polars as pl

from solver.errors import MAX_FAULTS, Fault, InputError, shown
from solver.files.column import Column

_SCALARS = (str, int, float, Decimal, date, time, timedelta, np.number, np.datetime64, type(None))
_ROWS = (list, tuple, np.ndarray)


def edge_columns(items: list[Any], keys: Sequence[str], label: str) -> list[Column]:
    """Columns from items that are each a list of these fields, or an object with exactly these keys."""
    kinds = set(map(type, items))
    shape = f"must be [{', '.join(keys)}], or an object with just those keys"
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


def object_keys(items: list[Any], label: str) -> list[str]:
    """Every key that any of the objects has, in order of appearance."""
    require_objects(items, label)
    return list(dict.fromkeys(chain.from_iterable(items)))


def object_column(values: list[Any], label: str, key: str = "") -> Column:
    place = _in(label, key)
    kinds = set(map(type, values))
    if any(kind is bool or not issubclass(kind, _SCALARS) for kind in kinds):
        complaint = "must be text or a number"
        _refuse(values, lambda value: isinstance(value, bool) or not isinstance(value, _SCALARS), place, complaint)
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
        values = values.astype(f"{values.dtype.kind}8[us]")
    return Column(pl.Series(values), _in(label))


def _series(values: list[Any], kinds: set[type]) -> pl.Series:
    present = kinds - {type(None)}
    for kind, dtype in (int, pl.Int64), (float, pl.Float64), (str, pl.String), (timedelta, pl.Duration("us")):
        if present <= {kind}:
            try:
                return pl.Series(values, dtype=dtype)
            except (TypeError, OverflowError, pl.exceptions.PolarsError):
                break  # such as a number past 64 bits, which the text reader describes
    # Text is what all kinds have in common, and it keeps a mix of zoned and plain times visible.
    texts = pl.Series(list(map(datetime.isoformat if kinds == {datetime} else str, values)), dtype=pl.String)
    if present == kinds:
        return texts
    return texts.scatter(np.flatnonzero(np.fromiter(map(is_, values, repeat(None)), np.bool_)), None)


def _in(label: str, key: str = "") -> Callable[[int], str]:
    return lambda row: f"{label}[{row}]" + (f".{key}" if key else "")


def _refuse(items: list[Any], is_bad: Callable[[Any], bool], place: Callable[[int], str], complaint: str) -> None:
    rows = np.flatnonzero(np.fromiter(map(is_bad, items), np.bool_, len(items)))[:MAX_FAULTS].tolist()
    faults = [Fault(place(row), f"{shown(items[row])} {complaint}") for row in rows]
    raise InputError(f"Correct {faults[0].where} and try again.", faults)
