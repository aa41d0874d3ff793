"""Times in the zone of a station, for `local_times`."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from solver.timetables.model.clocks import ZonedClock, zoned_text
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import Moment


def zone_of(model: TimetableModel, station: int) -> str | None:
    return stations_of(model).timezones[station]


def text_in(model: TimetableModel, zone: str | None, time: int) -> str | int:
    """A time as answers show it: in that zone, or with None in the timetable's."""
    return model.timing.text(time) if zone is None else zoned_text(time, ZoneInfo(zone))


def read_locally(model: TimetableModel, given: Moment | None, option: str, station: int) -> Moment | None:
    """The moment that a time means on the station's clocks, unless it has an offset of its own."""
    zone = zone_of(model, station)
    if zone is None or zone == model.timing.timezone or given is None or given == "now":
        return given
    clock = ZonedClock(zone)
    now, is_not_current = model.timing.read_time("now", option)
    usual_day = (ZonedClock(model.timing.timezone or zone) if is_not_current else clock).day_of(now)
    return datetime.fromtimestamp(clock.read(given, option, usual_day), UTC)
