"""Options with their defaults filled in, and the network that they ask for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from solver.runtime.errors import InputError, Notice
from solver.runtime.options import Options
from solver.timetables.model.live import NO_LIVE, Live
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.transfer_times import usual_transfer_times
from solver.timetables.network.filters import Filters
from solver.timetables.network.network import Network, NetworkKey, network_of
from solver.timetables.network.runs import Selection
from solver.timetables.network.transfer_times import TransferTimes
from solver.timetables.options import LONGEST_WAIT, Moment, NetworkOptions, SearchOptions
from solver.timetables.queries.filters import filtering_of
from solver.timetables.queries.zones import read_locally, text_in, zone_of
from solver.timetables.routing.raptor.router import ANY_NUMBER_OF_RIDES
from solver.timetables.walking.provider import StraightLines, Walking
from solver.timetables.walking.streets import Streets

_ACCESS_RADIUS = 1000
# Along streets, these reach about as far as the straight ones.
_ACCESS_RADIUS_ON_STREETS = 1400
_WALK_RADIUS_ON_STREETS = 400

Asked = TypeVar("Asked", bound=NetworkOptions)
Other = TypeVar("Other", bound=NetworkOptions)


@dataclass(frozen=True)
class Resolved(Generic[Asked]):
    model: TimetableModel
    live: Live  # NO_LIVE unless the options ask for it
    options: Asked  # as an answer echoes them
    time: int  # `depart_at`, or `arrive_by`
    reach: int  # `max_duration`, or where there is none, more than any journey can take
    filters: Filters
    warnings: Sequence[Notice]

    def network(self, start: int, stop: int) -> Network:
        """The network for a search that stays between these moments."""
        options = self.options
        selection = Selection(days=self.model.timing.days_covering(start, stop), filters=self.filters)
        transfer_times = TransferTimes(options.min_transfer, options.transfer_slack, options.transfer_floor)
        key = NetworkKey(selection, self.walking(options.walk_radius), transfer_times)
        return network_of(self.model, key, self.live)

    def walking(self, radius: int | None) -> Walking:
        """How the traveller walks, up to so many metres, which are a resolved option."""
        assert radius is not None
        options, streets = self.options, self.model.streets
        straight = StraightLines(options.detour)
        provider = straight if streets is None else Streets(streets, options.wheelchair, straight)
        return Walking(provider, radius, options.walk_speed, options.wheelchair)

    def with_options(self, options: Other) -> "Resolved[Other]":
        """The same request, under resolved options of another type."""
        return Resolved(self.model, self.live, options, self.time, self.reach, self.filters, self.warnings)

    def local_echo(self, option: str, station: int) -> dict[str, Any]:
        """What `local_times` changes in the echo: the time, which takes that station's offset."""
        if not getattr(self.options, "local_times", False):
            return {}
        return {option: text_in(self.model, zone_of(self.model, station), self.time)}


def for_query(options: Asked) -> Asked:
    """A query uses live data unless it is told not to, where a job does only if it is told to."""
    return _changed(options, {"live": True}) if options.live is None else options


def most_rides(options: SearchOptions) -> int:
    return ANY_NUMBER_OF_RIDES if options.max_transfers is None else options.max_transfers + 1


def query_time(model: TimetableModel, given: Moment | None) -> Moment | None:
    """A query on a feed defaults to now, where a job defaults to a busy time."""
    return model.timing.default_query_time if given is None else given


def time_or_now(model: TimetableModel, options: Options, option: str, station: int, otherwise: int) -> int:
    """The time of that option, for a request that has a better guess than a busy time if the timetable lacks now."""
    given = query_time(model, getattr(options, option))
    if getattr(options, "local_times", True):
        given = read_locally(model, given, option, station)
    if given is None:
        return otherwise
    time, doubts = model.timing.read_time(given, option)
    return otherwise if given == "now" and doubts else time


