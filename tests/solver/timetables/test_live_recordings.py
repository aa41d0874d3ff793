"""Recorded GTFS-Realtime of five operators, against what must hold for any message and against expected answers.

Those were worked out independently, but by the rules of version 0.2.0. So they count only for the runs on which
those rules and today's agree, which is decided from the message and the plan.
"""

from collections import defaultdict
from datetime import UTC, date, datetime
from functools import cached_property
from itertools import count

import pytest
from google.protobuf.json_format import MessageToDict
from google.transit.gtfs_realtime_pb2 import FeedMessage

import solver
from tests.support.data import RECORDINGS, expected_feed, feed_bytes, needs_data, recording_path
from tests.support.expected_cases import check_journeys, check_matrix_rows
from tests.support.live_messages import board_of, encoded, message
from tests.support.plain_feed import PlainFeed
from tests.support.plain_journeys import moment
from tests.support.plain_live_runs import planned_runs
from tests.support.plain_live_times import events_of, riding
from tests.support.time_invariants import (
    check_continuation,
    check_given_times,
    check_hops,
    onward_runs,
    shown_times,
    stated,
)

pytestmark = needs_data

# How many of the expected runs no corrected rule touches.
UNTOUCHED = {"caltrain_2023": 17, "bart_2019": 70, "sncb": 259, "halifax": 442, "wmata_2024": 123}


class Recording:
    """Each recording keeps to one service date, so a trip's id names a run."""

    def __init__(self, name):
        self.name, self.expected = name, expected_feed(f"{name}_live")
        self.plan, self.timetable = PlainFeed(feed_bytes(name)), solver.read_timetable(feed_bytes(name))
        self.live = self.timetable.with_live(recording_path(name))
        body = FeedMessage.FromString(recording_path(name).read_bytes())
        self.now = body.header.timestamp
        updates = [MessageToDict(entity.trip_update, preserving_proto_field_name=True) for entity in body.entity]
        self.updates = {update["trip"]["trip_id"]: update for update in updates}
        [self.day] = {date.fromisoformat(run["date"]) for run in self.expected["runs"]}
        self._by_key = planned_runs(self.plan, [self.day])
        self.runs = {run.trip: run for run in self._by_key.values()}
        self.old_calls = {run["trip"]: run["calls"] for run in self.expected["runs"]}
        self.names = {}  # by trip; of a train's copies, only one is listed
        for offset in count(0, 1000):
            items = self.live.runs(date=self.day, limit=1000, offset=offset)["items"]
            self.names |= {item["trip"]: item["run"] for item in items}
            if not items:
                break
        self.stated = {
            trip: stated(self.plan, self.runs[trip], self.updates[trip])
            for trip, calls in self.old_calls.items()
            if calls and trip in self.runs
        }

    def shown(self, trip):
        return shown_times(self.runs[trip], self.live.run(self.names[trip])) if trip in self.names else {}

    def onward(self, trip):
        return [run.trip for run in onward_runs(self.plan, self._by_key, self.runs[trip])]

    @cached_property
    def with_copies(self):
        """The trips that share a number and a departure with another, where both have an update."""
        leaving = defaultdict(set)
        for trip, run in self.runs.items():
            for call in run.planned[:-1] if run.row["trip_short_name"] else []:
                leaving[run.row["trip_short_name"], call.stop, call.departure].add(trip)
        return {trip for trips in leaving.values() if len(trips & self.updates.keys()) > 1 for trip in trips}

    @cached_property
    def touched(self):
        touched = {trip for trip, said in self.stated.items() if said is None or is_touched(self.runs[trip], said)}
        touched |= self.with_copies
        late = list(self.stated)
        for trip in late:
            for other in self.onward(trip):
                is_late = trip in touched or self.old_calls[trip][-1][1] > self.runs[other].start
                has_start = self.stated.get(other) and 1 in self.stated[other].given
                if is_late and not has_start and other not in touched:
                    touched.add(other)
                    late.append(other)
        return touched

    @cached_property
    def as_of_old(self):
        """The timetable under the recording, but with every time of a touched run given as the old rules had it."""
        updates = dict(self.updates)
        for trip in self.touched:
            updates[trip] = {"trip": {"trip_id": trip, "start_date": f"{self.day:%Y%m%d}"}, "delay": 0}
            calls = zip(self.plan.sequences(trip), self.old_calls.get(trip) or [], strict=False)
            updates[trip]["stop_time_update"] = [
                {"stop_sequence": sequence, "arrival": {"time": arrival}, "departure": {"time": departure}}
                | {"stop_time_properties": {"pickup_type": int(not boards), "drop_off_type": int(not alights)}}
                for sequence, (_, arrival, departure, boards, alights) in calls
            ]
            if self.old_calls.get(trip, True) is None:
                updates[trip] = self.updates[trip]
        return self.timetable.with_live(encoded(message(*updates.values(), timestamp=self.now)))


