"""Sources and reading them anew, with two API processes and a worker that have all used the older reading."""

import signal
from functools import partial

import pytest

from solver.timetables.scenarios.scenario import read_changes
from tests.support.calls import matrix, ok, problem, upload
from tests.support.feeds import feed
from tests.support.processes import Cluster, is_ready, wait_for
from worker.backend import Backend
from worker.cache.server import CHUNK_BYTES
from worker.jobs.leases import claim
from worker.kinds import TIMETABLE
from worker.kinds.kind import SourceFile
from worker.opening import is_up_to_date, open_store, read_anew
from worker.runtime.errors import UnknownIdError
from worker.runtime.readings import Reading, ReplacedReadingError
from worker.runtime.settings import Settings
from worker.store.entries import upload_key
from worker.store.sources import Source, StoredSource, lay_out

WHEN = {"depart_at": "2030-05-06T08:00"}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("readings"), workers=0) as running:
        running.workers = [running.add_worker()]
        _, running.strict_client = running.add_api(api_keys="write", read_keys="read")
        running.strict_client.headers["Authorization"] = "Bearer write"
        wait_for(lambda: is_ready(running.client) and is_ready(running.strict_client), 380)
        yield running


@pytest.fixture
def backend(cluster):
    return Backend(Settings(**cluster.settings))


class Misread:
    """A feed whose trip takes an hour, stored without its source as if an older reader had made half an hour of it.

    That reader also found a train to station 0, which comes first in every matrix.
    """

    def __init__(self, cluster, trip):
        client, store, self.content = cluster.client, cluster.store, feed(f"{trip}: A 8:00, B 9:00")
        self.id = upload(client, self.content, "timetables", solve=False, name=trip)["id"]
        wrong = upload(client, feed(f"{trip}: A 8:00, B 8:30", "ghost: B 8:40, 0 8:50"), "timetables", solve=False)
        self.store, self.key, other = store, upload_key(self.id), upload_key(wrong["id"])
        self.source = store.hget(self.key, "source")
        tokens = store.hget(self.key, "token"), store.hget(other, "token")
        store.hset(self.key, mapping={"token": tokens[1], "reader": 1})
        store.hset(other, "token", tokens[0])
        store.hdel(self.key, "source")
        client.delete(f"/v1/timetables/{wrong['id']}").raise_for_status()
        ok(client.put(f"/v1/aliases/{trip}", json={"timetable_id": self.id}))
        self.source_key = StoredSource.from_json(self.source).key_of(0)

    def make_stale(self):
        self.store.hset(self.key, "source", self.source)

    def read_anew(self, backend):
        self.make_stale()
        backend.uploads.read_anew(TIMETABLE, self.id)


def travel_times(cluster, *references):
    """What either process answers, from a matrix if there is one and from a search."""
    found, pair = set(), {"from": "A", "to": "B"} | WHEN
    for client in cluster.client, cluster.strict_client:
        for url in (f"/v1/timetables/{reference}" for reference in references):
            found.add(ok(client.get(f"{url}/earliest-arrival", params=pair))["travel_time"])
            found.add(ok(client.get(f"{url}/journeys", params=pair))["journeys"][0]["duration"])
    return found


def solve(client, reference, **options):
    return ok(client.post(f"/v1/timetables/{reference}/jobs?wait=60", json=WHEN | options), 202)["id"]


def stored_keys(cluster):
    return {key for server in (cluster.store, cluster.cache) for key in server.keys("apnp:*:*")} - {
        b"apnp:uploads:timetable"
    }


def a_to_b(client, job_id):
    return ok(client.get(f"/v1/jobs/{job_id}/matrix?sources=A&targets=B"))["values"][0][0]


def warning_codes(client, reference):
    return [warning["code"] for warning in ok(client.get(f"/v1/timetables/{reference}"))["warnings"]]


@pytest.mark.parametrize("way", ["start", "upload"])
def test_nothing_of_the_older_reading_serves_the_newer_and_its_jobs_stay(cluster, backend, way):
    client, before = cluster.client, stored_keys(cluster)
    timetable = Misread(cluster, way)
    url, job_id = f"/v1/timetables/{way}", solve(client, way)
    old_matrix = set(cluster.cache.keys()) - before
    assert travel_times(cluster, timetable.id, way) == {1800}
    assert ok(client.get(f"/v1/jobs/{job_id}/summary"))["total"] == 3

    if way == "start":
        timetable.make_stale()
        open_store(backend.connections)
    else:
        cluster.store.delete(timetable.source_key)
        upload(client, timetable.content, "timetables", solve=False)
    record = ok(client.get(url))
    assert (record["id"], record["name"], record["reader_version"]) == (timetable.id, way, TIMETABLE.reader_version)
    assert travel_times(cluster, timetable.id, way) == {3600}
    job = ok(client.get(f"/v1/jobs/{job_id}"))
    assert (job["status"], job["result"]["source_count"]) == ("succeeded", 2)
    assert old_matrix and not old_matrix & set(cluster.cache.keys())
    assert matrix(cluster.strict_client, job_id)["values"].tolist() == [[0, 3600], [0, 0]]
    assert ok(client.get(f"/v1/jobs/{job_id}/summary"))["total"] == 2
    assert ok(client.get(f"/v1/jobs/{job_id}"))["result"]["reachable_pairs"] == 1
    arrival = ok(client.get(f"{url}/earliest-arrival", params={"from": "A", "to": "B"} | WHEN))
    assert (arrival["travel_time"], arrival["job_id"], solve(client, way)) == (3600, job_id, job_id)

    assert client.get(f"{url}/source").content == timetable.content
    client.delete(f"/v1/aliases/{way}")
    client.delete(f"/v1/timetables/{timetable.id}")
    assert stored_keys(cluster) <= before


