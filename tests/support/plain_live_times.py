"""The section "Times" of docs/live-rules.md as slow, plain Python. It shares nothing with the solver.

A run's events are numbered in the order of travel: call `n` has the arrival `2 * n` and the departure `2 * n + 1`.
"""

from itertools import accumulate
from typing import NamedTuple

HALF_DAY = 12 * 3600
EVENTS = ("arrival", "departure")
_LONGEST_HALT = 120  # a longer one is a layover


class Forecast(NamedTuple):
    delay: int | None = None  # the trip update's own
    given: dict = {}  # noqa: RUF012  times by event
    without_data: frozenset = frozenset()  # the positions of NO_DATA calls


def events_of(calls):
    return [getattr(call, name) for call in calls for name in EVENTS]


def unix_time(value):
    """None for 0."""
    return (int(value) // 1000 if int(value) > 10**11 else int(value)) or None


def has_events(stop_update):
    return stop_update.get("schedule_relationship") not in ("SKIPPED", "NO_DATA")


def given_times(stop_update, call):
    """By the number of the event within the call, which is 0 or 1."""
    given = {}
    for number, name in enumerate(EVENTS if has_events(stop_update) else ()):
        event = stop_update.get(name, {})
        if time := unix_time(event.get("time", 0)):
            given[number] = time
        elif "delay" in event:
            given[number] = getattr(call, name) + event["delay"]
    return given


def raised(times):
    return list(accumulate(times, max))


def expected_times(plan, forecast):
    """`plan` has the planned time of each event."""
    order = sorted(forecast.given)
    given = dict(zip(order, raised(forecast.given[event] for event in order), strict=True))
    times = [given[at] if at in given else _estimate(plan, given, forecast.delay or 0, at) for at in range(len(plan))]
    return [max(times[0], plan[0] - HALF_DAY), *times[1:]]


def _estimate(plan, given, own_delay, event):
    before = max((other for other in given if other < event), default=None)
    after = min((other for other in given if other > event), default=None)
    delay = own_delay if before is None else given[before] - plan[before]
    if before is not None and before % 2 == 0 and plan[before + 1] - plan[before] > _LONGEST_HALT:
        next_delay = 0 if after is None else given[after] - plan[after]
        delay = max(0, given[before] - plan[before + 1], min(delay, next_delay))
    if after is None:
        return plan[event] + delay
    if before is not None and (left := given[after] - given[before]) < riding(plan, before, after):
        return given[before] + left * riding(plan, before, event) // riding(plan, before, after)
    return min(plan[event] + delay, given[after] - riding(plan, event, after))


def riding(plan, first, last):
    """What the hops between two events are planned to take, without the halts."""
    return sum(plan[event + 1] - plan[event] for event in range(first, last) if event % 2 == 1)


def shown_delays(plan, times, forecast):
    delays = []
    for event, (planned, time) in enumerate(zip(plan, times, strict=True)):
        last_given = max((other for other in forecast.given if other <= event), default=-1)
        lacks_data = any(last_given < 2 * position <= event for position in forecast.without_data)
        is_only_the_plan = last_given < 0 and forecast.delay is None and time == planned
        delays.append(None if lacks_data or is_only_the_plan else time - planned)
    return delays
