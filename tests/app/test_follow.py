"""`apnp follow` as a real process, between servers on loopback."""

import asyncio
import gzip
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from typing import NamedTuple

import httpx
import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage
from typer.testing import CliRunner

from app.cli.following.exchanges import retry_after
from app.cli.following.feed import Feed
from app.cli.following.service import Service
from app.cli.main import cli
from tests.support.calls import ok, upload
from tests.support.data import ROOT
from tests.support.feeds import feed as gtfs_feed
from tests.support.processes import APNP, Process, free_port, wait_for

TIMETABLE = "/v1/timetables/abc"
TAKEN = b'{"applied": 1, "ignored": 0, "alerts": 0}'


class Request(NamedTuple):
    path: str
    headers: dict
    body: bytes
    time: float


def answer(status=200, body=b"", **headers):
    def send(handler):
        handler.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return send


def raw(content):
    return lambda handler: handler.wfile.write(content)


def hang(handler):
    handler.rfile.read(1)  # until the follower hangs up


def trickle(handler):
    handler.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")
    while True:
        handler.wfile.write(b"x")
        time.sleep(0.05)


class Scripted(BaseHTTPRequestHandler):
    """Gives its server's answers in turn, and the last one from then on."""

    def do_GET(self):
        requests, answers = self.server.requests, self.server.answers
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        headers = {name.lower(): value for name, value in self.headers.items()}
        requests.append(Request(self.path, headers, body, time.monotonic()))
        with suppress(OSError):
            answers[min(len(requests), len(answers)) - 1](self)

    do_PUT = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ExitStack() as stack:

        def start(*answers):
            started = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Scripted))
            started.answers, started.requests = answers, []
            started.url = f"http://127.0.0.1:{started.server_port}"
            threading.Thread(target=started.serve_forever, args=[0.02], daemon=True).start()
            stack.callback(started.shutdown)
            return started

        yield start


