"""Live data and other writes through an alias, while it moves from one edition to the next."""

import json
import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise
from threading import Event

import pytest

from tests.support.bundles import of_zips
from tests.support.calls import matrix, ok, problem, upload
from tests.support.feeds import feed, tables
from tests.support.processes import Cluster, is_ready, wait_for

WHEN = {"depart_at": "2030-05-06T08:00"}
PAIR = {"from": "A", "to": "B"} | WHEN
EDITIONS = count()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("aliases"), workers=1) as running:
        _, running.other = running.add_api()
        wait_for(lambda: is_ready(running.other), 380)
        yield running


class Alias:
    """It is written through one API process, and read through another."""

    def __init__(self, cluster, name):
        self.name, self.writer, self.reader = name, cluster.client, cluster.other
        self.url = f"/v1/timetables/{name}"

    def edition(self, *trips):
        content = feed(*trips or ["ab: A 8:00, B 9:00"], f"mark{next(EDITIONS)}: Y 8:00, Z 9:00")
        return self.store(content)

    def store(self, content):
        return upload(self.writer, content, "timetables", solve=False)["id"]

    def switch(self, timetable_id):
        return codes(ok(self.writer.put(f"/v1/aliases/{self.name}", json={"timetable_id": timetable_id})))

    def delay(self, seconds, source="trips", reference=None, **parameters):
        update = {"trip": {"trip_id": "ab", "start_date": "20300506"}, "delay": seconds}
        body = {"header": {"gtfs_realtime_version": "2.0"}, "entity": [{"id": "1", "trip_update": update}]}
        url = f"/v1/timetables/{reference or self.name}/live/{source}"
        return self.writer.put(url, content=json.dumps(body), params=parameters)

    def ask(self, route, reference=None, **parameters):
        return ok(self.reader.get(f"/v1/timetables/{reference or self.name}/{route}", params=parameters))

    def arrival(self, reference=None):
        return self.ask("earliest-arrival", reference, **PAIR)["arrival"][11:16]

    def delete(self, timetable_id):
        assert self.writer.delete(f"/v1/timetables/{timetable_id}").status_code == 204


@pytest.fixture
def alias(cluster, request):
    return Alias(cluster, request.node.name)


def codes(answer):
    return {warning["code"]: warning["examples"] for warning in answer["warnings"]}


def test_sources_follow_their_alias_and_outlive_the_old_edition(cluster, alias):
    old = alias.edition("ab: A 8:00, B 9:00", "cd: C 8:00, D 9:00")
    new = alias.edition("cd: C 8:00, D 9:05", "ab: A 8:00, B 9:10")
    alias.switch(old)
    cancellation = {"run": alias.ask("departures", station="C", **WHEN)["items"][0]["run"], "cancelled": True}
    ok(alias.writer.put(f"{alias.url}/live/desk", json={"updates": [cancellation]}))
    ok(alias.delay(300))
    before = alias.ask("live")
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(alias.ask, "live", after=before["version"], wait=60)
        assert alias.switch(new) == {}
        after = waiting.result()
    assert after["items"] == before["items"] and after["version"] not in (None, before["version"])
    assert [item["alias"] for item in after["items"]] == [alias.name] * 2
    assert (alias.arrival(), alias.arrival(new), alias.arrival(old)) == ("09:15", "09:15", "09:00")
    alias.delete(old)
    assert alias.ask("departures", station="C", cancelled=True, **WHEN)["items"][0]["cancelled"]
    job = ok(
        alias.reader.post(f"{alias.url}/jobs?wait=60", json=WHEN | {"live": True, "sources": ["A"], "targets": ["B"]}),
        202,
    )
    assert (job["live_version"], matrix(alias.reader, job["id"])["values"][0, 0]) == (after["version"], 4500)
    metrics = alias.reader.get("/metrics").text
    assert f'apnp_live_applied{{source="trips",timetable="{new}"}} 1' in metrics and old not in metrics
    assert 0 < cluster.store.ttl(f"apnp:upload:{new}:live:trips") <= 661
    assert alias.writer.delete(f"{alias.url}/live/trips").status_code == 204
    assert alias.arrival() == "09:10"


def test_a_source_follows_only_the_alias_that_it_was_sent_through(cluster, alias):
    old, new, preview = alias.edition(), alias.edition(), Alias(cluster, "preview")
    alias.switch(old)
    preview.switch(old)
    ok(alias.delay(60, "by-id", old))
    ok(alias.delay(120))
    assert preview.arrival() == "09:02"
    assert preview.switch(new) == {"live-left-behind": ["by-id", "trips"]}
    assert (preview.arrival(), alias.arrival()) == ("09:00", "09:02")
    assert alias.switch(new) == {"live-left-behind": ["by-id"]}
    assert (preview.arrival(), alias.arrival(), alias.arrival(old)) == ("09:02", "09:02", "09:01")
    assert alias.switch(new) == {}
    assert alias.writer.delete(f"/v1/aliases/{alias.name}").status_code == 204
    assert preview.arrival() == "09:02"


