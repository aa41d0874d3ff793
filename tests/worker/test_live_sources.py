"""Live data on real processes: two APIs, of which one has keys and low limits, and two workers."""

import gzip
import json
import signal
import time
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from threading import Event

import pytest
from prometheus_client.parser import text_string_to_metric_families
from redis import RedisError

from tests.support.calls import matrix, ok, problem, upload
from tests.support.feeds import feed
from tests.support.processes import Cluster, is_ready, wait_for
from worker.backend import Backend
from worker.kinds import TIMETABLE
from worker.live.store import ReplacedSourceError
from worker.runtime.errors import WrongStateError
from worker.runtime.readings import Reading
from worker.runtime.settings import Settings
from worker.store.entries import upload_key

WHEN = {"depart_at": "2030-05-06T08:00"}
PAIR = {"from": "A", "to": "B"} | WHEN
PLANNED = 3600


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("live"), workers=0) as running:
        running.workers = [running.add_worker(), running.add_worker()]
        _, running.strict = running.add_api(api_keys="write", read_keys="read", max_live_sources=2, max_live_bytes=5000)
        running.strict.headers["Authorization"] = "Bearer write"
        running.wait_for_workers(2)
        wait_for(lambda: is_ready(running.strict), 380)
        yield running


class Line:
    """A timetable of its own for each test. The train `ab` takes an hour, and so does `cd`."""

    def __init__(self, cluster, name):
        self.cluster, self.client = cluster, cluster.client
        self.content = feed("ab: A 8:00, B 9:00", "cd: C 8:00, D 9:00", f"{name}: E 8:00, F 9:00")
        self.id = upload(self.client, self.content, "timetables", solve=False)["id"]
        self.url = f"/v1/timetables/{self.id}"

    def put(self, body, source="trips", client=None, **parameters):
        return (client or self.client).put(f"{self.url}/live/{source}", content=body, params=parameters)

    def delay(self, seconds, source="trips", **parameters):
        return ok(self.put(delays(ab=seconds), source, **parameters))["version"]

    def ask(self, route, client=None, **parameters):
        return ok((client or self.client).get(f"{self.url}/{route}", params=parameters))

    def seen(self, **parameters):
        """The delays and versions that either process answers, from a matrix if there is one and from a search."""
        found = set()
        for client in self.cluster.strict, self.client:
            cell = self.ask("earliest-arrival", client, **PAIR, **parameters)
            found.add((cell["travel_time"] - PLANNED, cell["live_version"]))
            journeys = self.ask("journeys", client, **PAIR, **parameters)
            assert journeys["journeys"][0]["arrival"] == cell["arrival"]
            assert journeys["live_version"] == cell["live_version"]
        return found

    def solve(self, **options):
        job = ok(self.client.post(f"{self.url}/jobs?wait=60", json=WHEN | options), 202)
        assert job["status"] == "succeeded", job
        return job

    def metrics(self, source):
        return {
            sample.name: sample.value
            for family in text_string_to_metric_families(self.cluster.strict.get("/metrics").text)
            for sample in family.samples
            if sample.labels == {"timetable": self.id, "source": source}
        }

    def delay_in(self, job, client=None):
        return matrix(client or self.client, job["id"])["values"][0, 1] - PLANNED


@pytest.fixture
def line(cluster, request):
    return Line(cluster, request.node.name)


def delays(**seconds_by_trip):
    entities = [
        {"id": trip, "trip_update": {"trip": {"trip_id": trip, "start_date": "20300506"}, "delay": seconds}}
        for trip, seconds in seconds_by_trip.items()
    ]
    return json.dumps({"header": {"gtfs_realtime_version": "2.0", "timestamp": 1904284000}, "entity": entities})


def pinned(cluster):
    return set(cluster.store.keys("apnp:pinned:*"))


def file_of(cluster):
    return b"".join(path.read_bytes() for path in sorted(cluster.folder.glob("appendonlydir/*.aof")))