@pytest.fixture
def follow(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with ExitStack() as stack:

        def start(url, to, *flags, **variables):
            command = [APNP, "follow", url, "--to", to, "--every", "0.1", *flags]
            process = Process(command, tmp_path / "follow.log", **variables)
            stack.callback(process.kill)
            return process

        yield start


def requests_of(server, count):
    wait_for(lambda: len(server.requests) >= count)
    return server.requests[:count]


def test_it_outlasts_a_feed_that_fails_in_every_way(server, follow):
    failures = {
        "answered 500 Internal Server Error": answer(500, b"oops"),
        "answered 304": answer(304),
        "no whole answer within 1 s": hang,
        "no whole answer within 1": trickle,
        "broke off": answer(200, b"half", Content_Length=50),
        "broke off or is malformed": raw(b"nonsense\r\n\r\n"),
        "larger than --max-bytes": answer(200, b"x" * 101),
        "UnsupportedProtocol": answer(302, Location="gopher://127.0.0.1/"),
    }
    script = [step for at, failure in enumerate(failures.values()) for step in (failure, answer(200, b"%d" % at))]
    script[0:4] = script[2:4] + script[0:2]  # a 304 is wrong only before the first message
    feed, service = server(*script), server(answer(200, TAKEN))
    follower = follow(feed.url, service.url + TIMETABLE, "--timeout", "1", "--max-bytes", "100")
    assert b"".join(put.body for put in requests_of(service, 8)) == b"10234567"
    assert [cause for cause in failures if cause not in follower.output()] == []
    assert follower.stop() == 0


def test_only_a_changed_message_is_sent_and_gzip_stays_packed(server, follow):
    packed = gzip.compress(b"two")
    script = [answer(200, b"one", ETag='W/"1"'), answer(304), answer(200, b"one")]
    feed, service = server(*script, answer(200, packed, Content_Encoding="gzip")), server(answer(200, TAKEN))
    follower = follow(feed.url, f"{service.url}{TIMETABLE}/", "--source", "alerts", "--feed", "rail")
    etags = [get.headers.get("if-none-match") for get in requests_of(feed, 6)]
    assert etags == [None, 'W/"1"', 'W/"1"', None, None, None]
    sent = [(put.body, put.headers.get("content-encoding")) for put in service.requests]
    assert sent == [(b"one", None), (packed, "gzip")]
    assert service.requests[0].path == f"{TIMETABLE}/live/alerts?max_age=600&feed=rail"
    mapped = " ".join(region.path for region in follower.family()[0].memory_maps())
    assert [name for name in ("numba", "polars", "numpy") if name in mapped] == []


def test_it_asks_whether_the_feed_has_changed_since(server, follow):
    first, second = (formatdate(moment, usegmt=True) for moment in (1_900_000_000, 1_900_000_030))
    script = [answer(200, b"one", Last_Modified=first), answer(304), answer(200, b"two", Last_Modified=second)]
    feed, service = server(*script, answer(304)), server(answer(200, TAKEN))
    follow(feed.url, service.url + TIMETABLE)
    assert [get.headers.get("if-modified-since") for get in requests_of(feed, 5)] == [
        None,
        first,
        first,
        second,
        second,
    ]
    assert [put.body for put in service.requests] == [b"one", b"two"]


def test_a_date_that_never_changes_hides_no_message_for_good(server, follow):
    def with_a_fixed_date(handler):
        is_asked = "if-modified-since" in handler.headers
        body = b"%d" % len(handler.server.requests)
        (answer(304) if is_asked else answer(200, body, Last_Modified=formatdate(0, usegmt=True)))(handler)

    feed, service = server(with_a_fixed_date), server(answer(200, TAKEN))
    follow(feed.url, service.url + TIMETABLE, "--max-age", "2")
    _, found, *later = (int(put.body) for put in requests_of(service, 4))
    assert later == [found + 1, found + 2]


@pytest.fixture
def proxy(server, follow, monkeypatch):
    mock = server(answer(200, TAKEN))
    for name in "no_proxy", "NO_PROXY":
        monkeypatch.delenv(name, raising=False)
    for name in "http_proxy", "https_proxy", "all_proxy":
        monkeypatch.setenv(name, mock.url)
    return mock


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_no_secret_goes_to_a_proxy_for_loopback(server, follow, proxy, host):
    feed, service = server(answer(200, b"one")), server(answer(200, TAKEN))
    feed_url, service_url = (each.url.replace("127.0.0.1", host) for each in (feed, service))
    follow(feed_url, service_url + TIMETABLE, "--header", "X-Key: feed-secret", follow_key="write-secret")
    wait_for(lambda: service.requests or proxy.requests)
    assert proxy.requests == []
    assert service.requests[0].headers["authorization"] == "Bearer write-secret"


def test_elsewhere_a_feed_uses_the_proxy_and_a_plain_http_service_does_not(server, proxy, monkeypatch):
    feed, service = server(answer(200, b"one")), server(answer(200, TAKEN))
    resolve = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda _, *more, **named: resolve("127.0.0.1", *more, **named))
    feed_url, service_url = (httpx.URL(each.url).copy_with(host="api.test") for each in (feed, service))
    message = asyncio.run(Feed(feed_url, httpx.Headers(), 30, 1000).fetch())
    asyncio.run(Service(service_url, "write-secret", 30).send(message))
    assert [request.path for request in proxy.requests] == [f"{feed_url}/"]
    assert (len(feed.requests), len(service.requests)) == (0, 1)


def test_the_compose_file_checks_health_without_the_proxy(server, proxy):
    check = re.search(r'test: \[CMD, python, -c, "(.*)"\]', (ROOT / "docker-compose.yml").read_text())[1]
    api = server(answer(200), answer(500))
    command = [sys.executable, "-c", check.replace("http://127.0.0.1:8000", api.url)]
    assert [subprocess.run(command, capture_output=True).returncode for _ in range(2)] == [0, 1]
    assert (len(api.requests), proxy.requests) == (2, [])


