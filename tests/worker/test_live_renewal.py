"""Which messages renew a live source."""

import json
from itertools import pairwise

import pytest

from tests.support.calls import ok, upload
from tests.support.feeds import feed
from tests.support.processes import wait_for

NOW = 1904284000
PAIR = {"from": "A", "to": "B", "depart_at": "2030-05-06T08:00"}


@pytest.fixture
def url(client, request):
    content = feed("ab: A 8:00, B 9:00", f"{request.node.originalname}: E 8:00, F 9:00")
    address = f"/v1/timetables/{upload(client, content, 'timetables', solve=False)['id']}"
    yield address
    client.delete(address)


def message(timestamp, *entities):
    return json.dumps({"header": {"gtfs_realtime_version": "2.0", "timestamp": timestamp}, "entity": entities})


def delay(timestamp, seconds=60):
    update = {"trip": {"trip_id": "ab", "start_date": "20300506"}, "delay": seconds}
    return message(timestamp, {"id": "1", "trip_update": update})


def at(*offsets):
    return [delay(NOW + offset) for offset in offsets]


STORIES = {
    "advancing": (at(0, 30, 60), [True, True]),
    "frozen": (at(0, 0, 0, 30), [False, False, True]),
    "a frozen timestamp": ([delay(NOW, 60), delay(NOW, 120)], [False]),
    "two frozen servers": (at(0, -10, 0, -10, 0), [False] * 4),
    "a clock that was set back": (at(0, -600, -570), [False, True]),
    "one timestamp far ahead": (at(0, 86_400, 30, 60), [True] * 3),
    "another recording": (at(0, -86_400, -86_400), [True, False]),
    "trips without a timestamp": ([delay(None, seconds) for seconds in (60, 60, 120, 60)], [False, True, True]),
    "alerts without a timestamp": ([message(None, {"id": "1", "alert": {}})] * 2, [True]),
    "plain updates": (['{"updates": [{"run": "gone", "delay": 60}]}'] * 2, [True]),
}


@pytest.mark.parametrize("story", STORIES)
def test_only_news_renews_a_source(client, url, story):
    bodies, renews = STORIES[story]
    received = [ok(client.put(f"{url}/live/trips", content=body))["received"] for body in bodies]
    assert [later != earlier for earlier, later in pairwise(received)] == renews


def test_a_frozen_publisher_lapses_and_comes_back_with_its_next_message(client, url):
    def put(timestamp):
        return ok(client.put(f"{url}/live/trips?max_age=2", content=delay(timestamp)))

    def seen():
        answer = ok(client.get(f"{url}/earliest-arrival", params=PAIR))
        return answer["travel_time"] - 3600, [warning["code"] for warning in answer["warnings"]]

    assert not put(NOW)["lapsed"]
    wait_for(lambda: put(NOW)["lapsed"])
    again = put(NOW)
    assert (again["version"], [warning["code"] for warning in again["warnings"]]) == (None, ["live-not-renewed"])
    assert seen() == (0, ["live-lapsed"])
    assert not put(NOW + 30)["lapsed"]
    client.delete(f"{url}/live/trips")
    ok(client.put(f"{url}/live/trips", content=delay(NOW)))
    assert seen() == (60, [])
