import signal

from tests.support.calls import ok, upload
from tests.support.processes import Serve, is_alive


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
