"""Decoding bodies of live data."""

import gzip
import json
import subprocess
import sys

import pytest
from google.protobuf.json_format import MessageToJson, ParseDict
from google.transit.gtfs_realtime_pb2 import FeedMessage

from solver.runtime.errors import InputError, LimitError
from solver.runtime.limits import DEFAULT_LIMITS, Limits
from solver.timetables.realtime.bodies import decode_body
from solver.timetables.realtime.json_bodies import PlainUpdate
from tests.support.data import DATA, ROOT, needs_data

HEADER = {"gtfs_realtime_version": "2.0", "timestamp": 1_900_000_000}
UPDATE = {"trip": {"trip_id": "tü"}, "stop_time_update": [{"stop_id": "AB", "departure": {"delay": -60}}]}
MESSAGE = ParseDict({"header": HEADER, "entity": [{"id": n, "trip_update": UPDATE} for n in "12"]}, FeedMessage())
PROTOBUF = MESSAGE.SerializeToString()
FORMS = {
    "protobuf": PROTOBUF,
    "camel case": MessageToJson(MESSAGE).encode(),
    "snake case": b"\n " + MessageToJson(MESSAGE, preserving_proto_field_name=True).encode(),
    "byte order mark": MessageToJson(MESSAGE).encode("utf-8-sig"),
    "UTF-16": MessageToJson(MESSAGE).encode("utf-16"),
}


def updating(**update):
    return {"header": HEADER, "entity": [{"tripUpdate": update}]}


def decode(body, limits=DEFAULT_LIMITS):
    decoded = decode_body(body if isinstance(body, bytes) else json.dumps(body).encode(), limits)
    return decoded if isinstance(decoded, list) else decoded.decoded


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_message(form, pack):
    assert decode(pack(FORMS[form])) == MESSAGE


def test_a_header_of_any_length_is_not_taken_for_text():
    for length in range(200):  # the byte after the newline becomes "{", "<", a space and so on
        message = FeedMessage(header={"gtfs_realtime_version": "2.0", "feed_version": "v" * length})
        assert decode(message.SerializeToString()) == message


def test_unknown_fields_and_extensions_are_passed_over():
    extended = {**UPDATE, "[transit_realtime.more]": {"a": 1}, "colour": "red"}
    body = {"header": HEADER | {"x": []}, "entity": [{"id": n, "trip_update": extended} for n in "12"], "y": 1}
    assert decode(body) == MESSAGE
    assert decode(PROTOBUF + b"\xca\x3e\x02hi").entity == MESSAGE.entity


def test_strings_that_are_not_utf8_stay_strings():
    update = decode(PROTOBUF.replace(b"AB", b"A\xe9")).entity[1].trip_update
    assert (update.trip.trip_id, update.stop_time_update[0].stop_id) == ("tü", "A\ufffd")
    detour = crowded({"trip_modifications": {"service_dates": ["20300506", "AB"]}}).replace(b"AB", b"A\xe9")
    assert decode(detour).entity[0].trip_modifications.service_dates == ["20300506", "A\ufffd"]


