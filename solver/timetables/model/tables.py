"""The tables in which every kind of timetable is held."""

from typing import NamedTuple

import polars as pl

ANY = -1
"""In a transfer rule: no trip or route is named, or no time is given."""
RULE_COLUMNS = ("from_stop", "to_stop", "from_trip", "to_trip", "from_route", "to_route", "direct", "type", "seconds")
TIMED_TRANSFER = 1
NO_TRANSFER = 3


class Tables(NamedTuple):
    """Rows refer to each other by position."""

    stations: pl.DataFrame  # id, name, lat, lon, timezone, min_transfer
    stops: pl.DataFrame  # id, name, lat, lon, platform, station
    routes: pl.DataFrame  # id, name, type, color
    trips: pl.DataFrame  # id, train, headsign, route (or -1), service, call_count
    calls: pl.DataFrame  # stop, arrival, departure, boards, alights, headsign; trip after trip, in order
    starts: pl.DataFrame  # trip, shift: each start on a service date, as seconds to add to the trip's calls
    rules: pl.DataFrame  # RULE_COLUMNS, for each pair of stops; `direct` counts those not named by their station
