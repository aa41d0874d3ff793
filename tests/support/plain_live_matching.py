"""The sections "Which run" and "Which call" of docs/live-rules.md as slow, plain Python."""

import math
import re

from tests.support.plain_feed import seconds
from tests.support.plain_live_runs import date_of, service_start
from tests.support.plain_live_times import EVENTS, HALF_DAY, given_times, has_events, unix_time

DAY = 2 * HALF_DAY
CANCELLING = {"CANCELED": "cancelled", "DELETED": "deleted"}
_NEARBY = 500


class Matching:
    """For the updates of one message. `runs` are all those of the plan."""

    def __init__(self, plan, runs, now):
        self._plan, self._runs, self._now = plan, runs, now
        self._picked = {}  # by the key of a frequent run, the start that picked it

    def trips_named(self, about):
        """The first two ways to name a trip."""
        name, trips = about.get("trip_id", ""), self._plan.trips
        if name in trips:
            return [name]
        route = about.get("route_id")
        is_known = any(row["route_id"] == route for row in trips.values())
        ending = [trip for trip in trips if name and re.search(rf"[\W_]{re.escape(name)}$", trip)]
        return [trip for trip in ending if not is_known or trips[trip]["route_id"] == route]

    def run_meant(self, update):
        """None if nothing fits, or several fit alike."""
        about, trips = update["trip"], self.trips_named(update["trip"])
        runs = [run for trip in trips for run in self._at_start_time(update, trip)]
        if not runs and about.get("trip_id") not in self._plan.trips:
            return self._best(update, self._of_route(update))
        run = self._best(update, [run for run in runs if run.zero is not None] or runs)
        if run is None or "start_time" not in about or not self._plan.has_frequencies(run.trip):
            return run
        start = service_start(self._plan, run.day) + self._clock_named(about, run.trip)
        if run.zero is not None and self._picked.setdefault(run.key, start) == start:
            return run
        if run.zero is None and about.get("schedule_relationship") in CANCELLING:
            return None
        return run.moved((run.trip, start, "further"), run.day, start)

    def _may_mean(self, update, run):
        about = update["trip"]
        if "start_date" not in about:
            return run.start <= self._now + DAY and run.end >= self._now - HALF_DAY
        days_before = (date_of(about["start_date"]) - run.day).days
        on_the_calendar = days_before == self._clock(run) // DAY and seconds(about.get("start_time", "0:00")) < DAY
        return days_before == 0 or on_the_calendar or (days_before == 1 and _first_time(update) is not None)

    def _clock(self, run):
        return run.start - service_start(self._plan, run.day)

    def _clock_named(self, about, trip):
        """What `start_time` stands for on a service date of a trip with frequencies."""
        clock, starts = seconds(about["start_time"]), {self._clock(run) for run in self._runs if run.trip == trip}
        return min(clock, clock + DAY, key=lambda named: min((abs(named - start) for start in starts), default=0))

    def _at_start_time(self, update, trip):
        """Those of one trip's runs that the date and the start leave, and the further runs that may be meant."""
        about, runs = update["trip"], [run for run in self._runs if run.trip == trip]
        if "start_time" not in about or not self._plan.has_frequencies(trip):
            return [run for run in runs if self._may_mean(update, run)]
        is_exact, found = self._plan.has_exact_times(trip), []
        for day in sorted({run.day for run in runs}):
            of_day = [run for run in runs if run.day == day]
            start = service_start(self._plan, day) + self._clock_named(about, trip)
            nearest = min(of_day, key=lambda run, start=start: abs(run.start - start))
            gap = min((abs(run.start - nearest.start) for run in of_day if run is not nearest), default=math.inf)
            further = nearest.moved(None, day, start)
            if not self._starts_then(update, further):
                continue
            if abs(nearest.start - start) <= (0 if is_exact else gap):
                found.append(nearest)
            elif not is_exact:
                found.append(further)
        return found

    def _of_route(self, update):
        about = update["trip"]
        return [
            run
            for run in self._runs
            if run.row["route_id"] == about.get("route_id")
            and run.row["direction_id"] in ("", str(about.get("direction_id", run.row["direction_id"])))
            and "start_time" in about
            and self._starts_then(update, run)
        ]

    def _starts_then(self, update, run):
        about, clock = update["trip"], seconds(update["trip"]["start_time"])
        if "start_date" not in about:
            return self._clock(run) % DAY == clock % DAY and self._may_mean(update, run)
        early = service_start(self._plan, date_of(about["start_date"])) + clock - run.start
        return early == 0 or (early == DAY and _first_time(update) is not None)

    def _best(self, update, runs):
        misfits = {run: self._misfit_of_time(update, run) for run in runs} if _first_time(update) else {}
        misfits = {run: misfit for run, misfit in misfits.items() if misfit <= HALF_DAY}
        cancels = update["trip"].get("schedule_relationship") in CANCELLING
        is_untimed = not _first_time(update) or (cancels and not misfits)
        if is_untimed:
            misfits = {run: self._from_now(run.start, run.end) for run in runs}
        best = [run for run, misfit in misfits.items() if misfit == min(misfits.values())]
        if len(best) != 1 or (is_untimed and any(run.day == best[0].day and run.trip != best[0].trip for run in runs)):
            return None
        return best[0]

    def _misfit_of_time(self, update, run):
        stop_update, name, time = _first_time(update)
        for position, matched in self.calls_meant(update, run):
            if matched is stop_update:
                return abs(time - getattr(run.planned[position], name))
        return max(run.start - time, time - run.end, 0)

    def _from_now(self, start, end):
        return max(start - self._now, 3 * (self._now - end), 0)

    def calls_meant(self, update, run):
        """Pairs of a position and a stop update."""
        stop_updates, matched, delay = update.get("stop_time_update", []), [], update.get("delay", 0)
        for number, stop_update in enumerate(stop_updates):
            positions = self._fitting(stop_update, run, matched[-1][0] if matched else -1)
            if not positions:
                continue
            if number + 1 < len(stop_updates):
                onward = self._at_station(stop_updates[number + 1].get("stop_id"), run)
                positions = [at for at in positions if any(at < other for other in onward)] or positions
            position = min(
                positions, key=lambda at: self._misfit_of_call(stop_update, run.planned[at], delay, not matched)
            )
            matched.append((position, stop_update))
            call = run.planned[position]
            for event, time in given_times(stop_update, call).items():
                delay = time - getattr(call, EVENTS[event])
        return matched

    def _fitting(self, stop_update, run, last):
        stop, assigned = stop_update.get("stop_id"), _assigned(stop_update)
        at_station = self._at_station(stop or assigned, run)
        for position, sequence in enumerate(self._plan.sequences(run.trip)):
            is_elsewhere = stop not in (None, assigned) and position not in at_station
            if sequence == stop_update.get("stop_sequence") and not is_elsewhere:
                return [position]
        if positions := [position for position in at_station if position > last]:
            return [position for position in positions if run.planned[position].stop == stop != assigned] or positions
        later = [at for at in range(last + 1, len(run.planned)) if self._is_nearby(assigned, run.planned[at].stop)]
        return sorted(later, key=lambda at: self._plan.metres(assigned, run.planned[at].stop))[:1]

    def _at_station(self, name, run):
        """`name` is a stop or a station."""
        station = self._plan.station.get(name, name)
        return [at for at, call in enumerate(run.planned) if self._plan.station[call.stop] == station]

    def _is_nearby(self, assigned, stop):
        metres = self._plan.metres(assigned, stop) if assigned in self._plan.stops else None
        return metres is not None and metres <= _NEARBY

    def _misfit_of_call(self, stop_update, call, last_delay, is_first):
        if timed := _first_time({"stop_time_update": [stop_update]}):
            return abs(timed[2] - last_delay - getattr(call, timed[1]))
        if not is_first:
            return 0
        given = given_times(stop_update, call)
        delay = next((time - getattr(call, EVENTS[event]) for event, time in given.items()), last_delay)
        return self._from_now(call.arrival + delay, call.arrival + delay)

    def platform(self, stop_update, planned_stop):
        """The stop at which the train calls, or None if the update does not say."""
        stop, assigned, station = stop_update.get("stop_id"), _assigned(stop_update), self._plan.station[planned_stop]
        if self._plan.station.get(assigned) == station or self._is_nearby(assigned, planned_stop):
            return assigned
        return stop if self._plan.station.get(stop) == station and stop != assigned else None


def _assigned(stop_update):
    return stop_update.get("stop_time_properties", {}).get("assigned_stop_id")


def _first_time(update):
    """The stop update, the name of its event, and the time."""
    for stop_update in filter(has_events, update.get("stop_time_update", [])):
        for name in EVENTS:
            if time := unix_time(stop_update.get(name, {}).get("time", 0)):
                return stop_update, name, time
    for stop_update in update.get("stop_time_update", []):
        for name in EVENTS:
            if time := unix_time(stop_update.get(name, {}).get("scheduled_time", 0)):
                return {}, name, time  # it is the plan of no call of the timetable
    return None
