import re
import signal
import sys

import httpx

from tests.support.calls import ok, upload
from tests.support.processes import Serve, is_alive, run_and_fail, wait_for


def test_it_keeps_its_store_and_leaves_no_process_behind(tmp_path):
    (tmp_path / "app").mkdir()  # the working directory has a package of the same name as ours
    (tmp_path / "app" / "__init__.py").write_text("raise SystemExit('the wrong app')")
    with Serve(tmp_path, "--workers", "1") as service:
        graph = upload(service.client, "a,b,1\nb,c,2\n")
        for how in signal.SIGINT, signal.SIGTERM:
            assert ok(service.client.get(f"/v1/graphs/{graph['id']}/opt?from=a&to=c"))["opt"] == 2
            family = service.family()
            assert len(family) >= 6 and service.stop(how) == 0
            assert not list(filter(is_alive, family))
            assert "Traceback" not in service.output()
            if how == signal.SIGINT:
                service.start()


def test_several_api_processes_answer_and_without_prctl_a_killed_launcher_takes_all_along(tmp_path):
    def process_that_answers():
        text = httpx.get(f"{service.url}/metrics", trust_env=False, timeout=60).text
        return re.search(r'apnp_cache_hits_total\{process="(\d)"\}', text)[1]

    program = "import worker.launcher.children as c, app.cli.main as m; c.HAS_PRCTL = False; m.main()"
    command = (sys.executable, "-c", program, "serve")
    with Serve(tmp_path, "--workers", "1", "--api-processes", "2", command=command) as service:
        graph = upload(service.client, "a,b,1\n")
        first = next(part for part in service.family()[0].children() if part.cmdline()[-2:] == ["--number", "1"])
        assert process_that_answers() in ("1", "2")
        first.suspend()
        assert process_that_answers() == "2"
        assert ok(httpx.get(f"{service.url}/v1/graphs/{graph['id']}/opt?from=a&to=b", trust_env=False))["opt"] == 1
        first.resume()

        family = service.family()
        assert sum("/bin/sh" in part.cmdline() for part in family) == 5
        service.stop(signal.SIGKILL)
        wait_for(lambda: not any(map(is_alive, family)), 20)


def test_folders_that_cannot_be_written_are_named(tmp_path):
    blocked = tmp_path / "file"  # permissions would not stop root
    blocked.touch()
    said = run_and_fail("serve", "--port", 0, "--data-dir", blocked / "data")
    assert f"Cannot write in the data folder {blocked / 'data'}" in said and "--data-dir" in said
    without_redis = {"XDG_CACHE_HOME": str(blocked), "PATH": str(tmp_path)}
    said = run_and_fail("serve", "--port", 0, "--data-dir", tmp_path / "data", variables=without_redis)
    assert "cannot be installed in the cache folder" in said and "XDG_CACHE_HOME" in said
