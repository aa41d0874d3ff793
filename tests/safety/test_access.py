import asyncio
import json
import subprocess

import httpx
import pytest
from starlette.responses import Response

from app.http.access import Gate
from tests.support.calls import ok, problem, upload
from tests.support.feeds import tables, zipped
from tests.support.processes import APNP, Serve, environment, wait_for
from worker.launcher.listening import check_exposure
from worker.runtime.errors import UnavailableError
from worker.runtime.settings import Settings

FRONTEND = "https://rail.example.org"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_write_and_read_keys(keyed):
    client = keyed.client
    for headers in {}, bearer("wrong"), bearer(""), {"Authorization": "Basic write-secret"}:
        refused = client.post("/v1/graphs", content="a,b,1\n", headers={k: v.strip() for k, v in headers.items()})
        assert problem(refused, 401) and refused.headers["www-authenticate"] == "Bearer"
    problem(client.post("/v1/graphs", content="a,b,1\n", headers=bearer("read-secret")), 403)
    graph = ok(client.post("/v1/graphs", content="a,b,1\n", headers=bearer("other-secret")), 202)
    url = f"/v1/graphs/{graph['id']}"
    for method, route in ("GET", f"{url}/opt?from=a&to=b"), ("POST", f"{url}/pairs"), ("GET", "/metrics"):
        keys = [{}, bearer("read-secret"), bearer("write-secret")]
        answers = [client.request(method, route, headers=key, json={"pairs": []}) for key in keys]
        assert [answer.status_code for answer in answers] == [401, 200, 200]
    for method, route in ("DELETE", url), ("POST", f"{url}/jobs"), ("PUT", "/v1/aliases/x"):
        problem(client.request(method, route, headers=bearer("read-secret")), 403)
    for route in "/health", "/ready", "/", "/static/main.js", "/docs", "/openapi.json":
        assert client.get(route).status_code == 200
    assert '"status": 401' in keyed.output() and "secret" not in keyed.output()


def test_cors_reaches_errors_too(keyed):
    asking = {
        "Origin": FRONTEND,
        "Access-Control-Request-Method": "PUT",
        "Access-Control-Request-Headers": "authorization",
    }
    assert keyed.client.options("/v1/aliases/x", headers=asking).headers["access-control-allow-origin"] == FRONTEND
    refused = keyed.client.get("/v1/jobs", headers={"Origin": FRONTEND})
    assert refused.status_code == 401 and "Location, Retry-After" in refused.headers["access-control-expose-headers"]
    assert (
        "access-control-allow-origin" not in keyed.client.get("/health", headers={"Origin": "https://x.test"}).headers
    )


def test_public_reads(tmp_path):
    with Serve(tmp_path, "--workers", "1", api_keys="secret", public_reads=True) as service:
        assert ok(service.client.get("/v1/graphs"))["total"] == 0
        problem(service.client.post("/v1/graphs", content="a,b,1\n"), 401)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "https://other.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Host": "other.test", "Origin": "http://other.test"}, 403),
        ({"Host": "localhost:8000", "Origin": "http://localhost:8000"}, 202),
        ({"Host": "[::1]:8000"}, 202),
    ],
)
def test_without_keys_other_sites_cannot_write(client, headers, status):
    assert client.post("/v1/graphs", content="a,b,1\n", headers=headers).status_code == status


def test_without_keys_a_foreign_host_cannot_read(client):
    for host in "other.test", "127.0.0.1.other.test", "192.0.2.1":
        assert "APNP_ALLOWED_HOSTS" in problem(client.get("/v1/graphs", headers={"Host": host}), 403)["detail"]
    assert "access-control-allow-origin" not in client.get("/v1/graphs", headers={"Origin": FRONTEND}).headers


@pytest.mark.parametrize(
    "headers",
    [{"Forwarded": "for=192.0.2.1"}, {"X-Forwarded-For": "127.0.0.1"}, {"X-Real-IP": "::1"}, {"Via": "1.1 Caddy"}],
)
def test_without_keys_a_forwarded_request_is_refused(client, keyed, headers):
    for method in "POST", "GET":
        refused = client.request(method, "/v1/graphs", content="a,b,1\n", headers=headers)
        assert "--allow-keyless" in problem(refused, 403)["detail"]
    ok(client.get("/health", headers=headers))
    ok(keyed.client.post("/v1/graphs", content="a,b,1\n", headers=headers | bearer("write-secret")), 202)


@pytest.mark.parametrize(("setting", "statuses"), [("allow_keyless", [200, 200]), ("public_reads", [200, 403])])
def test_what_lets_a_forwarded_request_in(setting, statuses):
    gate = httpx.ASGITransport(Gate(Response(), Settings(**{setting: True})))
    client = httpx.AsyncClient(transport=gate, headers={"Forwarded": "for=_x"})
    answers = [asyncio.run(client.request(method, "http://localhost/v1/graphs")) for method in ("GET", "POST")]
    assert [answer.status_code for answer in answers] == statuses


def test_listening_beyond_loopback_takes_keys_or_a_flag():
    with pytest.raises(UnavailableError, match="--allow-keyless"):
        check_exposure("0.0.0.0", Settings())
    check_exposure("0.0.0.0", Settings(allow_keyless=True))
    check_exposure("::", Settings(api_keys="k"))


def test_read_keys_alone_are_refused_and_not_shown(tmp_path):
    command = [APNP, "serve", "--port", "0", "--data-dir", tmp_path]
    run = subprocess.run(command, env=environment(read_keys="secret"), capture_output=True, text=True)
    assert run.returncode == 1 and "APNP_API_KEYS" in run.stderr and "secret" not in run.stderr


def test_a_zip_never_reaches_the_disk_by_its_names(service):
    files = tables("t: A 8:00, B 9:00") | {"../escaped.txt": "x", "inner/escaped.txt": "x"}
    assert upload(service.client, zipped(files), "timetables")["station_count"] == 2
    assert [*service.data_dir.parent.rglob("escaped*"), *service.data_dir.rglob("stops*")] == []


def test_users_text_stays_text_in_logs_and_headers(service):
    name = 'x"\r\nSet-Cookie: a=b\x1b[2J'
    job = upload(service.client, "log,line,1\n", name=name)["job"]
    headers = service.client.get(f"/v1/jobs/{job['id']}/matrix").headers
    assert headers["content-disposition"] == f'attachment; filename="matrix-{job["id"]}.json"'
    assert "set-cookie" not in str(headers).lower()
    request = service.client.delete("/v1/graphs/a%0Ab%1B[2J").headers["x-request-id"]
    wait_for(lambda: request in service.output())  # a request is logged after its answer is sent
    entries = [json.loads(line) for line in service.output().splitlines() if line.startswith("{")]
    assert "\x1b" not in service.output() and any(e.get("job_id") == job["id"] and e["request_id"] for e in entries)
    assert [entry["path"] for entry in entries if entry.get("request_id") == request] == ["/v1/graphs/a\nb\x1b[2J"]
