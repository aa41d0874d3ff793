"""`apnp serve` after crashes, beside another, and on stores of other versions."""

import json
import shutil

import numpy as np
import pytest
import redis

import solver
from solver.timetables.model.tokens import decode_token
from solver.timetables.readers.reading import READER_VERSION
from tests.stores.record import GRAPHS, LIST, WITH_DURATIONS, answer_at
from tests.support.bundles import WHEN
from tests.support.calls import listed, matrix, ok, problem, random_csv, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.feeds import feed
from tests.support.processes import Serve, is_alive, is_ready, run_and_fail, wait_for
from worker.store.connections import STORE_FORMAT

STORES = ROOT / "tests" / "stores"
FIXTURES = ["1", "2", "1-then-2", "3"]
CHANGED_DEFAULTS = ["min_transfer", "local_times", "hide_slower_than_walk", "merge"]
CHANGED_WARNINGS = {"older-reader", "directions-unknown", "windows-1252", "live-not-used"}


def serve_and_fail(*arguments):
    return run_and_fail("serve", *arguments)


def test_after_everything_is_killed_at_once_uploads_are_whole_and_jobs_go_on(tmp_path):
    content, targets = random_csv(1, 30_000, 2_000_000, acyclic=True), [5, 29_000]
    with Serve(tmp_path) as service:
        graph = upload(service.client, content, solve=False)
        job = ok(service.client.post(f"/v1/graphs/{graph['id']}/jobs", json={"targets": targets}), 202)
        rail = upload(service.client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
        assert wait_for(lambda: ok(service.client.get(f"/v1/jobs/{job['id']}"))["progress"]) < 100
        service.kill()
        service.start()
        assert ok(service.client.get(f"/v1/jobs/{job['id']}?wait=60"))["status"] == "succeeded"
        wanted = solver.solve(solver.read_graph(content), targets=targets).matrix().filled(0)
        assert np.array_equal(matrix(service.client, job["id"])["values"], wanted)
        assert ok(service.client.get(f"/v1/timetables/{rail['id']}/journeys?from=ALD&to=JUN"))["journeys"]

        parts = service.family()[0].children()
        for part in parts:
            part.kill()
        wait_for(lambda: not any(map(is_alive, parts)))
        wait_for(lambda: is_ready(service.client))
        assert len(parts) == 5 and upload(service.client, "a,b,1\n")["job"]["status"] == "succeeded"


def test_a_folder_in_use_and_a_busy_port(service, tmp_path):
    assert "in use by another apnp serve" in serve_and_fail("--port", 0, "--data-dir", service.data_dir)
    assert "already in use" in serve_and_fail("--port", service.client.base_url.port, "--data-dir", tmp_path)
    assert service.client.get("/ready").status_code == 200


def check(found, wanted, where):
    """Later versions may add fields, have another reader, say more in a run's name, and change some warnings."""
    if isinstance(wanted, dict):
        for name, value in wanted.items():
            if name == "run":
                assert decode_token(found[name])[: len(decode_token(value))] == decode_token(value), where
            elif name == "warnings":
                lasting = (
                    [each for each in side if each["code"] not in CHANGED_WARNINGS] for side in (found[name], value)
                )
                check(*lasting, f"{where} {name}")
            elif name != "reader_version":
                check(found[name], value, f"{where} {name}")
    elif isinstance(wanted, list):
        assert len(found) == len(wanted), where
        for position, pair in enumerate(zip(found, wanted, strict=True)):
            check(*pair, f"{where} {position}")
    else:
        assert found == wanted, where


def as_first_asked(route, answer):
    """With the changelog's upgrade steps: a query names the options whose defaults have changed."""
    options = answer.get("options", {}) if route.startswith("/v1/timetables") else {}
    if "detour" in options:  # it was asked of a version with today's defaults
        return route
    given = "&".join(f"{name}={options[name]}" for name in CHANGED_DEFAULTS if name in options)
    if "walk_radius" in options:
        given += "&detour=1"
    return route + ("&" if "?" in route else "?") + given if given else route


def with_each_train_once(runs):
    trains = {}
    for item in runs["items"]:
        trains.setdefault((item["train"], item["departure"], item["arrival"]), item)
    return runs | {"items": list(trains.values()), "total": len(trains)}


def serve_a_copy(version, folder):
    shutil.copytree(STORES / version / "store", folder / "data" / "store")
    return Serve(folder, "--workers", "1", job_keep_seconds=10**10)


@pytest.mark.parametrize("version", FIXTURES)
def test_a_store_of_each_format_opens_whole_and_is_stamped(version, tmp_path):
    """The answers were recorded by the version that wrote the store."""
    with serve_a_copy(version, tmp_path) as service:
        for route, wanted in json.loads((STORES / version / "answers.json").read_text()).items():
            if "/runs?" in route:
                wanted = with_each_train_once(wanted)
            check(answer_at(service.client, as_first_asked(route, wanted)), wanted, route)
        (worker,) = (child for child in service.family() if "worker" in child.cmdline())
        assert int(redis.Redis.from_url(worker.environ()["APNP_REDIS_URL"]).get("apnp:format")) == STORE_FORMAT
        for timetable in ok(service.client.get("/v1/timetables"))["items"]:
            if timetable["base_id"] is None:
                has_source = service.client.get(f"/v1/timetables/{timetable['id']}/source").is_success
                assert timetable["reader_version"] == (READER_VERSION if has_source else 1)
        for job in ok(service.client.get("/v1/jobs"))["items"]:
            view = next(filter(job["options"].get, ["accessibility", "loads", "criticality"]), "matrix")
            ok(service.client.get(f"/v1/jobs/{job['id']}/{view}"))
            assert ok(service.client.get(f"/v1/jobs/{job['id']}")) == job


def test_a_stored_live_source_still_follows_its_alias(tmp_path):
    with serve_a_copy("3", tmp_path) as service:
        edition = upload(service.client, feed("t: A 8:00, B 8:50"), "timetables", solve=False)
        ok(service.client.put("/v1/aliases/followed", json={"timetable_id": edition["id"]}))
        arrival = ok(service.client.get(f"/v1/timetables/followed/earliest-arrival?from=A&to=B&depart_at={WHEN}"))
        assert arrival["travel_time"] == 50 * 60 + 420


def test_a_timetable_of_format_1_sent_again_is_read_anew_under_its_id(tmp_path):
    with serve_a_copy("1", tmp_path) as service:
        client, url = service.client, "/v1/timetables/rail"
        items = ok(client.get("/v1/timetables"))["items"]
        old = items[-1]  # the connection list
        ok(client.put("/v1/aliases/rail", json={"timetable_id": old["id"]}))
        (job,) = (job for job in ok(client.get("/v1/jobs"))["items"] if job["timetable_id"] == old["id"])
        assert "Upload the same file again" in problem(client.get(f"{url}/source"), 409)["detail"]
        before = ok(client.get(f"/v1/jobs/{job['id']}/matrix"))

        new = upload(client, LIST, "timetables", name="another name", solve=False)
        assert (new["id"], new["name"], new["warnings"]) == (old["id"], old["name"], [])
        assert ok(client.get(url))["reader_version"] == new["reader_version"] > 1
        assert client.get(f"{url}/source").content == LIST.encode()
        assert ok(client.get(f"/v1/jobs/{job['id']}/matrix")) == before
        arrival = ok(client.get(f"{url}/earliest-arrival?from=ALD&to=JUN&depart_at=8:00&detour=1"))
        assert (arrival["travel_time"], arrival["job_id"]) == (7200, job["id"])
        assert [item["id"] for item in ok(client.get("/v1/timetables"))["items"]] == [item["id"] for item in items]


def test_a_file_sent_again_after_the_upgrade_finds_its_upload_and_its_job(tmp_path):
    with serve_a_copy("2", tmp_path) as service:
        client, lists = service.client, ("graphs", "timetables")
        before = [listed(client, kind) for kind in lists]
        upload(client, GRAPHS[0], solve=False)
        upload(client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
        scenario = next(each for each in before[1] if each["base_id"])
        ok(client.post(f"/v1/timetables/{scenario['base_id']}/scenarios", json={"changes": scenario["changes"]}), 201)
        assert [listed(client, kind) for kind in lists] == before
        graph = upload(client, WITH_DURATIONS, solve=False)  # its durations were not used then
        (stored,) = (each for each in before[0] if each["id"] == graph["id"])
        assert (stored["has_durations"], graph["has_durations"]) == (False, True)

        job = ok(client.get("/v1/jobs", params={"graph_id": graph["id"]}))["items"][-1]
        matrix(client, job["id"])
        assert upload(client, WITH_DURATIONS)["job"]["id"] == job["id"]


def test_a_newer_store_is_refused_and_left_alone(tmp_path):
    shutil.copytree(STORES / "1" / "store", tmp_path / "store")
    (log,) = (tmp_path / "store").rglob("*.incr.aof")
    log.write_bytes(b"*3\r\n$3\r\nSET\r\n$11\r\napnp:format\r\n$3\r\n999\r\n")
    before = [path.read_bytes() for path in sorted(log.parent.glob("*.aof"))]
    assert "format 999" in serve_and_fail("--port", 0, "--data-dir", tmp_path)
    assert [path.read_bytes() for path in sorted(log.parent.glob("*.aof"))] == before


def test_a_store_past_its_memory_opens_so_that_deleting_can_mend_it(tmp_path):
    with Serve(tmp_path, "--workers", "1") as service:
        large = upload(service.client, random_csv(1, 300, 2_000_000), solve=False)
        service.stop()
        service.settings["store_bytes"] = 8 << 20
        service.start()
        problem(service.client.post(f"/v1/graphs/{large['id']}/jobs", json={}), 507)
        assert ok(service.client.get("/v1/graphs"))["total"] == 1
        assert service.client.delete(f"/v1/graphs/{large['id']}").status_code == 204
        wait_for(lambda: service.client.post("/v1/graphs?solve=false", content="a,b,1\n").status_code == 201)
        assert upload(service.client, "a,b,1\n")["job"]["status"] == "succeeded"