def test_an_unchanged_message_is_renewed_but_not_while_the_feed_is_down(server, follow):
    feed, service = server(answer(200, b"one", ETag='"1"'), answer(304)), server(answer(200, TAKEN))
    follower = follow(feed.url, service.url + TIMETABLE, "--max-age", "1")
    assert [put.body for put in requests_of(service, 3)] == [b"one"] * 3
    feed.answers = [answer(500)]
    wait_for(lambda: "500" in follower.output())
    sent = len(service.requests)
    wait_for(lambda: follower.output().count("answered 500") >= 5)  # by when a renewal was due
    assert len(service.requests) == sent


def test_it_backs_off_and_waits_as_long_as_either_side_asks(server, follow):
    script = [answer(500)] * 3 + [answer(200, b"one", ETag='"1"'), answer(304), answer(429, Retry_After=1), answer(304)]
    feed, service = server(*script), server(answer(503, Retry_After=1), answer(200, TAKEN))
    follow(feed.url, service.url + TIMETABLE)
    waits = [later.time - earlier.time for earlier, later in pairwise(requests_of(feed, 7))]
    assert all(wait >= least for wait, least in zip(waits, [0.1, 0.2, 0.4, 1, 0, 1], strict=True)), waits
    assert [put.body for put in service.requests] == [b"one", b"one"]


def test_retry_after_in_all_its_forms():
    def seconds(text):
        return retry_after(httpx.Response(503, headers={"Retry-After": text}))

    assert [seconds(text) for text in ("7", "", "soon", "-5", "nan", "9" * 400)] == [7, 0, 0, 0, 0, 3600]
    assert 500 < seconds(formatdate(time.time() + 600, usegmt=True)) <= 600
    assert seconds(formatdate(0, usegmt=True)) == 0


def test_each_secret_goes_only_where_it_belongs(server, follow):
    mirror, service = server(answer(200, b"one")), server(answer(200, TAKEN))
    feed = server(
        answer(302, Location="/moved"),
        answer(307, Location=mirror.url),
        raw(b"HTTP/1.1 200 OK\r\nsecret header\r\n\r\n"),
        answer(302, Location="http://127.0.0.1:secret/"),
        answer(302, Location=f"http://127.0.0.1:{free_port()}/?secret"),
        answer(302, Location="/again?secret"),
    )
    url = feed.url.replace("//", "//me:secret@") + "/secret?key=secret"
    variables = {"follow_key": "service-secret", "follow_headers": "X-Two: secret-2\n"}
    follower = follow(url, service.url + TIMETABLE, "--header", "X-One: secret-1", **variables)
    wait_for(lambda: "redirected more than" in follower.output())
    for get in feed.requests[:2]:
        sent = [get.headers[name] for name in ("x-one", "x-two", "authorization")]
        assert sent == ["secret-1", "secret-2", "Basic bWU6c2VjcmV0"]
    assert "secret" not in str(mirror.requests) and "authorization" not in mirror.requests[0].headers
    assert service.requests[0].headers.pop("authorization") == "Bearer service-secret"
    assert "secret" not in str(service.requests)
    assert "Connection refused" in follower.output() and "secret" not in follower.output()


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_it_stops_in_the_middle_of_a_request(how, server, follow):
    feed = server(hang)
    follower = follow(feed.url, feed.url + TIMETABLE, "--timeout", "600")
    requests_of(feed, 1)
    assert follower.stop(how) == 0


def test_a_refusal_ends_it_only_at_the_start(server, follow):
    feed = server(*(answer(200, b"%d" % number) for number in range(9)))
    service = server(answer(404), answer(200, TAKEN), answer(404), answer(200, b"<html>"), answer(200, TAKEN))
    first = follow(feed.url, service.url + TIMETABLE)
    assert first.popen.wait(60) == 1 and "Check --to" in first.output()
    second = follow(feed.url, service.url + TIMETABLE)
    wait_for(lambda: second.output().count("applied 1") >= 2)
    assert "404" in second.output() and "not this service's" in second.output()


