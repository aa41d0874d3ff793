"""`apnp serve` after crashes, beside another, and on stores of other versions."""

import json
import shutil

import numpy as np
import pytest
import redis

import solver
from solver.timetables.model.tokens import decode_token
from tests.stores.record import LIST, answer_at
from tests.support.calls import matrix, ok, problem, random_csv, upload
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.processes import Serve, is_alive, is_ready, run_and_fail, wait_for
from worker.runtime.formats import STORE_FORMAT

STORES = ROOT / "tests" / "stores"
RELEASED_FORMATS = {1, 2}
RECORDED_FORMATS = {int(folder.name) for folder in STORES.iterdir() if folder.name.isdecimal()}


def serve_and_fail(*arguments):
    return run_and_fail("serve", *arguments)


def test_after_everything_is_killed_at_once_uploads_are_whole_and_jobs_go_on(tmp_path):
    content, targets = random_csv(1, 30_000, 2_000_000, acyclic=True), [5, 29_000]
    with Serve(tmp_path) as service:
        graph = upload(service.client, content, solve=False)
        job = ok(service.client.post(f"/v1/graphs/{graph['id']}/jobs", json={"targets": targets}), 202)
        feed = upload(service.client, EXAMPLE_FEED.read_bytes(), "timetables", solve=False)
        assert wait_for(lambda: ok(service.client.get(f"/v1/jobs/{job['id']}"))["progress"]) < 100
        service.kill()
        service.start()
        assert ok(service.client.get(f"/v1/jobs/{job['id']}?wait=60"))["status"] == "succeeded"
        wanted = solver.solve(solver.read_graph(content), targets=targets).matrix().filled(0)
        assert np.array_equal(matrix(service.client, job["id"])["values"], wanted)
        assert ok(service.client.get(f"/v1/timetables/{feed['id']}/journeys?from=ALD&to=JUN"))["journeys"]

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


def holds(found, wanted):
    """Later versions may add fields, say more in a run's name, and warn that they have a newer reader."""
    if isinstance(wanted, dict) and "run" in wanted:
        parts = decode_token(wanted["run"])
        others = {name: value for name, value in wanted.items() if name != "run"}
        return decode_token(found["run"])[: len(parts)] == parts and holds(found, others)
    if isinstance(wanted, dict):
        return all(holds(found[name], value) for name, value in wanted.items())
    if isinstance(wanted, list):
        found = [item for item in found if not (isinstance(item, dict) and item.get("code") == "older-reader")]
        return len(found) == len(wanted) and all(map(holds, found, wanted))
    return found == wanted


def serve_a_copy(version, folder):
    shutil.copytree(STORES / str(version) / "store", folder / "data" / "store")
    return Serve(folder, "--workers", "1", job_keep_seconds=10**10)


@pytest.mark.parametrize("version", sorted(RELEASED_FORMATS | RECORDED_FORMATS))
def test_a_store_of_each_format_opens_whole_and_is_stamped(version, tmp_path):
    """The answers were recorded by the version that wrote the store."""
    with serve_a_copy(version, tmp_path) as service:
        for route, wanted in json.loads((STORES / str(version) / "answers.json").read_text()).items():
            assert holds(answer_at(service.client, route), wanted), route
        (worker,) = (child for child in service.family() if "worker" in child.cmdline())
        assert int(redis.Redis.from_url(worker.environ()["APNP_REDIS_URL"]).get("apnp:format")) == STORE_FORMAT


def test_a_timetable_of_format_1_sent_again_is_read_anew_under_its_id(tmp_path):
    with serve_a_copy(1, tmp_path) as service:
        client, url = service.client, "/v1/timetables/rail"
        listed = ok(client.get("/v1/timetables"))["items"]
        old = listed[-1]  # the connection list
        ok(client.put("/v1/aliases/rail", json={"timetable_id": old["id"]}))
        (job,) = (job for job in ok(client.get("/v1/jobs"))["items"] if job["timetable_id"] == old["id"])
        assert old["reader_version"] == 1 and "upload the feed again" in old["warnings"][-1]["message"]
        for refused in client.get(f"{url}/source"), client.post(f"{url}/reread"):
            assert "Upload the same file again" in problem(refused, 409)["detail"]

        new = upload(client, LIST, "timetables", name="another name")
        assert (new["id"], new["name"], new["warnings"]) == (old["id"], old["name"], [])
        assert ok(client.get(url))["reader_version"] == new["reader_version"] > 1
        assert client.get(f"{url}/source").content == LIST.encode()
        problem(client.get(f"/v1/jobs/{job['id']}"), 404)
        arrival = ok(client.get(f"{url}/earliest-arrival?from=ALD&to=JUN&depart_at=8:00"))
        assert (arrival["travel_time"], arrival["job_id"]) == (7200, new["job"]["id"])
        assert [item["id"] for item in ok(client.get("/v1/timetables"))["items"]] == [item["id"] for item in listed]


def test_a_newer_store_is_refused_and_left_alone(tmp_path):
    shutil.copytree(STORES / "1" / "store", tmp_path / "store")
    (log,) = (tmp_path / "store").rglob("*.incr.aof")
    log.write_bytes(b"*3\r\n$3\r\nSET\r\n$11\r\napnp:format\r\n$3\r\n999\r\n")
    before = [path.read_bytes() for path in sorted(log.parent.glob("*.aof"))]
    assert "format 999" in serve_and_fail("--port", 0, "--data-dir", tmp_path)
    assert [path.read_bytes() for path in sorted(log.parent.glob("*.aof"))] == before


@pytest.mark.thorough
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


def test_scenarios_of_a_feed_of_format_1_outlast_a_restart(tmp_path):
    with serve_a_copy(1, tmp_path) as service:
        base = next(each for each in ok(service.client.get("/v1/timetables"))["items"] if each["timezone"])
        routes = [route["id"] for route in ok(service.client.get(f"/v1/timetables/{base['id']}/routes"))["items"]]
        change = {"type": "headway", "routes": routes, "from": "06:01", "to": "12:00", "seconds": 600}
        scenario = ok(service.client.post(f"/v1/timetables/{base['id']}/scenarios", json={"changes": [change]}), 201)
        url = f"/v1/timetables/{scenario['id']}"
        assert [warning["code"] for warning in scenario["warnings"]][-2:] == ["directions-unknown", "older-reader"]
        assert "Upload the same file again" in problem(service.client.post(f"{url}/reread"), 409)["detail"]
        runs = ok(service.client.get(f"{url}/runs?date=2030-05-06"))
        assert any(run["trip"].endswith("@06:11:00") for run in runs["items"])
        service.stop()
        service.start()
        assert ok(service.client.get(url)) == scenario
        assert ok(service.client.get(f"{url}/runs?date=2030-05-06")) == runs
        problem(service.client.delete(f"/v1/timetables/{base['id']}"), 409)
