"""The filters that a request's options ask for, and doubts about them."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from solver.runtime.errors import InputError, Notice, shown
from solver.timetables.gtfs.trips import MODES
from solver.timetables.model.live import Live
from solver.timetables.model.live_runs import NO_ROUTE
from solver.timetables.model.routes import route_with_id
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.filters import Filters
from solver.timetables.options import NetworkOptions


class Filtering(NamedTuple):
    filters: Filters
    # As an answer echoes them: in order and each once, so that equal filters share a matrix.
    modes: list[str] | None
    exclude_routes: list[str] | None
    warnings: list[Notice]


class _Known(NamedTuple):
    """How many trips or stops a feed says anything about."""

    said: int
    refusing: int
    total: int


_UNFILTERED = Filtering(Filters(), None, None, [])


def filtering_of(model: TimetableModel, options: NetworkOptions, live: Live) -> Filtering:
    """A filter that rules nothing out is dropped from `filters`, so that it costs no preparation."""
    if not (options.modes or options.exclude_routes or options.wheelchair or options.bikes):
        return _UNFILTERED
    modes = _checked_modes(options.modes)
    excluded = sorted({route_with_id(model, str(given)) for given in _listed("exclude_routes", options.exclude_routes)})
    types = model.tables.routes["type"].to_list()
    of_other_modes = [route for route, kind in [*enumerate(types), (NO_ROUTE, None)] if modes and kind not in modes]
    for_wheelchairs = {table: _known(model, table, "wheelchair") for table in ("trips", "stops") if options.wheelchair}
    for_bikes = {"trips": _known(model, "trips", "bikes")} if options.bikes else {}
    barred_live = bool(options.wheelchair) and any(run.vehicle.wheelchair is False for run in live.runs.values())
    filters = Filters(
        barred_routes=frozenset([*excluded, *of_other_modes]),
        wheelchair=barred_live or any(known.refusing for known in for_wheelchairs.values()),
        bikes=any(known.refusing for known in for_bikes.values()),
    )
    warnings = [
        *_absent_modes(modes, types),
        *_mostly_unknown("wheelchair", for_wheelchairs),
        *_mostly_unknown("bikes", for_bikes),
    ]
    return Filtering(filters, modes or None, [model.tables.routes["id"][route] for route in excluded] or None, warnings)


def _listed(option: str, given: Sequence[str] | None) -> Sequence[str]:
    if isinstance(given, str):
        raise InputError(f"`{option}` must be a list, such as [{shown(given)}].")
    return given or ()


def _checked_modes(given: Sequence[str] | None) -> list[str]:
    for mode in _listed("modes", given):
        if mode not in MODES:
            repeat = " Give each mode by itself, without commas." if "," in str(mode) else ""
            raise InputError(f"`modes` has {shown(mode)}, which is none of {', '.join(MODES)}.{repeat}")
    return sorted(set(given or ()))


def _known(model: TimetableModel, table: str, column: str) -> _Known:
    def count() -> _Known:
        values: pl.Series = getattr(model.tables, table)[column]
        return _Known(said=values.count(), refusing=values.count() - int(values.sum()), total=len(values))

    return model.derived(("known", table, column), count)


def _absent_modes(modes: list[str], types: list[str | None]) -> list[Notice]:
    if not modes or not set(modes).isdisjoint(types):
        return []
    present = ", ".join(sorted(set(filter(None, types))))
    has = f"Its routes are of these: {present}." if present else "It gives its trains no mode."
    return [Notice("no-such-mode", f"This timetable has nothing of those `modes`. {has}")]


def _mostly_unknown(option: str, tables: dict[str, _Known]) -> list[Notice]:
    gaps = [
        f"{known.total - known.said:,} of {known.total:,} {table}"
        for table, known in tables.items()
        if 2 * known.said < known.total
    ]
    if not gaps:
        return []
    message = f"For `{option}`, nothing is known of {' and '.join(gaps)}. They count as allowed."
    return [Notice(f"{option}-unknown", message)]
