"""A run, and what live data says of it, for the plain reference."""

from dataclasses import dataclass, field, replace
from datetime import datetime, time
from functools import cached_property

from tests.support.plain_live_times import HALF_DAY, Forecast, events_of, expected_times, shown_delays


@dataclass(eq=False, frozen=True)
class Run:
    key: tuple  # the same under any update
    trip: str
    row: dict  # of trips.txt
    day: object
    planned: list  # calls, in Unix seconds
    zero: int | None = None  # as PlainFeed has it, if the run is that of the plan and so may continue
    has_trip_rules: bool = True
    is_listed: bool = False  # its calls are the message's own
    state: str = "planned"  # or updated, cancelled, deleted
    forecast: Forecast = field(default_factory=Forecast)
    changes: dict = field(default_factory=dict)  # by position, the fields of the call that differ from the plan
    skipped: frozenset = frozenset()

    @property
    def start(self):
        return self.planned[0].departure

    @property
    def end(self):
        return self.planned[-1].arrival

    @property
    def can_be_ridden(self):
        return self.state in ("planned", "updated")

    @cached_property
    def calls(self):
        """As they are to be expected."""
        times, calls = expected_times(events_of(self.planned), self.forecast), []
        for at, call in enumerate(self.planned):
            call = call._replace(arrival=times[2 * at], departure=times[2 * at + 1], **self.changes.get(at, {}))
            calls.append(call._replace(boards=False, alights=False) if at in self.skipped else call)
        return calls

    def offers(self, position, side):
        """Whether one could board or alight there, if nothing were cancelled or skipped."""
        return self.changes.get(position, {}).get(side, getattr(self.planned[position], side))

    @property
    def delays(self):
        """By event."""
        return shown_delays(events_of(self.planned), events_of(self.calls), self.forecast)

    @property
    def moves_too_far(self):
        pairs = zip(self.calls, self.planned, strict=True)
        return any(abs(call.departure - planned.departure) > HALF_DAY for call, planned in pairs)

    def moved(self, key, day, start):
        """A run of the same trip that the plan does not have."""
        return replace(self, key=key, day=day, planned=later(self.planned, start - self.start), zero=None)


def planned_runs(plan, days):
    """By key, which is the trip and its first departure."""
    runs = [
        Run((trip, calls[0].departure), trip, plan.trips[trip], day, calls, zero)
        for trip in plan.trips
        for day in days
        for zero in plan.runs_on(trip, day)
        for calls in [later(plan.calls(trip), zero)]
    ]
    return {run.key: run for run in runs}


def later(calls, delay):
    return [call._replace(arrival=call.arrival + delay, departure=call.departure + delay) for call in calls]


def service_start(plan, day):
    return int(datetime.combine(day, time(12), plan.zone).timestamp()) - HALF_DAY


def date_of(text):
    return datetime.strptime(text, "%Y%m%d").date()
