"""Whatever a body of live data holds, it is either refused as bad input or can be searched."""

import copy
import json
import random

import pytest
from google.protobuf.json_format import ParseDict
from google.transit.gtfs_realtime_pb2 import FeedMessage

import solver
from solver.library.timetable import live_of, model_of
from solver.runtime.errors import InputError
from solver.timetables.options import AlertOptions
from solver.timetables.queries.alerts import list_alerts
from tests.support.feeds import feed

WHEN = "2030-05-06T08:00"
EIGHT = 1_904_284_800
DATE = "20300506"
NUMBERS = [0, 1, -1, 5, 600, -600, 43_200, -43_200, EIGHT, EIGHT + 86_400, EIGHT * 1000]
NUMBERS += [2**31 - 1, -(2**31), 2**32 - 1, 2**63 - 1, -(2**63), 2**64 - 1]
SMALL_NUMBERS = [*NUMBERS[:8], 2**31 - 1, -(2**31)]
TEXTS = ["", "t", "u", "f", "r", "A", "B", "B.2", "D", "new", "\x00", "²", "00010101", "99991231", "20300230"]
TEXTS += ["20300505", "00:00:00", "25:00:00", "9999999999:00:00", "8:²0:00", "-1:00:00"]
KINDS = ["SCHEDULED", "ADDED", "NEW", "CANCELED", "DELETED", "REPLACEMENT", "DUPLICATED", "UNSCHEDULED"]
KINDS += ["SKIPPED", "NO_DATA"]
ODD_VALUES = [None, True, 1.5, 1e400, 10**400, [], {}, [None], [[]], "\ud800"]


def call(stop, sequence, minutes, **more):
    time = EIGHT + 60 * minutes
    events = {"arrival": {"time": time, "scheduled_time": time - 60}, "departure": {"delay": 60}}
    return {"stop_id": stop, "stop_sequence": sequence, "schedule_relationship": "SCHEDULED", **events, **more}


def update(trip_id, kind, **more):
    trip = {"trip_id": trip_id, "route_id": "r", "direction_id": 0, "start_date": DATE, "start_time": "08:00:00"}
    properties = {"assigned_stop_id": "B.2", "stop_headsign": "Fair", "pickup_type": 1, "drop_off_type": 0}
    calls = [call("A", 0, 1), call("B.1", 5, 12, stop_time_properties=properties), call("C", 10, 25)]
    more |= {"vehicle": {"wheelchair_accessible": 3}}
    trip_update = {"trip": trip | {"schedule_relationship": kind}, "delay": 30, "stop_time_update": calls}
    return {"id": kind, "trip_update": trip_update | more}


ALERT = {
    "active_period": [{"start": EIGHT - 600, "end": EIGHT + 600}],
    "informed_entity": [
        {"stop_id": "A", "route_type": 2},
        {"trip": {"trip_id": "f", "start_date": DATE, "start_time": "08:00:00"}, "direction_id": 0},
    ],
    "header_text": {"translation": [{"text": "Works", "language": "en"}]},
}
ENDS = {"start_stop_selector": {"stop_id": "B.1"}, "end_stop_selector": {"stop_sequence": 5}}
DETOUR = {
    "selected_trips": [{"trip_ids": ["t", "f"]}],
    "service_dates": [DATE],
    "start_times": ["08:00:00"],
    "modifications": [ENDS | {"propagated_modification_delay": 60}],
}
MODIFIED = {"modified_trip": {"affected_trip_id": "u", "start_date": DATE, "start_time": "08:25:00"}}
MESSAGE = {
    "header": {"gtfs_realtime_version": "2.0", "timestamp": EIGHT},
    "entity": [
        update("t", "SCHEDULED"),
        update("f", "UNSCHEDULED"),
        update("new", "ADDED"),
        update("u", "REPLACEMENT"),
        update("t", "DUPLICATED", trip_properties={"trip_id": "copy", "start_date": DATE, "start_time": "08:03:00"}),
        update("renamed", "SCHEDULED"),
        update("u", "SCHEDULED", trip=MODIFIED),
        {"id": "alert", "alert": ALERT},
        {"id": "detour", "trip_modifications": DETOUR},
    ],
}


@pytest.fixture(scope="module")
def plan():
    trips = ["t~block^0: A 8:00, B.1 8:10, C 8:20", "u~block: C 8:25, B.2 8:30, D 8:40", "f: A 8:00, B.2 8:20, C 8:40"]
    frequencies = [{"trip_id": "f", "start_time": "8:00:00", "end_time": "9:00:00", "headway_secs": 1200}]
    return solver.read_timetable(feed(*trips, frequencies=frequencies))


def places_in(content):
    for key in range(len(content)) if isinstance(content, list) else content:
        yield content, key
        if isinstance(content[key], list | dict):
            yield from places_in(content[key])


def with_changed_values(content, rng):
    content = copy.deepcopy(content)
    for _ in range(rng.randint(1, 12)):
        holder, key = rng.choice(list(places_in(content)))
        if rng.random() < 0.04:
            holder[key] = copy.deepcopy(rng.choice(ODD_VALUES))
        elif rng.random() < 0.3 and holder is not content:
            del holder[key]
        elif isinstance(holder[key], int):
            holder[key] = rng.choice(
                NUMBERS if key in ("time", "scheduled_time", "timestamp", "start", "end") else SMALL_NUMBERS
            )
        elif isinstance(holder[key], str):
            holder[key] = rng.choice(KINDS if key == "schedule_relationship" else TEXTS)
    return json.dumps(content).encode()


def with_changed_bytes(body, rng):
    changed = bytearray(body)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(changed))
        changed[at : at + rng.choice([1] * 8 + [0, 5])] = rng.randbytes(1)
    return bytes(changed)


def bodies(plan, form, rng):
    legs = solver.find_journeys(plan, "A", "C", depart_at=WHEN)["journeys"][0]["legs"]
    updates = [{"run": legs[0]["run"], "delay": 300, "from": "B", "skip": ["C"], "cancelled": False} for _ in range(2)]
    protobuf = ParseDict(MESSAGE, FeedMessage()).SerializeToString()
    while True:
        if form == "protobuf":
            yield with_changed_bytes(protobuf, rng)
        else:
            yield with_changed_values(MESSAGE if form == "json" else {"updates": updates}, rng)


def can_be_used(plan, body):
    try:
        live = plan.with_live(body, received=EIGHT)
    except InputError:
        return False
    journeys = solver.find_journeys(live, "A", "D", depart_at=WHEN)
    alerts = list_alerts(model_of(live), live_of(live), AlertOptions(at=WHEN, station="A"))
    boards = [live.departures(station, WHEN, cancelled=True, wheelchair=True) for station in "ABC"]
    json.dumps([journeys, alerts, [live.run(item["run"]) for board in boards for item in board["items"][:3]]])
    solver.solve_timetable(live, depart_at=WHEN)
    return True


@pytest.mark.parametrize("count", [100, pytest.param(3000, marks=pytest.mark.thorough)])
@pytest.mark.parametrize("form", ["protobuf", "json", "plain"])
def test_a_changed_body_is_used_or_refused(plan, form, count):
    changed = bodies(plan, form, random.Random(count))
    assert {can_be_used(plan, next(changed)) for _ in range(count)} == {True, False}