def test_loads_are_those_of_the_newer_reading(cluster, backend):
    client, timetable = cluster.client, Misread(cluster, "loaded")
    url = f"/v1/jobs/{solve(client, timetable.id, loads=True)}/loads"
    assert {item["trip"] for item in ok(client.get(url))["items"]} == {"loaded", "ghost"}
    timetable.read_anew(backend)
    answer = ok(client.get(url))
    assert (answer["travellers"], [(item["trip"], item["peak"]) for item in answer["items"]]) == (2, [("loaded", 1)])


def test_a_job_under_way_starts_again_and_a_block_of_the_older_reading_does_not_count(cluster, backend):
    timetable, worker = Misread(cluster, "planned"), cluster.workers[0].family()[0]
    older = Reading(timetable.id, 1)
    plan = backend.plan(TIMETABLE, older, TIMETABLE.make_task(backend.uploads.load(TIMETABLE, older), WHEN))
    worker.suspend()
    try:
        job = backend.jobs.start(plan)
        early = claim(backend.connections, job.id)
        timetable.read_anew(backend)
        assert backend.up_to_date(backend.jobs.get(job.id)).layout.rows == 2
        late = claim(backend.connections, job.id)
        assert (late.block, late.attempt) == (early.block, early.attempt) and early.finish({"pairs": 3}) == -1
        late.release()
    finally:
        worker.resume()
    assert ok(cluster.client.get(f"/v1/jobs/{job.id}?wait=60"))["result"]["reachable_pairs"] == 1
    with pytest.raises(ReplacedReadingError):
        backend.jobs.start(plan)


def test_a_job_that_names_a_station_that_has_gone_stays_and_says_so(cluster, backend):
    timetable = Misread(cluster, "narrow")
    job_id = solve(cluster.client, "narrow", targets=["0"])
    timetable.read_anew(backend)
    assert "no longer fits" in problem(cluster.client.get(f"/v1/jobs/{job_id}/matrix"), 409)["detail"]
    assert ok(cluster.client.get(f"/v1/jobs/{job_id}"))["options"]["targets"] == ["0"]


def test_a_refused_source_answers_as_before_and_is_tried_again(cluster, backend):
    client, timetable = cluster.client, Misread(cluster, "kept")
    scenario = scenario_of(cluster, "kept", {"type": "shift", "trips": ["kept"], "seconds": 60})["id"]
    job_id = solve(client, "kept")
    timetable.make_stale()
    before = stored_keys(cluster)
    open_store(Backend(Settings(**cluster.settings, max_unpacked_bytes=10)).connections)
    assert is_up_to_date(backend.connections) and stored_keys(cluster) == before
    assert warning_codes(client, "kept") == warning_codes(client, scenario) == ["unreadable"]
    assert client.get("/v1/timetables/kept/source").content == timetable.content
    assert ok(client.get(f"/v1/jobs/{job_id}"))["status"] == "succeeded"
    process, later = cluster.add_api()  # the others still hold the tables, and this one has to load them
    wait_for(lambda: is_ready(later))
    assert "APNP_MAX_UNPACKED_BYTES" in ok(later.get("/v1/timetables/kept"))["warnings"][-1]["message"]
    assert a_to_b(later, job_id) == 1800 and ok(later.get(f"/v1/timetables/{scenario}/stations"))["total"] == 3

    open_store(backend.connections, retry_refused=True)
    assert warning_codes(client, "kept") == warning_codes(client, scenario) == []
    assert a_to_b(later, job_id) == 3600
    process.kill()


def read_or_die(fatal_id, settings, timetable_id):
    if timetable_id == fatal_id:
        signal.raise_signal(signal.SIGKILL)
    read_anew(settings, timetable_id)