def resolve(
    model: TimetableModel,
    options: Asked,
    live: Live,
    given: Moment | None,
    option: str = "depart_at",
    at_station: int | None = None,
) -> Resolved[Asked]:
    """For the time that was `given` as that option. It is read `at_station`, unless `local_times` is off."""
    if at_station is not None and getattr(options, "local_times", True):
        given = read_locally(model, given, option, at_station)
    time, warnings = (model.timing.default_depart_at, []) if given is None else model.timing.read_time(given, option)
    asked = resolve_at(model, options, live, time, option, warnings)
    window = getattr(asked.options, "window", None) or 0
    span = (time - asked.reach, time) if option == "arrive_by" else (time, time + window + asked.reach)
    doubts = model.timing.span_warnings(*span, asked.warnings)
    if warnings:
        asked = _allowing_for_delays(asked)
    return replace(asked, warnings=[*asked.warnings, *doubts]) if doubts else asked


def _allowing_for_delays(asked: Resolved[Asked]) -> Resolved[Asked]:
    """Without the warning that no train can be taken, if live data has one run at that time."""
    first, last = asked.live.widened(asked.model.timing.running_period)
    if not first <= asked.time <= last:
        return asked
    return replace(asked, warnings=[warning for warning in asked.warnings if warning.code != "outside-service-period"])


def resolve_at_cursor(model: TimetableModel, options: Asked, live: Live, time: int, option: str) -> Resolved[Asked]:
    """The same for a cursor's time, which may lie a little outside the service period."""
    first, last = model.timing.running_period
    if not first - model.timing.cursor_slack <= time <= last + model.timing.cursor_slack:
        raise InputError("`cursor` lies outside this timetable's service period. Ask again with a time.")
    return resolve_at(model, options, live, time, option)


def resolve_at(
    model: TimetableModel,
    options: Asked,
    live: Live,
    time: int,
    option: str = "depart_at",
    warnings: Sequence[Notice] = (),
) -> Resolved[Asked]:
    """For a time that is known to lie in or near the service period."""
    timing = model.timing
    options = options.checked(max_duration=timing.longest_duration, min_transfer=LONGEST_WAIT)
    max_duration = _given_or(options.max_duration, timing.default_max_duration)
    filtering = filtering_of(model, options, live)
    on_streets = model.streets is not None
    filled: dict[str, Any] = {
        option: timing.text(time),
        "max_duration": max_duration,
        "min_transfer": _given_or(options.min_transfer, _usual_min_transfer(model)),
        "walk_radius": _given_or(
            options.walk_radius, _WALK_RADIUS_ON_STREETS if on_streets else timing.usual_walk_radius
        ),
        "live": bool(options.live),
        "modes": filtering.modes,
        "exclude_routes": filtering.exclude_routes,
        "wheelchair": bool(options.wheelchair),
        "bikes": bool(options.bikes),
        "walk_speed": float(options.walk_speed),
        "detour": float(options.detour),
    }
    if isinstance(options, SearchOptions) and options.access_radius is None:
        filled["access_radius"] = _ACCESS_RADIUS_ON_STREETS if on_streets else _ACCESS_RADIUS
    reach = timing.longest_duration if max_duration is None else max_duration
    live = live if options.live else NO_LIVE
    warnings = [*warnings, *timing.date_warnings(time), *filtering.warnings, *live.warnings]
    return Resolved(model, live, _changed(options, filled), time, reach, filtering.filters, warnings)


def _changed(options: Asked, values: dict[str, Any]) -> Asked:
    """As `replace`, which would set every field anew and so take a quarter of the time to resolve a query."""
    changed = object.__new__(type(options))
    vars(changed).update(vars(options), **values)
    return changed


def _usual_min_transfer(model: TimetableModel) -> int | None:
    """None where the feeds differ, so that each keeps its own."""
    first, *others = set(usual_transfer_times(model))
    return None if others else first


def _given_or(given: int | None, default: int | None) -> int | None:
    return default if given is None else given