def restart_store(cluster):
    def answers():
        with suppress(RedisError):
            return cluster.store.dbsize()

    cluster.store_server.kill()
    cluster.store_server.start()
    wait_for(answers)
    wait_for(lambda: is_ready(cluster.client) and is_ready(cluster.strict))


@contextmanager
def frozen(process):
    process.popen.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.popen.send_signal(signal.SIGCONT)


def test_every_api_process_sees_an_update_at_once(cluster, line):
    assert line.ask("live") == {"version": None, "items": [], "total": 0}
    assert line.seen() == {(0, None)}
    versions = set()
    for seconds, client in (60, cluster.client), (120, cluster.strict), (180, cluster.client):
        update = ok(line.put(gzip.compress(delays(ab=seconds, unknown=5).encode()), client=client))
        assert line.seen() == {(seconds, update["version"])}
        versions.add(update["version"])
    assert len(versions) == 3
    assert (update["source"], update["applied"], update["ignored"], update["alerts"]) == ("trips", 1, 1, 0)
    assert (update["timestamp"], update["max_age"], len(update["warnings"])) == (1904284000, 600, 1)
    version = update.pop("version")
    assert line.ask("live", cluster.strict) == {"version": version, "items": [update], "total": 1}
    assert line.seen(live=False) == {(0, None)}

    board = line.ask("departures", station="A", **WHEN)
    run = f"runs/{board['items'][0]['run']}"
    assert board["items"][0]["departure_delay"] == line.ask(run)["stops"][0]["departure_delay"] == 180
    assert line.ask(run, live=False)["stops"][0]["departure_delay"] is None
    assert line.ask("reachable", **{"from": "A"}, **WHEN)["items"][0]["travel_time"] == PLANNED + 180

    assert cluster.strict.delete(f"{line.url}/live/trips").status_code == 204
    assert line.seen() == {(0, None)}
    problem(line.client.delete(f"{line.url}/live/trips"), 404)


def test_either_worker_sees_an_update_at_once(cluster, line):
    for seconds, (busy, other) in (60, cluster.workers), (120, cluster.workers[::-1]):
        with frozen(other):
            version = line.delay(seconds)
            job = line.solve(live=True)
        assert (line.delay_in(job), job["live_version"]) == (seconds, version)
        wait_for(lambda: job["id"] in busy.output())  # noqa: B023


def test_no_query_sees_half_of_an_update(cluster, line):
    done, sent = Event(), {None: 0}

    def keep_asking():
        answers = []
        while not done.is_set():
            answers.append(line.ask("earliest-arrival", cluster.strict, **PAIR))
        return answers

    with ThreadPoolExecutor(2) as pool:
        askers = [pool.submit(keep_asking) for _ in range(2)]
        try:
            for seconds in range(1, 60):
                sent[line.delay(seconds)] = seconds
        finally:
            done.set()
    answers = [answer for asker in askers for answer in asker.result()]
    assert any(answer["live_version"] for answer in answers)
    assert all(answer["travel_time"] == PLANNED + sent[answer["live_version"]] for answer in answers)


def test_a_process_reads_only_the_changed_source_and_lets_go_of_the_older_version(cluster, line):
    backend, reading = Backend(Settings(**cluster.settings)), Reading(line.id, TIMETABLE.reader_version)
    model, versions = backend.uploads.load(TIMETABLE, reading), backend.live_versions

    def state_after(seconds, source):
        line.delay(seconds, source)
        return dict(backend.live_store.all_states())[line.id]

    line.delay(1, "steady")
    first = state_after(2, "busy")
    older = weakref.ref(versions.for_queries(reading, model, first).live)
    steady = older().sources["steady"]
    assert versions.at_hand(reading, first).live is versions.for_job(reading, model, first) is older()
    missed, last = state_after(3, "busy"), state_after(4, "busy")
    with pytest.raises(ReplacedSourceError):
        versions.for_queries(reading, model, missed)
    assert versions.for_queries(reading, model, last).live.sources["steady"] is steady
    assert older() is None

    state = state_after(5, "busy")
    model.limits = replace(model.limits, max_live_bytes=10)
    with pytest.raises(WrongStateError, match=r"busy.*live=false"):
        versions.for_queries(reading, model, state)


