"""The compiled reader of stop updates against protobuf's own, on encodings that are legal but that few writers use."""

import random

import pytest

from solver.runtime.errors import InputError
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.realtime import wire
from solver.timetables.realtime.bodies import decode_body

NUMBERS = [0, 1, 2, 3, 4, 60, -60, 1_900_000_000, 1_900_000_000_000, 2**31, 2**32 + 1, 2**63 - 1, -(2**63)]
# By field number, what it holds: a number, a text, or the fields of a message.
EVENT = {1: int, 2: int, 3: int, 4: int}
STOP_UPDATE = {1: int, 2: EVENT, 3: EVENT, 4: str, 5: int, 6: {1: str, 2: str, 3: int, 4: int}}
ENTITY = {1: str, 2: int, 3: {1: {1: str}, 2: STOP_UPDATE, 5: int}}


def varint(number, padding=0):
    number %= 2**64
    parts = [number >> shift & 0x7F for shift in range(0, max(1, number.bit_length()), 7)]
    parts += [0] * padding if len(parts) < 4 else []
    return bytes([part | 0x80 for part in parts[:-1]] + parts[-1:])


def odd_field(rng, number, kind):
    """Some have the wrong wire type, or lie in a group, so that protobuf passes over them."""

    def tag(wire_type):
        return varint(8 * number + wire_type, rng.choice([0, 0, 0, 1]))

    chance = rng.random()
    if chance < 0.04:
        return rng.choice([tag(1) + rng.randbytes(8), tag(5) + rng.randbytes(4)])
    if chance < 0.08:
        return tag(3) + odd_field(rng, number, kind) + tag(4)
    if kind is int or chance < 0.1:
        return tag(0) + varint(rng.choice(NUMBERS), rng.choice([0, 0, 1]))
    content = rng.choice([b"", b"A", b"B.2", b"t"]) if kind is str else odd_fields(rng, kind)
    return tag(2) + varint(len(content), rng.choice([0, 0, 1])) + content


def odd_fields(rng, kinds):
    """In any order, and some of them twice."""
    numbers = rng.choices([*kinds, 1000], k=rng.randint(0, 6))
    return b"".join(odd_field(rng, number, kinds.get(number, int)) for number in numbers)


def odd_message(rng):
    return b"\x0a\x05\x0a\x032.0" + b"".join(odd_field(rng, 2, ENTITY) for _ in range(rng.randint(1, 6)))


def row_of(update):
    def given(part, name):
        return getattr(part, name) if part.HasField(name) else wire.ABSENT

    def time(event):
        return (event.time // 1000 if event.time > 10**11 else max(event.time, -(10**11))) or wire.ABSENT

    properties = update.stop_time_properties
    return [
        given(update, "stop_sequence"),
        *wire.hash_ids([update.stop_id, properties.assigned_stop_id]).tolist(),
        given(update, "schedule_relationship"),
        given(properties, "pickup_type"),
        given(properties, "drop_off_type"),
        1 if properties.HasField("stop_headsign") else wire.ABSENT,
        *(part for event in (update.arrival, update.departure) for part in (time(event), given(event, "delay"))),
    ]


def check_table(message):
    for number, entity in enumerate(message.decoded.entity):
        assert message.stop_updates_of(number).tolist() == list(map(row_of, entity.trip_update.stop_time_update))
    entities = enumerate(message.decoded.entity)
    assert message.trip_updates == [at for at, one in entities if one.HasField("trip_update") and not one.is_deleted]


@pytest.mark.parametrize("seed", range(3))
def test_both_read_the_same(seed):
    rng, rows = random.Random(seed), 0
    for _ in range(300):
        message = decode_body(odd_message(rng), DEFAULT_LIMITS)
        check_table(message)
        rows += len(message.stop_updates)
    assert rows > 300


def test_a_body_that_is_cut_anywhere_is_refused_or_read_alike():
    rng, refused = random.Random(0), 0
    for body in (odd_message(rng) for _ in range(10)):
        for end in range(len(body)):
            try:
                check_table(decode_body(body[:end], DEFAULT_LIMITS))
            except InputError:
                refused += 1
    assert refused > 100
