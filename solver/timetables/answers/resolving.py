"""Options with their defaults filled in, and the network that they ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from solver.errors import InputError, Notice
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.network.live_network import network_of
from solver.timetables.network.network import Network, NetworkKey
from solver.timetables.network.runs import Selection
from solver.timetables.network.walks import Walking
from solver.timetables.options.travel import LONGEST_WAIT, Moment, TravelOptions

Asked = TypeVar("Asked", bound=TravelOptions)


@dataclass(frozen=True)
class Resolved(Generic[Asked]):
    model: TimetableModel
    live: Live  # NO_LIVE unless the options ask for it
    options: Asked  # as an answer echoes them
    time: int  # `depart_at`, or `arrive_by`
    reach: int  # `max_duration`, or where there is none, more than any journey can take
    warnings: Sequence[Notice]

    def network(self, start: int, stop: int) -> Network:
        """The network for a search that stays between these moments."""
        options = self.options
        assert options.walk_radius is not None and options.min_transfer is not None
        selection = Selection(days=self.model.timing.days_covering(start, stop))
        key = NetworkKey(selection, Walking(radius=options.walk_radius), options.min_transfer)
        return network_of(self.model, key, self.live)


def for_query(options: Asked) -> Asked:
    """A query uses live data unless it is told not to, where a job does only if it is told to."""
    return replace(options, live=True) if options.live is None else options


def query_time(model: TimetableModel, given: Moment | None) -> Moment | None:
    """A query on a feed defaults to now, where a job defaults to a busy morning."""
    return model.timing.default_query_time if given is None else given


def resolve(
    model: TimetableModel, options: Asked, live: Live, given: Moment | None, option: str = "depart_at"
) -> Resolved[Asked]:
    """For the time that was `given` as the option of that name."""
    if given is None:
        return _fill_in(model, options, live, model.timing.default_depart_at, option, [])
    time, warnings = model.timing.read_time(given, option)
    return _fill_in(model, options, live, time, option, warnings)


def resolve_at_cursor(model: TimetableModel, options: Asked, live: Live, time: int, option: str) -> Resolved[Asked]:
    """The same for a cursor's time, which may lie a little outside the service period."""
    first, last = model.timing.running_period
    if not first - model.timing.cursor_slack <= time <= last + model.timing.cursor_slack:
        raise InputError("`cursor` lies outside this timetable's service period. Ask again with a time.")
    return _fill_in(model, options, live, time, option, [])


def _fill_in(
    model: TimetableModel, options: Asked, live: Live, time: int, option: str, warnings: list[Notice]
) -> Resolved[Asked]:
    timing = model.timing
    options = options.checked(max_duration=timing.longest_duration, min_transfer=LONGEST_WAIT)
    max_duration = _given_or(options.max_duration, timing.default_max_duration)
    filled: dict[str, Any] = {
        option: timing.text(time),
        "max_duration": max_duration,
        "min_transfer": _given_or(options.min_transfer, timing.usual_min_transfer),
        "walk_radius": _given_or(options.walk_radius, timing.usual_walk_radius),
        "live": bool(options.live),
    }
    reach = timing.longest_duration if max_duration is None else max_duration
    live = live if options.live else NO_LIVE
    warnings = [*warnings, *timing.date_warnings(time), *live.warnings]
    return Resolved(model, live, replace(options, **filled), time, reach, warnings)


def _given_or(given: int | None, default: int | None) -> int | None:
    return default if given is None else given
