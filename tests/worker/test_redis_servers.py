"""Redis servers that users bring: their URLs, passwords and versions."""

import asyncio
import os
import shutil
import socketserver
import subprocess
from pathlib import Path
from threading import Thread

import pytest
import redis
from pydantic import ValidationError

from app.runtime.redis_reads import BatchedReader
from tests.support.calls import ok, problem, upload
from tests.support.processes import RedisServer, Serve, free_port, run_and_fail
from worker.jobs.queue import QUEUE_NAME, Queue
from worker.launcher.redis_binary import find_redis_server
from worker.runtime.redis_address import RedisAddress
from worker.runtime.settings import Settings
from worker.store.connections import Connections

PASSWORD = "se;cret"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis"), "--requirepass", PASSWORD) as running:
        database_3(running).execute_command("ACL SETUSER ada on >p@ss/word ~* &* +@all")
        yield running


def database_3(server):
    return redis.Redis(unix_socket_path=server.socket, password=PASSWORD, db=3)


def check_all_clients_reach_database_3(url, server):
    async def read():
        reader = BatchedReader(RedisAddress.parse(url))
        try:
            return await reader.read("LLEN", QUEUE_NAME)
        finally:
            await reader.close()

    database_3(server).flushall()
    Queue(url).wake(["a job"])
    blocking = Connections(Settings(redis_url=url)).store
    assert database_3(server).llen(QUEUE_NAME) == blocking.llen(QUEUE_NAME) == asyncio.run(read()) == 1


@pytest.mark.parametrize(
    "url",
    [
        "redis://:se;cret@127.0.0.1:{port}/3",
        "redis://:se%3Bcret@127.0.0.1:{port}?db=3",
        "redis://127.0.0.1:{port}/3?password=se;cret&socket_timeout=5&health_check_interval=9&max_connections=50",
        "redis://ada:p%40ss%2Fword@127.0.0.1:{port}/3?protocol=3&decode_responses=true",
        "unix://{socket}?db=3&password=se;cret",
        "unix://ada:p%40ss%2Fword@{socket}?db=3&socket_connect_timeout=1",
    ],
)
def test_every_client_reads_a_url_alike(server, url):
    check_all_clients_reach_database_3(url.format(port=server.port, socket=server.socket), server)


def test_every_client_speaks_tls_and_checks_the_certificate(tmp_path):
    beside_redis = str(Path(find_redis_server()).parent)
    openssl = shutil.which("openssl") or shutil.which("openssl", path=beside_redis)
    if openssl is None:
        pytest.skip("no openssl to make a certificate with")
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([openssl, *request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    tls = ["--tls-port", port, "--tls-key-file", key, "--tls-cert-file", certificate, "--tls-auth-clients", "no"]
    with RedisServer(tmp_path, "--requirepass", PASSWORD, *tls) as server:
        url = f"rediss://:{PASSWORD}@127.0.0.1:{port}/3"
        check_all_clients_reach_database_3(f"{url}?ssl_ca_certs={certificate}", server)
        Queue(url).wake(["not trusted"])
        assert database_3(server).llen(QUEUE_NAME) == 1


@pytest.mark.parametrize(
    ("url", "fault"),
    [
        ("redis://:hunter/2@127.0.0.1", "%2F"),
        ("redis://:hunter@127.0.0.1?db=three", "cannot be read"),
        ("redis://:hunter@127.0.0.1?socket_timout=3", "socket_timout"),
        ("redis://:hunter@127.0.0.1?socket_timeout=0", "above 0"),
        ("amqp://:hunter@127.0.0.1", "must start with"),
    ],
)
def test_a_bad_url_is_refused_without_its_password(url, fault):
    with pytest.raises(ValidationError, match=fault) as refusal:
        Settings(redis_url=url)
    assert "hunter" not in str(refusal.value)


def test_jobs_run_whatever_celery_variables_are_inherited_and_a_changed_password_is_named(tmp_path, monkeypatch):
    for name in "BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND":
        monkeypatch.setenv(f"CELERY_{name}", "memory://")
    for name in "CONFIG_MODULE", "LOADER":
        monkeypatch.setenv(f"CELERY_{name}", "another.program")
    with RedisServer(tmp_path, "--requirepass", PASSWORD) as server:
        url = f"unix://{server.socket}?db=3&password={PASSWORD}&socket_timeout=5"
        with Serve(tmp_path, "--workers", "1", redis_url=url) as service:
            graph = upload(service.client, "a,b,1\n")
            assert graph["job"]["status"] == "succeeded"
            query = f"/v1/graphs/{graph['id']}/opt?from=a&to=b"
            assert ok(service.client.get(query))["job_id"] == graph["job"]["id"]
            admin = database_3(server)
            admin.config_set("requirepass", "another")
            admin.client_kill_filter(_type="normal", skipme=True)
            for route in "/ready", "/v1/graphs", query:
                assert "refused the password" in problem(service.client.get(route), 503)["detail"]
        assert PASSWORD not in service.output()


@pytest.mark.parametrize(
    ("command", "setting", "login"),
    [("worker", "redis_url", ":hunter@"), ("api --port 0", "redis_url", ""), ("serve --port 0", "cache_url", "x:y@")],
)
def test_a_wrong_password_stops_the_start(server, tmp_path, command, setting, login):
    url = f"redis://{login}127.0.0.1:{server.port}"
    said = run_and_fail(*command.split(), variables={"XDG_DATA_HOME": str(tmp_path)}, **{setting: url})
    assert f"refused the password or user name in APNP_{setting.upper()}" in said and "hunter" not in said


class OldRedis(socketserver.StreamRequestHandler):
    """It answers every command as Redis 6 answers INFO."""

    def handle(self):
        for line in self.rfile:
            if line.startswith(b"*"):
                self.wfile.write(b"$22\r\nredis_version:6.2.14\r\n\r\n")


def check_old_redis_is_not_used(program, port, monkeypatch, capsys):
    assert "is Redis 6." in run_and_fail("serve", "--port", 0, redis_url=f"redis://127.0.0.1:{port}")
    recent = find_redis_server()
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    assert find_redis_server() == recent
    assert f"Not using {program}: it is version 6" in capsys.readouterr().err


def test_a_stand_in_for_redis_6_is_not_used(tmp_path, monkeypatch, capsys):
    program = tmp_path / "redis-server"
    program.write_text("#!/bin/sh\necho 'Redis server v=6.2.14 sha=00000000:0 bits=64'\n")
    program.chmod(0o755)
    with socketserver.TCPServer(("127.0.0.1", 0), OldRedis) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        try:
            check_old_redis_is_not_used(program, server.server_address[1], monkeypatch, capsys)
        finally:
            server.shutdown()


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba, to install Redis 6")
def test_a_real_redis_6_is_not_used(tmp_path, monkeypatch, capsys):
    prefix = tmp_path / "old"
    subprocess.run(["micromamba", "create", "-qy", "-p", prefix, "-c", "conda-forge", "redis-server=6"], check=True)
    program = prefix / "bin" / "redis-server"
    with RedisServer(tmp_path, program=program) as server:
        check_old_redis_is_not_used(program, server.port, monkeypatch, capsys)