def test_a_refused_update_changes_nothing(cluster, line):
    version, strict = line.delay(60), cluster.strict
    before = line.ask("live")
    for broken in b"\x0a\xff\xff", delays(ab=120)[:-9], gzip.compress(delays(ab=120).encode())[:-9]:
        problem(line.put(broken), 422)
    problem(line.put(delays(ab=120), feed="nowhere"), 422)
    problem(line.put(delays(ab=120), max_age=-1), 422)
    problem(line.put(delays(ab=120), "a:b"), 422)
    assert "APNP_MAX_LIVE_BYTES" in problem(line.put(delays(ab=120) + " " * 5000, client=strict), 413)["detail"]
    for key, status in ("read", 403), ("wrong", 401):
        headers = {"Authorization": f"Bearer {key}"}
        problem(strict.put(f"{line.url}/live/trips", content=delays(ab=120), headers=headers), status)
        problem(strict.delete(f"{line.url}/live/trips", headers=headers), status)
    assert ok(strict.get(f"{line.url}/live", headers={"Authorization": "Bearer read"})) == before
    assert line.seen() == {(60, version)}
    problem(line.client.put(f"/v1/timetables/{'0' * 32}/live/trips", content=delays(ab=1)), 404)
    problem(line.client.get("/v1/timetables/nowhere/live"), 404)


def test_another_agencys_message_is_refused_and_the_source_stays(line):
    version, before = line.delay(60), line.ask("live")
    foreign = {f"bus{number}": 60 for number in range(12)}
    assert "knows none of the message's 12 trips" in problem(line.put(delays(**foreign)), 422)["detail"]
    assert (line.ask("live"), line.seen()) == (before, {(60, version)})
    assert ok(line.put(delays(ab=120, **foreign)))["ignored"] == 12


def test_sources_are_limited_in_number_and_the_last_name_wins(cluster, line):
    line.delay(120, "b")
    version = line.delay(60, "a")
    assert line.seen() == {(120, version)}
    assert "APNP_MAX_LIVE_SOURCES" in problem(line.put(delays(ab=9), "c", cluster.strict), 413)["detail"]
    version = ok(line.put(delays(cd=9), "b", cluster.strict))["version"]
    assert line.seen() == {(60, version)}


def test_a_source_lapses_and_a_waiting_client_hears_of_each_change(cluster, line):
    run = line.ask("departures", station="C", **WHEN)["items"][0]["run"]
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(line.ask, "live", cluster.strict, wait=60)
        plain = ok(line.put(json.dumps({"updates": [{"run": run, "delay": 30}]}), "desk"))
        assert (waiting.result()["version"], plain["max_age"]) == (plain["version"], 0)
    assert line.ask("live", after=plain["version"], wait=0.01)["version"] == plain["version"]

    state = line.ask("live", after=line.delay(60, max_age=2), wait=60)
    assert [(item["source"], item["lapsed"]) for item in state["items"]] == [("desk", False), ("trips", True)]
    assert line.seen() == {(0, state["version"])}
    line.client.delete(f"{line.url}/live/desk")
    assert line.seen() == {(0, None)}
    for answer in line.ask("journeys", **PAIR), line.ask("earliest-arrival", **PAIR), line.solve(live=True):
        assert [(warning["code"], warning["examples"]) for warning in answer["warnings"]] == [
            ("live-lapsed", ["trips"])
        ]
    assert line.ask("journeys", **PAIR, live=False)["warnings"] == []
    line.delay(60)
    assert line.ask("journeys", **PAIR)["warnings"] == []


