"""How nigiri is loaded and asked."""

from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import pynigiri


def start_of(asked: dict[str, Any]) -> datetime:
    return datetime.fromisoformat(asked["depart_at"]).replace(tzinfo=ZoneInfo(asked["zone"]))


def load(feed: str, start: datetime, link_metres: int = 0, **finishing: Any) -> Any:
    """Four days, from the one before `start`."""
    config, options = pynigiri.LoaderConfig(), pynigiri.FinalizeOptions()
    config.link_stop_distance = link_metres
    for name, value in finishing.items():
        setattr(options, name, value)
    first, end = (str(start.date() + timedelta(offset)) for offset in (-1, 3))
    return pynigiri.load_timetable([pynigiri.TimetableSource("feed", feed, config)], first, end, options)


def minute_of(start: datetime) -> int:
    return int(start.timestamp()) // 60


def query_between(timetable: Any, start: datetime, origin: str, target: str) -> Any:
    query = pynigiri.Query()
    query.start_time = minute_of(start)
    query.max_travel_time = 24 * 60
    query.max_transfers = 14
    query.start, query.destination = ([pynigiri.Offset(timetable.find_location(id), 0, 0)] for id in (origin, target))
    query.start_match_mode = query.dest_match_mode = pynigiri.LocationMatchMode.ONLY_CHILDREN
    return query


def soonest(journeys: Any, start: datetime, otherwise: int) -> int:
    """The seconds from `start` to the earliest arrival."""
    return int(min((60 * (journey.dest_time - minute_of(start)) for journey in journeys), default=otherwise))