def test_a_delay_reaches_the_journeys_of_the_real_service(keyed, server, follow):
    def delayed(seconds):
        update = {"trip": {"trip_id": "followed", "start_date": "20300506"}, "delay": seconds}
        entity = {"id": "1", "trip_update": update}
        return FeedMessage(header={"gtfs_realtime_version": "2.0"}, entity=[entity]).SerializeToString()

    with httpx.Client(base_url=keyed.url, headers={"Authorization": "Bearer write-secret"}, timeout=90) as client:
        stored = upload(client, gtfs_feed("followed: A 8:00, B 8:30"), "timetables", solve=False)
        timetable = f"{keyed.url}/v1/timetables/{stored['id']}"

        def arrival():
            query = {"from": "A", "to": "B", "depart_at": "2030-05-06T08:00"}
            return ok(client.get(f"{timetable}/journeys", params=query))["journeys"][0]["arrival"][11:16]

        feed = server(answer(200, delayed(300)))
        refused = follow(feed.url, timetable, follow_key="read-secret")
        assert refused.popen.wait(60) == 1 and "a key that may write" in refused.output()
        assert arrival() == "08:30"

        follower = follow(feed.url, timetable, follow_key="write-secret")
        wait_for(lambda: arrival() == "08:35")
        feed.answers = [answer(200, b"<html>Your key feed-secret has expired")]
        wait_for(lambda: "HTML or XML page" in follower.output())
        assert arrival() == "08:35"
        feed.answers = [answer(200, gzip.compress(delayed(600)), Content_Encoding="gzip")]
        wait_for(lambda: arrival() == "08:40")
        assert "applied 1, ignored 0, alerts 0" in follower.output() and "secret" not in follower.output()


@pytest.mark.parametrize("is_frozen", [True, False])
def test_behind_304s_a_frozen_feed_lapses_and_a_quiet_one_does_not(is_frozen, client, server, follow):
    header = {"gtfs_realtime_version": "2.0", "timestamp": 1904284000 if is_frozen else None}
    body = FeedMessage(header=header, entity=[{"id": "1", "alert": {}}]).SerializeToString()

    def unchanged(handler):
        is_asked = "if-modified-since" in handler.headers
        (answer(304) if is_asked else answer(200, body, Last_Modified=formatdate(0, usegmt=True)))(handler)

    stored = upload(client, gtfs_feed(f"quiet{is_frozen}: A 8:00, B 8:30"), "timetables", solve=False)
    timetable = str(client.base_url.join(f"/v1/timetables/{stored['id']}"))
    follower = follow(server(unchanged).url, timetable, "--max-age", "2")
    wait_for(lambda: follower.output().count("alerts 1") >= 4)
    assert ("has lapsed" in follower.output()) == ok(client.get(f"{timetable}/live"))["items"][0]["lapsed"] == is_frozen


@pytest.mark.parametrize(
    ("url", "flags", "cause"),
    [
        ("127.0.0.1/?secret", [], "The feed's URL must be"),
        ("http://127.0.0.1:secret/", [], "The feed's URL must be"),
        (None, ["--to", "http://127.0.0.1:9/?secret"], "--to must be a timetable's address"),
        (None, ["--header", "secret"], "Header 1 must have the form"),
        (None, ["--header", "Key: secret\nOther: 1"], "Header 1 must have the form"),
        (None, ["--header", "Key:", "secret"], "Put quotes around a header"),
        (None, ["--source", ".."], "--source must be a name"),
        (None, ["--every", "400"], "at most half of --max-age"),
    ],
)
def test_bad_arguments_are_named_but_not_repeated(url, flags, cause):
    result = CliRunner().invoke(
        cli, ["follow", url or "http://127.0.0.1:9", "--to", f"http://127.0.0.1:9{TIMETABLE}", *flags]
    )
    assert result.exit_code == 1 and cause in result.output and "secret" not in result.output