def test_a_matrix_serves_only_its_own_version(line):
    def server(**parameters):
        return line.ask("earliest-arrival", **PAIR, **parameters)["job_id"]

    version = line.delay(60)
    planned = line.solve()
    assert (planned["live_version"], line.delay_in(planned)) == (None, 0)
    assert (server(), server(live=False)) == (None, planned["id"])
    live = line.solve(live=True)
    assert (server(), server(live=False)) == (live["id"], planned["id"])
    assert line.seen() == {(60, version)}
    assert upload(line.client, line.content, "timetables", live=True, **WHEN)["job"]["id"] == live["id"]
    version = line.delay(120)
    assert (server(), line.seen()) == (None, {(120, version)})
    line.client.delete(f"{line.url}/live/trips")
    assert server() == planned["id"]


def test_a_live_jobs_matrix_never_changes(cluster, line):
    before = pinned(cluster)
    version = line.delay(60)
    first, second = line.solve(live=True), line.solve(live=True, min_transfer=1)
    held = pinned(cluster) - before
    assert len(held) == 2  # one body, and the set of its jobs
    line.delay(120)
    later = line.solve(live=True)
    line.client.delete(f"{line.url}/live/trips")
    ok(line.client.delete(f"/v1/jobs/{second['id']}?purge=true"))
    restart_store(cluster)
    cluster.cache.flushall()
    assert (line.delay_in(first, cluster.strict), line.delay_in(later, cluster.strict)) == (60, 120)
    assert ok(line.client.get(f"/v1/jobs/{first['id']}"))["live_version"] == version
    ok(line.client.delete(f"/v1/jobs/{first['id']}?purge=true"))
    assert not held & pinned(cluster)


def test_a_restart_keeps_what_never_lapses_and_brings_back_nothing_that_was_replaced(cluster, line):
    cluster.store.config_set("aof-use-rdb-preamble", "no")
    line.delay(60, "kept", max_age=0)
    line.delay(1, "once-lasting", max_age=0)
    line.delay(2, "once-lasting")
    line.delay(3, "deleted", max_age=0)
    line.delay(4, "rewritten")
    line.delay(5, "rewritten-and-deleted")
    cluster.store.bgrewriteaof()
    wait_for(lambda: not cluster.store.info("persistence")["aof_rewrite_in_progress"])
    line.delay(6, "rewritten")
    line.delay(7, "late-lasting", max_age=0)
    line.delay(8, "late-lasting")
    line.delay(9, "usual")
    line.delay(10, "usual")
    for name in "deleted", "rewritten-and-deleted", "once-lasting":
        assert line.client.delete(f"{line.url}/live/{name}").status_code == 204
    restart_store(cluster)
    state = line.ask("live")
    lost = ["late-lasting", "rewritten", "usual"]
    assert {item["source"]: item["lapsed"] for item in state["items"]} == {"kept": False} | dict.fromkeys(lost, True)
    assert line.seen() == {(60, state["version"])}
    assert len(cluster.store.keys(f"{upload_key(line.id)}:live:*")) == 1
    assert [(each["code"], each["examples"]) for each in line.ask("journeys", **PAIR)["warnings"]] == [
        ("live-lapsed", lost)
    ]
    assert line.metrics("usual")["apnp_live_lapsed"] == 1
    version = line.delay(11, "usual")
    assert line.seen() == {(11, version)}


def test_a_source_is_listed_under_the_new_edition_after_a_restart(cluster, line):
    client, new, url = line.client, Line(cluster, "restarted"), "/v1/timetables/restarted"
    ok(client.put(f"{line.url}/live/trips", content=delays(ab=1)))
    for timetable in line, new:
        ok(client.put("/v1/aliases/restarted", json={"timetable_id": timetable.id}))
        if timetable is line:
            ok(client.put(f"{url}/live/trips", content=delays(ab=2)))
            ok(client.put(f"{url}/live/kept", content=delays(ab=60), params={"max_age": 0}))
    for timetable, other in (new, line), (line, new):
        restart_store(cluster)
        state = timetable.ask("live")
        assert [(item["source"], item["lapsed"]) for item in state["items"]] == [("kept", False), ("trips", True)]
        assert (timetable.seen(), other.ask("live")["items"]) == ({(60, state["version"])}, [])
        ok(client.put("/v1/aliases/restarted", json={"timetable_id": other.id}))


