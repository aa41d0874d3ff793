"""Sources and rereading, with two API processes and a worker that have all used the older reading."""

import json

import pytest

from solver.timetables.scenarios.scenario import read_changes
from tests.support.calls import matrix, ok, problem, upload
from tests.support.feeds import feed
from tests.support.processes import Cluster, is_ready, wait_for
from worker.backend import Backend
from worker.cache.server import CHUNK_BYTES
from worker.kinds import TIMETABLE
from worker.kinds.kind import SourceFile
from worker.runtime.readings import Reading, ReplacedReadingError
from worker.runtime.settings import Settings
from worker.store.sources import Source, lay_out
from worker.store.uploads import upload_key

WHEN = {"depart_at": "2030-05-06T08:00"}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("readings"), workers=0) as running:
        running.add_worker()
        _, running.strict_client = running.add_api(max_upload_bytes=100, api_keys="write", read_keys="read")
        running.strict_client.headers["Authorization"] = "Bearer write"
        wait_for(lambda: is_ready(running.client) and is_ready(running.strict_client), 380)
        yield running


def misread(cluster, trip):
    """Store a feed whose trip takes an hour, as if an older reader had made half an hour of it."""
    content = feed(f"{trip}: A 8:00, B 9:00")
    right = upload(cluster.client, content, "timetables", solve=False, name=trip)["id"]
    wrong = upload(cluster.client, feed(f"{trip}: A 8:00, B 8:30"), "timetables", solve=False)["id"]
    tokens = [cluster.store.hget(upload_key(each), "token") for each in (right, wrong)]
    cluster.store.hset(upload_key(right), mapping={"token": tokens[1], "reader": 1})
    cluster.store.hset(upload_key(wrong), "token", tokens[0])
    cluster.client.delete(f"/v1/timetables/{wrong}").raise_for_status()
    ok(cluster.client.put(f"/v1/aliases/{trip}", json={"timetable_id": right}))
    return right, content


def travel_times(cluster, *references):
    """What either process answers, from a matrix if there is one and from a search."""
    found, pair = set(), {"from": "A", "to": "B"} | WHEN
    for client in cluster.client, cluster.strict_client:
        for url in (f"/v1/timetables/{reference}" for reference in references):
            found.add(ok(client.get(f"{url}/earliest-arrival", params=pair))["travel_time"])
            found.add(ok(client.get(f"{url}/journeys", params=pair))["journeys"][0]["duration"])
    return found


def solve(client, reference):
    return ok(client.post(f"/v1/timetables/{reference}/jobs?wait=60", json=WHEN), 202)["id"]


def stored_keys(cluster):
    return {key for server in (cluster.store, cluster.cache) for key in server.keys("apnp:*:*")} - {
        b"apnp:uploads:timetable"
    }


@pytest.mark.parametrize("way", ["reread", "upload"])
def test_nothing_of_the_older_reading_serves_the_newer(cluster, way):
    client, before = cluster.client, stored_keys(cluster)
    timetable_id, content = misread(cluster, way)
    url, old_job = f"/v1/timetables/{way}", solve(client, way)
    old_matrix = set(cluster.cache.keys()) - before
    assert travel_times(cluster, timetable_id, way) == {1800}
    assert [warning["code"] for warning in ok(client.get(url))["warnings"]] == ["older-reader"]

    record = ok(client.post(f"{url}/reread")) if way == "reread" else upload(client, content, "timetables", solve=False)
    assert (record["id"], record["name"], record["warnings"]) == (timetable_id, way, [])
    assert record["reader_version"] == TIMETABLE.reader_version
    problem(client.get(f"/v1/jobs/{old_job}"), 404)
    assert travel_times(cluster, timetable_id, way) == {3600}
    new_job = solve(cluster.strict_client, way)
    assert old_matrix and not old_matrix & set(cluster.cache.keys())  # so a late block cannot overwrite the new one
    assert matrix(client, new_job)["values"][0, 1] == 3600
    assert travel_times(cluster, timetable_id, way) == {3600}

    assert ok(client.post(f"{url}/reread")) == ok(client.get(url))
    assert ok(client.get(f"/v1/jobs/{new_job}"))["status"] == "succeeded"
    assert client.get(f"{url}/source").content == content
    client.delete(f"/v1/aliases/{way}")
    client.delete(f"/v1/timetables/{timetable_id}")
    assert stored_keys(cluster) <= before


