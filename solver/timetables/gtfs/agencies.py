"""agency.txt, and time zones."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import polars as pl

from solver.files.column import Column
from solver.timetables.gtfs.feed import Feed, is_empty
from solver.timetables.gtfs.values import AS_EMPTY, empty_if_na, readable
from solver.timetables.model.feeds import Period

_COMPARED_DAYS = 800
_DETAILS = {"name": "agency_name", "url": "agency_url", "language": "agency_lang"}


def read_agencies(feed: Feed) -> tuple[pl.DataFrame, Column]:
    """The agencies, and the time zones that they state. There is at least one of each."""
    table = feed.table("agency", ["agency_timezone"], extra=["agency_id", *_DETAILS.values()])
    zones = read_zones(feed, table["agency_timezone"])
    stated = table["agency_timezone"].having(zones).rows(zones.is_not_null().to_numpy())
    if stated.values.is_empty():
        raise feed.refusal("No agency in agency.txt has a usable agency_timezone.", ["agency.txt"])
    details = {
        name: empty_if_na(feed, table[field].values, f"agency.txt, column {field}") for name, field in _DETAILS.items()
    }
    ids = table["agency_id"].values
    agencies = pl.DataFrame({"id": ids, "timezone": zones.fill_null(stated.values[0]), **details})
    if len(agencies) > 1:
        first = ids.is_first_distinct()
        repeated = ids.filter(~first).drop_nulls()
        feed.warn("repeated-agency_id", "Of rows with one agency_id, the first was kept.", repeated)
        agencies = agencies.filter(first | ids.is_null())
    return agencies, stated


def shared_zone(zones: Column, period: Period) -> str:
    """The first agency's zone. The others must show the same time throughout."""
    names = zones.values
    first: str = names[0]
    days = range(max(period.first, -25_000), min(period.last + 1, period.first + _COMPARED_DAYS, 2_900_000))

    def offsets(name: str) -> list[timedelta | None]:
        noons = (datetime(1970, 1, 1, 12, tzinfo=UTC) + timedelta(day) for day in days)
        return [noon.astimezone(ZoneInfo(name)).utcoffset() for noon in noons]

    differing = [name for name in set(names) - {first} if offsets(name) != offsets(first)]
    if differing:
        zones.refuse(names.is_in(differing), f"has other offsets than {first}, and all agencies must share a zone")
    return first


def read_zones(feed: Feed, column: Column) -> pl.Series:
    """Each zone in its proper spelling, or null."""
    return column.values if is_empty(column) else readable(feed, column, _proper_names, AS_EMPTY)


def _proper_names(column: Column) -> pl.Series:
    proper = _zone_names()
    found = [name and proper.get(name.lower().replace(" ", "_")) for name in column.values]
    names = pl.Series(found, dtype=pl.String)
    column.refuse(names.is_null() & column.values.is_not_null(), "is not a time zone such as Europe/Berlin")
    return names


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() - {"localtime"}}
