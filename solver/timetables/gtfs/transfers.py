"""transfers.txt, as rules between pairs of stops, and rules on staying seated."""

import numpy as np
import polars as pl

from solver.kernels.arrays import Int32s
from solver.kernels.ranges import expand_ranges, range_bounds
from solver.timetables.gtfs.feed import Feed, Table, only
from solver.timetables.gtfs.values import SKIP_ROW, empty_unless_known, whole_numbers
from solver.timetables.model.tables import ANY, RULE_COLUMNS, TIMED_TRANSFER, Tables
from solver.timetables.options import LONGEST_WAIT
from solver.values.names import positions_in

_USUAL = 0
_STAY_SEATED = 4
_MUST_ALIGHT = 5
_IS_ABOUT_SEATS = pl.col("type") >= _STAY_SEATED
_SIDES = ("from", "to")


def with_transfers(feed: Feed, tables: Tables, listed_trips: pl.Series) -> Tables:
    """`listed_trips` are the ids in trips.txt, with those of the trips that were left out."""
    named = [f"{side}_{what}_id" for side in _SIDES for what in ("stop", "trip", "route")]
    table = feed.table("transfers", [], [*named, "transfer_type", "min_transfer_time"])
    table = _with_readable_numbers(feed, table)
    if len(table["transfer_type"].values) == 0:
        return tables
    for side in _SIDES:
        for column, known in (f"{side}_trip_id", listed_trips), (f"{side}_route_id", tables.routes["id"]):
            values = empty_unless_known(feed, table[column].values, known, f"transfers.txt, column {column}")
            table[column] = table[column].having(values)
    covered = _covered_stops(tables)
    rows = _numbered_rows(table, tables, covered["id"])
    message = "Transfer rules that name an unknown id, a trip that was left out, or an empty station were skipped."
    feed.warn_rows("transfer-with-unknown-id", message, table["transfer_type"], rows["unknown"].to_numpy())
    rows = rows.filter(~pl.col("unknown")).unique(maintain_order=True)
    seat_rules = rows.filter(_IS_ABOUT_SEATS).select("from_trip", "to_trip", continues=pl.col("type") == _STAY_SEATED)
    rules = _for_each_pair_of_stops(feed, tables, _as_changes(rows, tables), covered)
    return tables._replace(rules=rules, seat_rules=seat_rules)


def _with_readable_numbers(feed: Feed, table: Table) -> Table:
    """With the type and the time as numbers. A row is left out if either is there but cannot be read."""
    for name, most in ("transfer_type", _MUST_ALIGHT), ("min_transfer_time", LONGEST_WAIT):
        column = table[name]
        numbers = whole_numbers(feed, column, 0, most, SKIP_ROW)
        is_gap = column.values.fill_null("NA") == "NA"
        table = only(table | {name: column.having(numbers)}, (is_gap | numbers.is_not_null()).to_numpy())
    return table


def _numbered_rows(table: Table, tables: Tables, known_places: pl.Series) -> pl.DataFrame:
    """The rows with trips and routes as numbers, places as from_id and to_id, and whether any of these is `unknown`.

    The places of a row about seats are the last stop of its first trip, and the first stop of its second.
    """
    kind = table["transfer_type"].values.fill_null(0).to_numpy()
    seconds = table["min_transfer_time"].values.fill_null(ANY).to_numpy()
    about_seats = kind >= _STAY_SEATED
    columns = {"type": kind, "seconds": np.where(about_seats, ANY, seconds)}
    unknown = np.zeros(len(kind), np.bool_)
    places = {}
    first_call = range_bounds(tables.trips["call_count"].to_numpy())
    end_calls = {"from": first_call[1:] - 1, "to": first_call[:-1]}
    for side in _SIDES:
        for what, ids in ("trip", tables.trips["id"]), ("route", tables.routes["id"]):
            given = table[f"{side}_{what}_id"].values
            columns[f"{side}_{what}"] = _positions_of_few(ids, given)
            unknown |= given.is_not_null().to_numpy() & (columns[f"{side}_{what}"] < 0)
        trip = columns[f"{side}_trip"]
        end = tables.stops["id"].gather(tables.calls["stop"].gather(end_calls[side][trip]))
        place = end.zip_with(pl.Series(about_seats), table[f"{side}_stop_id"].values)
        unknown |= ~place.is_in(known_places.implode()).fill_null(False).to_numpy() | (about_seats & (trip < 0))
        places[f"{side}_id"] = place
    return pl.DataFrame(columns).with_columns(**places, unknown=unknown)


def _positions_of_few(ids: pl.Series, given: pl.Series) -> Int32s:
    """As `positions_in`, without the cost of indexing the many ids that are not named."""
    named = ids.is_in(given.drop_nulls().implode()).arg_true()
    positions: Int32s = np.append(named.to_numpy(), -1).astype(np.int32)[positions_in(ids.gather(named), given)]
    return positions


def _as_changes(rows: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Who must alight changes as usual. Between trips with frequencies, staying seated is a change in no time."""
    repeats = pl.lit(tables.trips["has_frequencies"])
    either_repeats = repeats.gather("from_trip") | repeats.gather("to_trip")
    changes = rows.filter((pl.col("type") != _STAY_SEATED) | either_repeats)
    return changes.with_columns(pl.col("type").replace({_STAY_SEATED: TIMED_TRANSFER, _MUST_ALIGHT: _USUAL}))


def _covered_stops(tables: Tables) -> pl.DataFrame:
    """The stops that each id stands for, and whether it names them directly."""
    stops = tables.stops.select("id", stop=pl.int_range(pl.len(), dtype=pl.Int32), direct=1)
    by_station = stops.with_columns(id=tables.stations["id"].gather(tables.stops["station"]), direct=0)
    return pl.concat([stops, by_station]).unique(["id", "stop"], keep="first")


def _for_each_pair_of_stops(feed: Feed, tables: Tables, rows: pl.DataFrame, covered: pl.DataFrame) -> pl.DataFrame:
    """A side that names a trip covers only the stops where that calls, however many platforms its station has."""
    for side in _SIDES:
        stops = pl.concat([covered.with_columns(trip=ANY), _calls_of(tables, rows[f"{side}_trip"], covered)])
        stops = stops.select(pl.all().name.prefix(f"{side}_"))
        named = [f"{side}_id", f"{side}_trip"]
        pairs = rows.join(stops.group_by(named).len(), on=named)["len"].cast(pl.Int64).sum()
        feed.limits.check("max_walks", int(pairs), "pairs of stops in transfers.txt")
        rows = rows.join(stops, on=named)
    rules = rows.with_columns(direct=pl.col("from_direct") + pl.col("to_direct"))
    return rules.select(RULE_COLUMNS).cast(pl.Int32).sort(RULE_COLUMNS)


def _calls_of(tables: Tables, named: pl.Series, covered: pl.DataFrame) -> pl.DataFrame:
    """The rows of `covered` at which each named trip calls, with that `trip`."""
    trips = named.filter(named != ANY).unique().to_numpy()
    first_call = range_bounds(tables.trips["call_count"].to_numpy())
    first, end = first_call[trips], first_call[trips + 1]
    stops = tables.calls["stop"].gather(expand_ranges(first, end))
    return covered.join(pl.DataFrame({"stop": stops, "trip": np.repeat(trips, end - first)}).unique(), on="stop")