def test_plain_updates():
    updates = [{"run": "a", "delay": 300.0, "from": "X"}, {"run": "b", "cancelled": True}, {"run": "c", "skip": ["Y"]}]
    wanted = [PlainUpdate("a", 300, "X"), PlainUpdate("b", cancelled=True), PlainUpdate("c", skip=["Y"])]
    assert decode({"updates": updates}) == wanted
    assert decode({"updates": []}) == []


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(b"\n"), "is empty"),
        (b"\n<!DOCTYPE html><p>Bad gateway", "HTML or XML page"),
        (b"Invalid key", "plain text"),
        (PROTOBUF[:-3], "cut short: this part needs 3 more bytes"),
        (PROTOBUF + b"\x12\x02\x1a\x05", f"byte {len(PROTOBUF)}: what follows the first 2 entities"),
        (gzip.compress(PROTOBUF)[:-9], "gzip is damaged or cut short"),
        (b"PK\x03\x04\x14\x00\x00\x00", "not a GTFS-Realtime message"),
        (b"\x12\x03\x0a\x011", "has no header"),
        (b'{"header": {', "line 1 column 12"),
        ({"error": "no"}, 'object with "updates"'),
        ({"header": {"incrementality": "DIFFERENTIAL"}}, "DIFFERENTIAL"),
        (b"\x0a\x02\x10\x01", "DIFFERENTIAL"),
        ({"header": HEADER, "entity": {}}, "entity: must be a list"),
        (
            {"header": HEADER, "entity": [{}, {"tripUpdate": {"delay": "soon"}}]},
            "entity[1]: Failed to parse tripUpdate",
        ),
        ({"header": {"timestamp": [1]}}, "header: Failed to parse timestamp"),
        ({"header": {"incrementality": "differential"}}, "header.incrementality: must be one of"),
        ({"header": {"incrementality": float("inf")}}, "header: "),
        (updating(trip={"scheduleRelationship": "CANCELLED"}), "trip.schedule_relationship: must be one of"),
        (updating(stopTimeUpdate=[{}, {"schedule_relationship": "SKIP"}]), "update[1].schedule_relationship: must"),
        ({"updates": [], "source": "x"}, "'source' is not known"),
        ({"updates": [{"run": "a"}, 5]}, "updates[1]: must be an object"),
        ({"updates": [{"delay": 5}]}, 'updates[0]: needs "run"'),
        ({"updates": [{"run": "a", "canceled": True}]}, "updates[0]: 'canceled' is not known"),
        ({"updates": [{"run": "a", "delay": True}]}, "updates[0].delay: must be a whole number"),
        ({"updates": [{"run": "a", "delay": 1.5}]}, "updates[0].delay: must be a whole number"),
        ({"updates": [{"run": "a", "delay": 10**30}]}, "updates[0].delay: must lie within"),
        ({"updates": [{"run": "a", "skip": ["X", 1]}]}, "updates[0].skip[1]: must be a station"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_body_is_refused_with_its_cause(body, cause):
    with pytest.raises(InputError) as caught:
        decode(body)
    assert cause in str(caught.value)


def crowded(entity):
    return ParseDict({"header": HEADER, "entity": [{"id": "1", **entity}]}, FeedMessage()).SerializeToString()


@pytest.mark.parametrize(
    ("body", "limit", "allowed"),
    [
        (PROTOBUF, "max_live_bytes", len(PROTOBUF)),
        (gzip.compress(b'{"updates": []}'.ljust(5000)), "max_live_bytes", 5000),
        (PROTOBUF, "max_live_entities", 2),
        (FORMS["camel case"], "max_live_entities", 2),
        ({"updates": [{"run": "a"}] * 2}, "max_live_entities", 2),
        ({"updates": [{"run": "a", "skip": ["X"] * 20}]}, "max_live_entities", 2),
        (crowded({"trip_update": {"trip": {}, "stop_time_update": [{}] * 20}}), "max_live_entities", 2),
        (crowded({"alert": {"informed_entity": [{}] * 20}}), "max_live_entities", 2),
    ],
    ids=range(8),
)
def test_a_body_may_reach_a_limit_but_not_pass_it(body, limit, allowed):
    decode(body, Limits(**{limit: allowed}))
    with pytest.raises(LimitError) as caught:
        decode(body, Limits(**{limit: allowed - 1}))
    assert caught.value.remedy.limit == limit


@needs_data
@pytest.mark.parametrize("name", ["bart_2019", "caltrain_2023", "halifax_alerts", "sncb", "wmata_2024_1315"])
def test_recordings_decode_as_they_do_in_one_piece(name):
    body = (DATA / "realtime" / f"{name}.pb").read_bytes()
    assert decode(body) == FeedMessage.FromString(body)


def test_protobuf_is_not_loaded_before_a_body_is_read():
    code = "import sys, solver; solver.read_timetable; print('google.protobuf' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT) == "False\n"
