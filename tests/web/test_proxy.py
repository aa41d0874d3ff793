"""The service behind a real nginx with TLS, set up as docs/operations.md says."""

import re
import shutil
import ssl
import subprocess
from contextlib import closing

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.calls import ok, problem
from tests.support.data import ROOT, lacking
from tests.support.processes import Cluster, Process, free_port, is_ready, wait_for

KEY = {"Authorization": "Bearer write-secret"}
EDGES = "a,b,1\nb,c,2\n"


@pytest.fixture(scope="module")
def nginx():
    found = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    if found is None:
        lacking("nginx is not installed")
    return found


@pytest.fixture(scope="module")
def ports(nginx, tmp_path_factory):
    """Those of an API without keys, and of one with."""
    with Cluster(tmp_path_factory.mktemp("proxied"), workers=1, root_path="/apnp", allow_keyless=True) as cluster:
        _, keyed = cluster.add_api(api_keys="write-secret", read_keys="read-secret")
        wait_for(lambda: is_ready(keyed), 380)
        yield cluster.client.base_url.port, keyed.base_url.port


@pytest.fixture(scope="module", params=["/", ""], ids=["prefix stripped", "prefix kept"])
def proxies(request, nginx, ports, tmp_path_factory):
    """A client of the proxy before each API."""
    folder, outer_ports = tmp_path_factory.mktemp("nginx"), [free_port() for _ in ports]
    make_certificate = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out certificate.pem "
        "-subj /CN=apnp -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(make_certificate.split(), cwd=folder, check=True, capture_output=True)
    documented = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "operations.md").read_text(), re.DOTALL)[1]
    servers = [
        documented.replace("listen 443", f"listen 127.0.0.1:{outer}")
        .replace("/etc/apnp", str(folder))
        .replace(":8000/", f":{inner}{request.param}")
        for outer, inner in zip(outer_ports, ports, strict=True)
    ]
    spools = [f"{name}_temp_path {folder};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")]
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}\n"
        f"http {{ access_log off; {' '.join(spools + servers)} }}"
    )
    proxy = Process([nginx, "-p", folder, "-c", folder / "nginx.conf"], folder / "nginx.log")
    trust = ssl.create_default_context(cafile=folder / "certificate.pem")
    clients = [
        httpx.Client(base_url=f"https://127.0.0.1:{port}/apnp", verify=trust, timeout=90, trust_env=False)
        for port in outer_ports
    ]
    try:
        wait_for(lambda: proxy.popen.poll() is not None or all(map(is_ready, clients)))
        assert proxy.popen.poll() is None, proxy.output()
        yield clients
    finally:
        proxy.kill()


def test_locations_and_redirects_lead_back_through_the_proxy(proxies):
    client, _ = proxies
    for query in "solve=false", "wait=60":
        created = client.post(f"/v1/graphs?{query}", content=EDGES)
        assert created.headers["location"].startswith("/apnp/v1/")
        ok(client.get(created.url.join(created.headers["location"])))
    redirected = client.get("/v1/graphs/?limit=1", follow_redirects=True)
    assert ok(redirected)["total"] >= 1
    assert str(redirected.url) == f"{client.base_url}v1/graphs?limit=1"
    assert ok(client.get("/openapi.json"))["servers"] == [{"url": "/apnp"}]
    assert client.put("/v1/graphs").headers["allow"] == "GET, HEAD, POST"


def test_the_access_rules_hold(proxies):
    keyless, keyed = proxies
    own_origin = f"https://127.0.0.1:{keyless.base_url.port}"
    ok(keyless.post("/v1/graphs", content=EDGES, headers={"Origin": own_origin}), 202)
    problem(keyless.post("/v1/graphs", content=EDGES, headers={"Origin": "https://other.example.org"}), 403)
    problem(keyless.get("/v1/graphs", headers={"Host": "other.example.org"}), 403)

    for path in "/", "/docs", "/openapi.json", "/static/main.js", "/health":
        assert keyed.get(path).status_code == 200, path
    for path in "/v1/graphs", "/metrics":
        assert keyed.get(path).status_code == keyed.head(path).status_code == 401, path
    graph = ok(keyed.post("/v1/graphs", content=EDGES, headers=KEY), 202)
    reader = {"Authorization": "Bearer read-secret"}
    ok(keyed.post(f"/v1/graphs/{graph['id']}/pairs", json={"pairs": [["a", "c"]]}, headers=reader))
    problem(keyed.delete(f"/v1/graphs/{graph['id']}", headers=reader), 403)


def test_the_bare_prefix_leads_to_the_page(ports):
    answer = httpx.get(f"http://127.0.0.1:{ports[1]}/apnp", trust_env=False)
    assert (answer.status_code, answer.headers["location"]) == (307, "/apnp/")


def test_the_page_and_the_docs_work_in_a_browser(proxies, browser):
    address, asked = str(proxies[0].base_url), []
    with closing(browser.new_context(ignore_https_errors=True)) as context:
        page = context.new_page()
        page.on("request", lambda request: asked.append(request.url))
        page.goto(address.removesuffix("/"))
        page.get_by_role("button", name="Load the example").click()
        expect(page.get_by_role("heading", name="Lakeland Rail")).to_be_visible()
        page.get_by_role("link", name="API", exact=True).click()
        page.get_by_text("/health", exact=True).click()
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response(f"{address}health") as answer:
            page.get_by_role("button", name="Execute").click()
        assert answer.value.ok
    assert [url for url in asked[1:] if not url.startswith((address, "data:"))] == []
