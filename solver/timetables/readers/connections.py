"""A timetable from a table or JSON list of connections, which run once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.document import Document
from solver.files.records import field_column, object_keys, record_columns, require_objects, unused_field_warnings
from solver.files.sheet import plain_name
from solver.files.values import read_coordinates, read_names, read_weights, read_whole
from solver.kernels.arrays import Int64s, UInt32s
from solver.runtime.errors import MAX_EXAMPLES, InputError, Notice, Remedy, fault_at, shown
from solver.runtime.limits import Limits
from solver.timetables.model.clocks import DAY
from solver.timetables.model.list_timing import LONGEST_LIST, ListTiming
from solver.timetables.model.tables import make_tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import LONGEST_WAIT
from solver.values.names import Names, lookalike_warnings, number_names
from solver.values.scales import INTEGER, Scale

_ROLES = {
    "from": {"from", "origin", "from_station"},
    "to": {"to", "destination", "to_station"},
    "departure": {"departure", "departs", "dep", "departure_time"},
    "arrival": {"arrival", "arrives", "arr", "arrival_time"},
    "trip": {"trip", "trip_id"},
}
_STATION_FIELDS = ("id", "name", "lat", "lon", "min_transfer")
_NEEDS = "A connection list needs from, to, departure and arrival, and may have trip."

_LARGEST_TIME = 2**60
_TELLING_MINUTES = 10
_LONGEST_HALT = 3 * 3600  # over midnight


def has_connections(document: Document) -> bool:
    if document.format != "json":
        return _is_header(document.sheet(_is_header).header or [])
    content = document.json
    if isinstance(content, dict):
        return "connections" in content
    return _is_header(list(map(plain_name, object_keys(content[:2]))))


def read_connections(document: Document) -> TimetableModel:
    if document.format == "json":
        return _from_json(document)
    sheet = document.sheet(lambda cells: _is_header(cells) or {"from", "to"} <= set(cells))
    if document.format == "text" and b"\n" not in document.data:
        raise InputError("The file is a single line.", remedy=Remedy("line-ends-lost"))
    positions = _choose(sheet.header or [], f"The first rows are {sheet.preview()}.")
    bad_rows = BadRows(document.options.skip_bad_rows)
    columns = dict(zip(positions, sheet.read(list(positions.values()), bad_rows), strict=True))
    return _from_usable_rows(columns, [], document, sheet.warnings, bad_rows)


def _from_usable_rows(
    columns: dict[str, Column], stations: list[Any], document: Document, warnings: list[Notice], bad_rows: BadRows
) -> TimetableModel:
    described = _stations(stations)

    def build(usable: Sequence[Column]) -> TimetableModel:
        by_role = dict(zip(columns, usable, strict=True))
        notices = [*warnings, *bad_rows.warnings()]
        return _build_timetable(by_role, described, document.limits, notices)

    return bad_rows.build(list(columns.values()), build)


def _is_header(cells: list[str]) -> bool:
    return not _ROLES["departure"].isdisjoint(cells) and not _ROLES["arrival"].isdisjoint(cells)


def _choose(header: list[str], context: str) -> dict[str, int]:
    positions: dict[str, int] = {}
    for role, names in (_ROLES if _ROLES["trip"] & set(header) else _ROLES | {"trip": {"train"}}).items():
        found = [at for at, name in enumerate(header) if name in names]
        if len(found) > 1:
            raise InputError(f"Both {header[found[0]]!r} and {header[found[1]]!r} could be `{role}`. Rename one.")
        if not found and role != "trip":
            raise InputError(f"There is no column `{role}`. {context} {_NEEDS}", remedy=Remedy("maybe-graph"))
        positions |= {role: found[0]} if found else {}
    return positions


def _from_json(document: Document) -> TimetableModel:
    from solver.files.envelopes import ConnectionsEnvelope, validate  # brings pydantic

    if not has_connections(document):
        raise InputError(f"The JSON has no `connections`. {_NEEDS}", remedy=Remedy("maybe-graph"))
    content = document.json
    envelope = validate(ConnectionsEnvelope, {"connections": content} if isinstance(content, list) else content)
    records = envelope.connections
    keys = object_keys(records) or ["from", "to", "departure", "arrival"]
    positions = _choose(list(map(plain_name, keys)), f"The fields are {shown(keys)}.")
    used = [keys[at] for at in positions.values()]
    bad_rows = BadRows(document.options.skip_bad_rows)
    read = record_columns(records, used, document.record_place("connections"), bad_rows, named=True)
    columns = dict(zip(positions, read, strict=True))
    return _from_usable_rows(columns, envelope.stations, document, unused_field_warnings(keys, used), bad_rows)


def _stations(objects: list[Any]) -> dict[str, Column]:
    require_objects(objects, "stations")
    for key in object_keys(objects):
        if key not in _STATION_FIELDS:
            row = next(row for row, item in enumerate(objects) if key in item)
            raise fault_at(f"stations[{row}]", f"{shown(key)} is not one of the fields {', '.join(_STATION_FIELDS)}")
    return {field: field_column(objects, field, "stations") for field in _STATION_FIELDS}


def _build_timetable(
    columns: dict[str, Column], stations: dict[str, Column], limits: Limits, warnings: Sequence[Notice]
) -> TimetableModel:
    if not columns or len(columns["from"].values) == 0:
        raise InputError("There are no connections. Give a row for each: from, to, departure, arrival.")
    limits.check("max_hops", len(columns["from"].values), "connections")
    ends = (read_names(column, limits) for column in (columns["from"], columns["to"], stations["id"]))
    names, (tails, heads, described) = number_names(list(ends))
    limits.check("max_vertices", len(names), "stations")
    departure, arrival, scale = _read_times(columns["departure"], columns["arrival"])
    trip = _optional_names(columns["trip"], limits) if "trip" in columns else pl.lit(None, pl.String)
    connections = pl.DataFrame({"from": tails, "to": heads, "departure": departure, "arrival": arrival})
    connections = connections.with_columns(trip=trip).with_row_index("row")
    trip_names = Names(connections["trip"].drop_nulls().unique().sort())
    warnings = [*warnings, *lookalike_warnings(names), *lookalike_warnings(trip_names)]
    if scale.type == "integer":
        warnings += _bare_clock_warnings(columns["departure"].values, departure, arrival)
    if scale.type == "clock":
        connections = _cross_midnight(connections, columns["arrival"], warnings)
    columns["arrival"].refuse(connections["arrival"] < connections["departure"], "is before its departure")
    origin = int(connections["departure"].to_numpy().min())
    too_late = connections["arrival"] - origin >= LONGEST_LIST
    columns["arrival"].refuse_together(too_late, f"is over {LONGEST_LIST:,} seconds after the first departure")
    trips, calls = _rides(connections.with_columns(pl.col("departure", "arrival") - origin), warnings)
    places = _places(names.texts, described, stations, limits)
    stops = places.with_columns(station=pl.int_range(pl.len()))
    starts = pl.DataFrame({"trip": np.arange(len(trips)), "shift": np.full(len(trips), origin)})
    tables = make_tables({"stations": places, "stops": stops, "trips": trips, "calls": calls, "starts": starts})
    return TimetableModel(tables, ListTiming(tables, scale), limits, warnings)


def _read_times(departures: Column, arrivals: Column) -> tuple[Int64s, Int64s, Scale]:
    """Both columns are read as one, so that a date in either can settle whether days or months come first."""
    count = len(departures.values)
    parts = [departures.require().values, arrivals.require().values]
    values = pl.concat(parts if parts[0].dtype == parts[1].dtype else [_as_text(c) for c in (departures, arrivals)])
    report = departures.report
    both = Column(
        values,
        lambda row: (arrivals if row >= count else departures).place(row % count),
        departures.decimal_comma,
        (lambda rows: report(rows % count)) if report else None,
    )
    times, scale = read_weights(both)
    if scale.type == "timestamp":
        times, fraction = np.divmod(times, scale.ticks)
        both.refuse(fraction != 0, "has a fraction of a second")
        both.refuse(times > 250_000_000_000, "is too far in the future")
    both.refuse((times > _LARGEST_TIME) | (times < -_LARGEST_TIME), "is too large for a time")
    if scale.type == "real":
        both.refuse(times != np.floor(times), "is not a whole number: write a clock time with a colon, as in 8:05")
        scale = INTEGER
    whole = times.astype(np.int64, copy=False)
    return whole[:count], whole[count:], Scale(scale.type, scale.utc)


def _bare_clock_warnings(written: pl.Series, departure: Int64s, arrival: Int64s) -> list[Notice]:
    """0805 gives itself away by its zero, and 805 by a table in which no time ends in 60 to 99."""
    if any(((times < 0) | (times > 4759) | (times % 100 > 59)).any() for times in (departure, arrival)):
        return []
    padded = written.dtype == pl.String and written.str.contains(r"^0[0-9]{3}$").any()
    if not padded and len(np.unique(departure[departure >= 100] % 100)) < _TELLING_MINUTES:
        return []
    message = "The times look like hours and minutes, but were read as plain numbers. If they are, write 805 as 8:05."
    return [Notice("times-look-like-clock", message, 1, written.head(3).cast(pl.String).to_list())]


def _as_text(column: Column) -> pl.Series:
    values, scale = read_weights(column)
    return scale.texts(values)


def _optional_names(column: Column, limits: Limits) -> pl.Series:
    values = column.values.replace("", None) if column.values.dtype == pl.String else column.values
    given = values.is_not_null().to_numpy()
    names = read_names(column.rows(given), limits).cast(pl.String)
    return pl.repeat(None, len(given), dtype=pl.String, eager=True).scatter(np.flatnonzero(given), names)


def _cross_midnight(connections: pl.DataFrame, arrivals: Column, warnings: list[Notice]) -> pl.DataFrame:
    """The rows with times past 24:00 wherever the file's clock starts again."""
    departure, arrival = pl.col("departure"), pl.col("arrival")
    crosses = arrival < departure
    is_mended = connections.select(crosses).to_series()
    if is_mended.any():
        passed = (crosses.cum_sum() - crosses).over("trip").cast(pl.Int64)
        # Where the file does not list a trip along its way, the rows of the same evening may stand anywhere.
        is_along = (pl.col("from") == pl.col("to").shift()).mean() > 0.5
        is_earlier = (~is_along & (departure >= departure.filter(crosses).first() - DAY // 2)).over("trip")
        # A later row that is already written past 24:00 needs no help.
        days = pl.when(pl.col("trip").is_not_null(), ~is_earlier).then((passed - departure // DAY).clip(0)).otherwise(0)
        overnight = pl.when(crosses).then((departure - arrival + DAY - 1) // DAY).otherwise(0)
        connections = connections.with_columns(departure + DAY * days, arrival + DAY * (days + overnight))
    is_next_day = connections["row"].is_in(_rows_after_a_night_halt(connections).implode())
    message = "Where a trip's times start again after midnight, they were put on the next day."
    warnings += arrivals.warnings("crosses-midnight", message, is_mended | is_next_day)
    return connections.with_columns(pl.col("departure", "arrival") + DAY * is_next_day.cast(pl.Int64))


def _rows_after_a_night_halt(connections: pl.DataFrame) -> pl.Series:
    """A trip's earliest rows, up to a break, if they go on from where its latest ends shortly before."""
    departure, arrival = pl.col("departure"), pl.col("arrival")
    halt = departure.min() + DAY - arrival.max()
    near = connections.filter(pl.col("trip").is_not_null() & halt.is_between(0, _LONGEST_HALT).over("trip"))
    pause = departure - arrival.shift()
    breaks = ((pl.col("from") != pl.col("to").shift()) | (pause > DAY // 2)).fill_null(False)
    is_one_ride = (pl.col("to").last() == pl.col("from").first()) & (breaks.sum() == 1)
    goes_on = is_one_ride & (pause.filter(breaks).first() > _LONGEST_HALT) & (breaks.cum_sum() == 0)
    return near.sort("departure", "arrival", "row").filter(goes_on.over("trip"))["row"]


def _rides(connections: pl.DataFrame, warnings: list[Notice]) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Join the rows of a trip for as long as each leaves from where the last arrived, and no earlier."""
    same_trip = pl.col("trip") == pl.col("trip").shift()
    follows = (pl.col("from") == pl.col("to").shift()) & (pl.col("departure") >= pl.col("arrival").shift())
    connections = connections.sort("trip", "departure", "arrival", "row").with_columns(
        begins=~(same_trip & follows).fill_null(False)
    )
    broken = connections.filter(same_trip, "begins")["trip"].unique(maintain_order=True)
    if len(broken):
        message = "Some trips' rows do not all follow on from each other, so they count as several rides."
        warnings.append(Notice("trip-split", message, len(broken), broken[:MAX_EXAMPLES].to_list()))
    begins = connections["begins"].to_numpy()
    first_connection = np.flatnonzero(begins)
    connection_counts = np.diff(first_connection, append=len(connections))
    leaving = np.arange(len(connections)) + np.cumsum(begins) - 1  # the call that each connection leaves
    stop, arrival, departure = np.empty((3, len(connections) + len(first_connection)), np.int32)
    stop[leaving], stop[leaving + 1] = connections["from"].to_numpy(), connections["to"].to_numpy()
    arrival[leaving], departure[leaving + 1] = connections["departure"].to_numpy(), connections["arrival"].to_numpy()
    arrival[leaving + 1], departure[leaving] = connections["arrival"].to_numpy(), connections["departure"].to_numpy()
    nothing = pl.lit(None, pl.String)
    calls = pl.DataFrame({"stop": stop, "arrival": arrival, "departure": departure})
    trips = pl.DataFrame({"id": connections["trip"].gather(first_connection), "call_count": connection_counts + 1})
    return (
        trips.with_columns(train="id", headsign=nothing, route=-1, service=0),
        calls.with_columns(boards=True, alights=True, headsign=nothing),
    )


def _places(ids: pl.Series, described: UInt32s, stations: dict[str, Column], limits: Limits) -> pl.DataFrame:
    stations["id"].refuse(~pl.Series(described).is_first_distinct(), "is listed twice")
    lat, lon = read_coordinates(stations["lat"], stations["lon"])
    for row in np.flatnonzero(stations["lat"].values.is_null() != stations["lon"].values.is_null())[:1].tolist():
        raise fault_at(f"stations[{row}]", "give both lat and lon, or neither")
    details = pl.DataFrame(
        {
            "id": ids.gather(described),
            "name": _optional_names(stations["name"], limits),
            "lat": lat,
            "lon": lon,
            "min_transfer": read_whole(stations["min_transfer"], 0, LONGEST_WAIT),
        }
    )
    places = ids.to_frame("id").join(details, on="id", how="left", maintain_order="left")
    return places.with_columns(name=pl.coalesce("name", "id"), timezone=pl.lit(None, pl.String))