def test_a_plan_or_a_job_of_the_older_reading_cannot_run_after_the_switch(cluster):
    timetable_id, _ = misread(cluster, "planned")
    backend, older = Backend(Settings(**cluster.settings)), Reading(timetable_id, 1)
    plan = backend.plan(TIMETABLE, older, TIMETABLE.pose(backend.uploads.load(TIMETABLE, older), WHEN))
    job = backend.jobs.start(plan)
    ok(cluster.client.post("/v1/timetables/planned/reread"))
    with pytest.raises(ReplacedReadingError):
        backend.jobs.start(plan)
    backend.uploads.load(TIMETABLE, Reading(timetable_id, TIMETABLE.reader_version))
    with pytest.raises(ReplacedReadingError):
        backend.matrix_of(job)


def test_a_refused_or_failed_reread_loses_nothing(cluster):
    client, url = cluster.client, "/v1/timetables/kept"
    _, content = misread(cluster, "kept")
    job_id = solve(client, "kept")
    record, before = ok(client.get(url)), stored_keys(cluster)
    problem(cluster.strict_client.post(f"{url}/reread", headers={"Authorization": "Bearer read"}), 403)
    assert "APNP_MAX_UPLOAD_BYTES" in problem(cluster.strict_client.post(f"{url}/reread"), 413)["detail"]
    cluster.store.config_set("maxmemory", int(cluster.store.info("memory")["used_memory"] / 0.9))
    try:
        problem(client.post(f"{url}/reread"), 507)
    finally:
        cluster.store.config_set("maxmemory", 0)
    (key,) = (key for key in cluster.store.keys("apnp:source:*") if cluster.store.get(key) == content)
    cluster.store.set(key, content[:200])  # a file that this reader refuses
    problem(client.post(f"{url}/reread"), 422)
    assert (ok(client.get(url)), stored_keys(cluster)) == (record, before)
    assert ok(client.get(f"/v1/jobs/{job_id}"))["status"] == "succeeded" and travel_times(cluster, "kept") == {1800}


def test_a_long_source_comes_back_as_it_was_sent_with_its_name(cluster):
    content = ("from,to,departure,arrival\r\n" + "Zürich,B,8:00,9:00\r\n" * 120_000).encode("latin-1")
    assert len(content) > 2 * CHUNK_BYTES
    record = ok(cluster.client.post("/v1/timetables?solve=false", files={"file": ("Zürich 1.csv", content)}), 201)
    answer = cluster.client.get(f"/v1/timetables/{record['id']}/source")
    assert answer.content == content
    assert answer.headers["content-disposition"] == "attachment; filename*=UTF-8''Z%C3%BCrich%201.csv"


def test_a_source_holds_several_files_and_its_options(cluster):
    files = [SourceFile("a", b"a" * (CHUNK_BYTES + 1)), SourceFile(None, b""), SourceFile("c", b"c")]
    stored, chunks = lay_out(Source(files, {"columns": "2,1"}))
    cluster.store.mset(chunks)
    assert stored.from_json(stored.to_json()).fetch(cluster.store) == Source(files, {"columns": "2,1"})
    cluster.store.delete(*chunks)


def test_a_full_store_of_an_older_format_is_stamped_too(cluster):
    cluster.store.set("apnp:format", 1)
    cluster.store.config_set("maxmemory", 1)
    try:
        Backend(Settings(**cluster.settings)).connections.check_format()
    finally:
        cluster.store.config_set("maxmemory", 0)
    assert int(cluster.store.get("apnp:format")) > 1


@pytest.mark.parametrize(
    ("files", "station"),
    [
        ({"one.zip": feed("t: A 8:00, B 9:00"), "two.zip": feed("t: B 8:00, C 9:00")}, "two:C"),
        ({"list.csv": "from,to,departure,arrival\nŁódź,b,8:00,9:00\n".encode("cp1250")}, "Łódź"),
    ],
    ids=["several files", "an encoding"],
)
def test_a_reread_takes_all_files_and_the_options_of_the_upload(cluster, files, station):
    parts = [("file", named) for named in files.items()]
    record = ok(cluster.client.post("/v1/timetables?solve=false&encoding=cp1250", files=parts), 201)
    cluster.store.hset(upload_key(record["id"]), "reader", 1)
    url = f"/v1/timetables/{record['id']}"
    assert ok(cluster.client.post(f"{url}/reread")) | {"job": None} == record
    assert station in [each["id"] for each in ok(cluster.client.get(f"{url}/stations"))["items"]]


