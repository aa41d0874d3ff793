"""Changes whose trips leave at even intervals within a span of time."""

import re
from typing import Any

from pydantic import Field, StrictInt

from solver.runtime.errors import InputError, shown
from solver.timetables.model.clocks import PlainClock
from solver.timetables.model.feed_timing import FeedTiming
from solver.timetables.model.list_timing import LONGEST_LIST
from solver.timetables.model.timing import Timing
from solver.timetables.scenarios.change import Change, UnfitChangeError
from solver.values.scales import Scale

_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")
_FORM = "A time of the service date, which may pass 24:00; for a connection list, as its file."


class ChangeAtIntervals(Change):
    start: str | StrictInt = Field(alias="from", description=f"The first departure. {_FORM}", examples=["07:00"])
    end: str | StrictInt = Field(alias="to", description="The end of the span, and no part of it.", examples=["09:00"])
    seconds: int = Field(ge=1, lt=LONGEST_LIST, description="From one departure to the next.", examples=[600])

    def departures(self, timing: Timing) -> range:
        start, end = _read_time(timing, self.start, "from"), _read_time(timing, self.end, "to")
        if end <= start:
            raise UnfitChangeError("to", "must be later than `from`. Past midnight, write 01:00 as 25:00")
        if max(abs(start - timing.first_departure), abs(end - timing.first_departure)) >= LONGEST_LIST:
            raise UnfitChangeError(None, f"lies over {LONGEST_LIST:,} seconds from the first departure")
        return range(start, end, self.seconds)

    def identity(self) -> dict[str, Any]:
        fields = super().identity()
        return fields | {name: _clock_seconds(fields[name]) for name in ("from", "to") if _is_clock(fields[name])}


def _read_time(timing: Timing, given: str | int, field: str) -> int:
    if isinstance(timing, FeedTiming):
        if not _is_clock(given):
            raise UnfitChangeError(field, f"must be a clock time such as 07:00, not {shown(given)}")
        return _clock_seconds(str(given))
    try:
        return PlainClock(Scale(**timing.stored_parts()["scale"])).read(given, field)
    except InputError as error:
        example = timing.text(timing.first_departure)
        message = f"must be written as this timetable's times are, such as {example}, not {shown(given)}"
        raise UnfitChangeError(field, message) from error


def _is_clock(given: str | int) -> bool:
    return isinstance(given, str) and _CLOCK.fullmatch(given) is not None


def _clock_seconds(clock: str) -> int:
    hours, minutes, seconds = map(int, [*clock.split(":"), "0"][:3])
    return 3600 * hours + 60 * minutes + seconds