def test_two_thousand_updates_take_no_more_room_than_twenty(cluster, line):
    def room_after(count):
        """Workers write heartbeats to the file meanwhile, so only what names the timetable is counted there."""
        for number in range(count):
            line.delay(100 + number % 900)
        keys = cluster.store.keys("apnp:*:*")
        return len(keys), sum(map(cluster.store.memory_usage, keys)), file_of(cluster).count(line.id.encode())

    keys, memory, mentions = room_after(20)
    later_keys, later_memory, later_mentions = room_after(1980)
    assert later_keys == keys and later_mentions == mentions > 0
    assert later_memory <= memory + 64  # a time of receipt may have more digits


def test_live_data_that_was_sent_by_id_stays_with_its_timetable_until_that_is_deleted(cluster, line):
    client, other, before = line.client, Line(cluster, "other"), pinned(cluster)
    ok(client.put("/v1/aliases/rail", json={"timetable_id": line.id}))
    version = line.delay(60)
    assert ok(client.get("/v1/timetables/rail/journeys", params=PAIR))["live_version"] == version
    ok(client.put("/v1/aliases/rail", json={"timetable_id": other.id}))
    assert ok(client.get("/v1/timetables/rail/journeys", params=PAIR))["live_version"] is None

    job = line.solve(live=True)
    cluster.store.hset(upload_key(line.id), "reader", 1)
    upload(client, line.content, "timetables", solve=False)  # which reads it anew
    assert pinned(cluster) > before and line.seen() == {(60, version)}
    assert ok(client.get(f"/v1/jobs/{job['id']}"))["live_version"] == version

    assert client.delete(line.url).status_code == 204
    assert pinned(cluster) == before and not cluster.store.keys(f"*{line.id}*")
    upload(client, line.content, "timetables", solve=False)
    assert line.seen() == {(0, None)}


def test_a_full_store_refuses_updates_but_answers_and_deletes(cluster, line):
    version = line.delay(60)
    cluster.store.config_set("maxmemory", 1000)
    try:
        problem(line.put(delays(ab=120)), 507)
        problem(line.client.post(f"{line.url}/jobs", json={"live": True}), 507)
        assert line.seen() == {(60, version)}
        assert line.client.delete(f"{line.url}/live/trips").status_code == 204
    finally:
        cluster.store.config_set("maxmemory", 0)
    assert line.seen() == {(0, None)}


def test_alerts_are_listed_and_shown_on_boards(cluster, line):
    assert line.ask("alerts")["items"] == []
    texts = [{"text": "No lift", "language": "en"}, {"text": "Kein Lift", "language": "de"}]
    alert = {"informed_entity": [{"stop_id": "A"}], "header_text": {"translation": texts}}
    body = json.loads(delays()) | {"entity": [{"id": "lift", "alert": alert}]}
    update = ok(line.put(json.dumps(body), "alerts"))
    listed = line.ask("alerts", cluster.strict, station="A", lang="de")
    assert (update["alerts"], listed["live_version"]) == (1, update["version"])
    assert [item["header"] for item in listed["items"]] == ["Kein Lift"]
    assert line.ask("departures", station="A", lang="de", **WHEN)["items"][0]["alerts"] == listed["items"]
    assert line.ask("alerts", station="C")["items"] == []


def test_metrics_give_each_sources_age_and_counts(cluster, line):
    ok(line.put(delays(ab=60, cd=60, unknown=5)))
    samples = line.metrics("trips")
    assert samples.pop("apnp_live_message_age_seconds") == pytest.approx(time.time() - 1904284000, abs=600)
    assert 0 < samples.pop("apnp_live_age_seconds") < 600
    assert samples == {"apnp_live_applied": 2, "apnp_live_ignored": 1, "apnp_live_lapsed": 0}