def is_touched(run, said):
    """By NO_DATA, a new platform, a layover without a departure, or an estimate that the given times contradict."""
    plan, given = events_of(run.planned), dict(said.given)
    for arrival in range(0, len(plan) - 2, 2):  # between given arrivals, a call without a halt leaves no choice
        if {arrival, arrival + 2} <= given.keys() and plan[arrival] == plan[arrival + 1]:
            given.setdefault(arrival + 1, given[arrival])
    for position, stop in said.stop_updates.items():
        call, has_only_arrival = run.planned[position], 2 * position in given and 2 * position + 1 not in given
        if stop.get("schedule_relationship") == "NO_DATA" or stop.get("stop_id", call.stop) != call.stop:
            return True
        if has_only_arrival and call.departure - call.arrival > 120:
            return True
    for event in set(range(len(plan))) - set(given):
        earlier = [other for other in given if other < event]
        if earlier and given[max(earlier)] < max(given[other] for other in earlier):
            return True
        carried = plan[event] + (given[max(earlier)] - plan[max(earlier)] if earlier else 0)
        after = min((other for other in given if other > event), default=None)
        if after is not None and carried + riding(plan, event, after) > given[after]:
            return True
    return False


@pytest.fixture(scope="module", params=RECORDINGS)
def recorded(request):
    return Recording(request.param)


def test_given_times_are_shown_and_estimates_make_no_hop_quicker(recorded):
    checked = 0
    for trip, said in recorded.stated.items():
        if said is not None:
            shown = recorded.shown(trip)
            checked += check_given_times(said.given, shown)
            check_hops(recorded.runs[trip], said.given, shown)
    assert checked > 5 * len(recorded.stated)


def test_no_train_goes_on_before_it_arrives(recorded):
    trips = list(recorded.stated)
    for trip in trips:
        for other in recorded.onward(trip):
            if other not in recorded.updates:
                runs = recorded.runs
                check_continuation(runs[trip], recorded.shown(trip), runs[other], recorded.shown(other))
                trips.append(other)


def items_between(timetable, station, first, last, **options):
    start = datetime.fromtimestamp(first, UTC)
    page = board_of(timetable, station, depart_at=start, max_duration=last - first + 1, count=1000, **options)
    assert len(page["items"]) < 1000
    return page["items"]


def test_every_untouched_run(recorded):
    """A run is looked up on the board of each of its stops too, which shows whether it can be boarded there."""
    live, station_of = recorded.live, recorded.plan.station
    runs = {
        trip: calls
        for trip, calls in recorded.old_calls.items()
        if calls and trip not in recorded.touched and trip in recorded.names
    }
    departures = defaultdict(list)
    for calls in runs.values():
        for stop, _, departure, *_ in calls:
            departures[station_of[stop]].append(departure)
    listed = {
        (item["trip"], station, moment(item["departure"]))
        for station, times in departures.items()
        for item in items_between(live, station, min(times), max(times))
    }
    for trip, calls in runs.items():
        keys = [(trip, station_of[stop], departure) for stop, _, departure, *_ in calls]
        assert set(keys) & listed == {key for key, (*_, boards, _) in zip(keys[:-1], calls, strict=False) if boards}
        view = live.run(recorded.names[trip])
        served = (call for call in view["stops"] if not call["cancelled"])
        found = [[c["stop"], moment(c["arrival"]), moment(c["departure"]), c["boards"], c["alights"]] for c in served]
        assert found == [call for call in calls if any(call[3:])]
        assert view["live"] and not view["cancelled"]
    assert len(runs) == UNTOUCHED[recorded.name]


def test_every_cancelled_run(recorded):
    live, span = recorded.live, (recorded.now - 4 * 3600, recorded.now + 4 * 3600)
    for trip in (trip for trip, calls in recorded.old_calls.items() if calls is None):
        stop = recorded.runs[trip].planned[0].stop
        assert trip not in {item["trip"] for item in items_between(live, stop, *span)}
        listed = [item for item in items_between(live, stop, *span, cancelled=True) if item["trip"] == trip]
        assert listed and all(item["cancelled"] and live.run(item["run"])["cancelled"] for item in listed)
    assert live.live_sources["live"].applied >= len(recorded.old_calls)


def test_matrix_rows(recorded):
    check_matrix_rows(recorded.as_of_old, recorded.expected["cases"])


def test_journeys(recorded, request):
    check_journeys(recorded.as_of_old, recorded.expected["cases"], request.config.getoption("--thorough"))