@pytest.mark.parametrize("is_feed", [True, False])
def test_a_record_that_was_stored_without_feeds_lists_them(cluster, is_feed):
    content = feed("old: A 8:00, B 9:00") if is_feed else "from,to,departure,arrival\nold,b,8:00,9:00\n"
    record = upload(cluster.client, content, "timetables", solve=False)
    stored = json.loads(cluster.store.hget(upload_key(record["id"]), "record"))
    assert len(stored.pop("feeds")) == is_feed
    cluster.store.hset(upload_key(record["id"]), "record", json.dumps(stored))
    assert ok(cluster.client.get(f"/v1/timetables/{record['id']}"))["feeds"] == record["feeds"]


def scenario_of(cluster, base, *changes):
    return ok(cluster.client.post(f"/v1/timetables/{base}/scenarios", json={"changes": changes}), 201)


@pytest.mark.parametrize("way", ["base", "scenario", "sent-again"])
def test_scenarios_change_their_reading_with_their_base(cluster, way):
    client, before = cluster.client, stored_keys(cluster)
    base, content = misread(cluster, way)
    first = scenario_of(cluster, base, {"type": "speed", "trips": [way], "factor": 2})["id"]
    second = scenario_of(cluster, first, {"type": "shift", "trips": [way], "seconds": 60})
    url, old_job = f"/v1/timetables/{second['id']}", solve(client, second["id"])
    assert (second["reader_version"], second["warnings"][-1]["code"]) == (1, "older-reader")
    assert travel_times(cluster, first) == {900} and 960 in travel_times(cluster, second["id"])

    if way == "sent-again":
        upload(client, content, "timetables", solve=False)
    else:
        ok(client.post(f"/v1/timetables/{base if way == 'base' else second['id']}/reread"))
    assert ok(client.get(url)) == second | {"reader_version": TIMETABLE.reader_version, "warnings": []}
    problem(client.get(f"/v1/jobs/{old_job}"), 404)
    assert travel_times(cluster, first) == {1800} and travel_times(cluster, second["id"]) == {1800, 1860}
    assert matrix(client, solve(client, second["id"]))["values"][0, 1] == 1860
    client.delete(f"/v1/aliases/{way}")
    problem(client.delete(f"/v1/timetables/{first}"), 409)
    for each in second["id"], first, base:
        client.delete(f"/v1/timetables/{each}").raise_for_status()
    assert stored_keys(cluster) <= before


def test_a_scenario_that_would_not_fit_stops_a_reread(cluster):
    base, _ = misread(cluster, "unfit")
    slower = [{"type": "speed", "trips": ["unfit"], "factor": factor} for factor in (0.01, 0.1)]
    scenario = scenario_of(cluster, base, *slower)["id"]  # 500 hours, and 1,000 under the newer reader
    assert scenario in problem(cluster.client.post("/v1/timetables/unfit/reread"), 409)["detail"]
    assert travel_times(cluster, base) == {1800}


def test_no_scenario_is_stored_of_a_reading_that_has_gone(cluster):
    base, _ = misread(cluster, "raced")
    uploads, older = Backend(Settings(**cluster.settings)).uploads, Reading(base, 1)
    model, changes = uploads.load(TIMETABLE, older), read_changes([{"type": "close", "stations": ["A"]}])
    ok(cluster.client.post("/v1/timetables/raced/reread"))
    with pytest.raises(ReplacedReadingError):
        uploads.scenarios.save(older, model, None, changes)
    cluster.client.delete("/v1/aliases/raced")
    cluster.client.delete(f"/v1/timetables/{base}").raise_for_status()
    assert uploads._connections.run("publish_scenario", "late", "timetable", "{}", base, 2) is None
    assert not cluster.store.exists(upload_key("late"), upload_key(base) + ":scenarios")


def test_a_key_that_only_reads_makes_no_scenario(cluster):
    problem(cluster.strict_client.post("/v1/timetables/any/scenarios", headers={"Authorization": "Bearer read"}), 403)