def test_a_source_that_ends_its_reader_does_not_stop_the_others(cluster, backend, monkeypatch):
    fatal = Misread(cluster, "fatal")
    fatal.make_stale()
    Misread(cluster, "harmless").make_stale()
    monkeypatch.setattr("worker.opening.read_anew", partial(read_or_die, fatal.id))
    open_store(backend.connections)
    assert warning_codes(cluster.client, "fatal") == ["unreadable"] and travel_times(cluster, "harmless") == {3600}
    cluster.client.delete("/v1/aliases/fatal")
    cluster.client.delete(f"/v1/timetables/{fatal.id}").raise_for_status()


def test_a_long_source_comes_back_as_it_was_sent_with_its_name(cluster):
    content = ("from,to,departure,arrival\r\n" + "Zürich,B,8:00,9:00\r\n" * 120_000).encode()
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


@pytest.mark.parametrize(
    ("files", "station"),
    [
        ({"one.zip": feed("t: A 8:00, B 9:00"), "two.zip": feed("t: B 8:00, C 9:00")}, "two:C"),
        ({"list.csv": "from,to,departure,arrival\nŁódź,b,8:00,9:00\n".encode("cp1250")}, "Łódź"),
    ],
    ids=["several files", "an encoding"],
)
def test_reading_anew_takes_all_files_and_the_options_of_the_upload(cluster, backend, files, station):
    parts = [("file", named) for named in files.items()]
    record = ok(cluster.client.post("/v1/timetables?solve=false&encoding=cp1250", files=parts), 201)
    cluster.store.hset(upload_key(record["id"]), "reader", TIMETABLE.reader_version + 1)  # as after going back
    url = f"/v1/timetables/{record['id']}"
    backend.uploads.read_anew(TIMETABLE, record["id"])
    assert ok(cluster.client.get(url)) | {"job": None} == record
    assert station in [each["id"] for each in ok(cluster.client.get(f"{url}/stations?merge=false"))["items"]]


def scenario_of(cluster, base, *changes):
    return ok(cluster.client.post(f"/v1/timetables/{base}/scenarios", json={"changes": changes}), 201)


def test_scenarios_change_their_reading_with_their_base(cluster, backend):
    client, before = cluster.client, stored_keys(cluster)
    base = Misread(cluster, "base")
    first = scenario_of(cluster, base.id, {"type": "speed", "trips": ["base"], "factor": 2})["id"]
    second = scenario_of(cluster, first, {"type": "shift", "trips": ["base"], "seconds": 60})
    url, job_id = f"/v1/timetables/{second['id']}", solve(client, second["id"])
    assert (second["reader_version"], travel_times(cluster, first), a_to_b(client, job_id)) == (1, {900}, 960)

    base.read_anew(backend)
    renewed = ok(client.get(url))
    assert (renewed["reader_version"], renewed["station_count"]) == (TIMETABLE.reader_version, 2)
    assert travel_times(cluster, first) == {1800} and travel_times(cluster, second["id"]) == {1800, 1860}
    assert a_to_b(client, job_id) == 1860
    client.delete("/v1/aliases/base")
    problem(client.delete(f"/v1/timetables/{first}"), 409)
    for each in second["id"], first, base.id:
        client.delete(f"/v1/timetables/{each}").raise_for_status()
    assert stored_keys(cluster) <= before


def test_a_scenario_that_no_longer_fits_stays_and_holds_up_no_other(cluster, backend):
    client, base = cluster.client, Misread(cluster, "unfit")
    later, removal = {"type": "shift", "trips": ["unfit"], "seconds": 60}, {"type": "remove", "trips": ["ghost"]}
    unfit, fit = (scenario_of(cluster, base.id, change)["id"] for change in (removal, later))
    child = scenario_of(cluster, unfit, later)["id"]
    base.read_anew(backend)
    assert travel_times(cluster, base.id) == {3600} and travel_times(cluster, fit) == {3600, 3660}
    for each in unfit, child:
        assert warning_codes(client, each) == ["unreadable"]
        assert unfit in problem(client.get(f"/v1/timetables/{each}/stations"), 409)["detail"]
    assert ok(client.get(f"/v1/timetables/{unfit}/source"))["changes"] == [removal]


def test_no_scenario_is_stored_of_a_reading_that_has_gone(cluster, backend):
    base = Misread(cluster, "raced")
    uploads, older = backend.uploads, Reading(base.id, 1)
    model, changes = uploads.load(TIMETABLE, older), read_changes([{"type": "close", "stations": ["A"]}])
    base.read_anew(backend)
    with pytest.raises(ReplacedReadingError):
        uploads.scenarios.save(older, model, None, changes)
    cluster.client.delete("/v1/aliases/raced")
    cluster.client.delete(f"/v1/timetables/{base.id}").raise_for_status()
    with pytest.raises(UnknownIdError):
        uploads.scenarios.save(older, model, None, changes)
    assert not cluster.store.keys(f"*{base.id}*")


def test_a_key_that_only_reads_makes_no_scenario(cluster):
    problem(cluster.strict_client.post("/v1/timetables/any/scenarios", headers={"Authorization": "Bearer read"}), 403)