def test_of_two_sources_with_one_name_the_aliass_stays_unless_it_has_lapsed(alias):
    first, second, third = (alias.edition() for _ in range(3))
    alias.switch(first)
    ok(alias.delay(60))
    ok(alias.delay(120, reference=second))
    assert (alias.switch(second), alias.arrival()) == ({"live-replaced": ["trips"]}, "09:01")
    ok(alias.delay(180, reference=third))
    ok(alias.delay(240, max_age=1))
    ok(alias.delay(240, "late", max_age=1))
    wait_for(lambda: alias.ask("live")["version"] is None)
    assert (alias.switch(third), alias.arrival()) == ({}, "09:03")
    assert codes(alias.ask("journeys", **PAIR)) == {"live-lapsed": ["late"]}


def test_what_applies_is_counted_anew(alias):
    old, renamed = alias.edition(), alias.edition("xy: A 8:00, B 9:00")
    alias.switch(old)
    ok(alias.delay(60))
    for timetable, warnings, counts in (renamed, {"live-unfit": ["trips"]}, (0, 1)), (old, {}, (1, 0)):
        assert alias.switch(timetable) == warnings
        (item,) = alias.ask("live")["items"]
        assert (item["applied"], item["ignored"]) == counts and len(item["warnings"]) == item["ignored"]


def test_answers_warn_if_the_new_edition_knows_none_of_a_sources_trips(alias):
    trips = [f"t{number}" for number in range(12)]
    alias.switch(alias.edition(*(f"{trip}: A 8:{10 + at}, B 9:{10 + at}" for at, trip in enumerate(trips))))
    updates = [
        {"id": trip, "trip_update": {"trip": {"trip_id": trip, "start_date": "20300506"}, "delay": 60}}
        for trip in trips
    ]
    ok(
        alias.writer.put(
            f"{alias.url}/live/trips", json={"header": {"gtfs_realtime_version": "2.0"}, "entity": updates}
        )
    )
    assert alias.switch(alias.edition()) == codes(alias.ask("journeys", **PAIR)) == {"live-unfit": ["trips"]}


def test_a_source_whose_feed_the_edition_lacks_is_left_out_with_a_warning(alias):
    rail, bus = tables("ab: A 8:00, B 9:00"), tables("yz: Y 8:00, Z 9:00")
    old, new = alias.store(of_zips(rail=rail, bus=bus)), alias.store(of_zips(train=rail, bus=bus))
    alias.switch(old)
    ok(alias.delay(60, feed="rail"))
    assert alias.switch(new) == {"live-unfit": ["trips"]}
    job = ok(alias.writer.post(f"{alias.url}/jobs?wait=60", json=WHEN | {"live": True}), 202)
    assert (job["status"], alias.arrival()) == ("succeeded", "09:00")
    for answer in job, alias.ask("journeys", **PAIR), alias.ask("live")["items"][0]:
        (warning,) = (each for each in answer["warnings"] if each["code"] == "live-unfit")
        assert "no `feed` 'rail'" in warning["message"]
    problem(alias.delay(60, feed="rail"), 422)
    assert (alias.switch(old), alias.arrival()) == ({}, "09:01")


def test_a_job_whose_edition_goes_while_its_caller_waits_is_done_on_the_next(cluster, alias):
    old, new = alias.edition(), alias.edition()
    alias.switch(old)
    (worker,) = cluster.workers
    with ThreadPoolExecutor(1) as pool:
        worker.popen.send_signal(signal.SIGSTOP)
        try:
            waiting = pool.submit(alias.reader.post, f"{alias.url}/jobs?wait=60", json=WHEN)
            wait_for(lambda: ok(alias.writer.get("/v1/jobs", params={"timetable_id": old}))["total"])
            alias.switch(new)
            alias.delete(old)
        finally:
            worker.popen.send_signal(signal.SIGCONT)
    job = ok(waiting.result(), 202)
    assert (job["status"], job["timetable_id"]) == ("succeeded", new)


def test_no_write_fails_and_no_answer_lacks_its_delay_while_editions_come_and_go(alias):
    editions, done = [alias.edition() for _ in range(25)], Event()
    alias.switch(editions[0])
    ok(alias.delay(60))

    def send_and_delete():
        ok(alias.delay(60, "passing"))
        assert alias.reader.delete(f"{alias.url}/live/passing").status_code == 204

    def solve():
        assert ok(alias.reader.post(f"{alias.url}/jobs", json=WHEN | {"live": True}), 202)["live_version"]

    def make_scenario():
        body = {"changes": [{"type": "shift", "trips": ["ab"], "seconds": 60}]}
        alias.delete(ok(alias.reader.post(f"{alias.url}/scenarios", json=body), 201)["id"])

    def ask():
        assert alias.arrival() == "09:01"

    def repeat(step):
        step()
        while not done.wait(0.01):
            step()

    with ThreadPoolExecutor(4) as pool:
        repeating = [pool.submit(repeat, step) for step in (send_and_delete, solve, make_scenario, ask)]
        try:
            for old, new in pairwise(editions):
                alias.switch(new)
                wait_for(lambda: alias.writer.delete(f"/v1/timetables/{old}").is_success)  # noqa: B023
        finally:
            done.set()
    for future in repeating:
        future.result()
    assert [item["source"] for item in alias.ask("live")["items"]] == ["trips"]
