"""The service with an empty cache of kernels. The test holds locks in it, as another process that compiles would."""

import signal
from contextlib import ExitStack
from threading import Event

import httpx
import pytest

from solver.graphs.routing import search
from solver.kernels.once import CACHE_ROOT, Kernel, locked
from solver.paper import naive
from solver.runtime.cancellation import checkpoint
from tests.support.calls import ok, upload
from tests.support.processes import Serve, is_alive, wait_for
from worker import compiling
from worker.jobs.leases import LEASE_SECONDS
from worker.runtime.errors import UnavailableError
from worker.warm_up import PARTS


class FirstStart(Serve):
    def wait_for_kernels(self):
        pass


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    return tmp_path / "kernels"


def hold_kernels(stack, root, module):
    kernels = [found for found in vars(module).values() if isinstance(found, Kernel)]
    own = [kernel for kernel in kernels if kernel.__module__ == module.__name__]
    assert own
    for kernel in own:
        stack.enter_context(locked(root / kernel.lock_file.relative_to(CACHE_ROOT)))


def test_work_waits_for_its_own_kernels_alone(root, tmp_path):
    notes = root / compiling._notes().name
    with ExitStack() as held:
        held.enter_context(locked(notes / "all.lock"))
        hold_kernels(held, root, naive)
        hold_kernels(held, root, search)
        service = held.enter_context(FirstStart(tmp_path, "--workers", "1"))
        client = service.client
        assert "<main>" in client.get("/").text
        for probe in "/health", "/ready":
            assert ok(client.get(probe))["compiling"] == {"done": 0, "total": len(PARTS)}
        (notes / f"{PARTS[0].__name__}.done").touch()
        wait_for(lambda: f"1 of {len(PARTS)} parts are done" in service.output())

        graph = upload(client, "a,b,1\nb,c,2\n")
        base = f"/v1/graphs/{graph['id']}"
        stuck = ok(client.post(f"{base}/jobs", json={"algorithm": "naive"}), 202)
        with pytest.raises(httpx.ReadTimeout):
            client.get(f"{base}/path?from=a&to=c&measure=fewest_hops", timeout=LEASE_SECONDS + 2)
        assert ok(client.get(f"{base}/path?from=a&to=c"))["vertices"] == ["a", "b", "c"]
        waiting = ok(client.get(f"/v1/jobs/{stuck['id']}"))
        assert (waiting["status"], waiting["attempts"]) == ("running", 1)
        assert not list(root.glob("*/*/rides.*.nbc")) and list(root.glob("*/*/*.nbc"))
        assert service.stop() == 0
        assert "Traceback" not in service.output()

    with locked(notes / "all.lock"), FirstStart(tmp_path, "--workers", "1") as service:
        job = ok(service.client.get(f"/v1/jobs/{stuck['id']}?wait=60"))
        assert (job["status"], job["attempts"]) == ("succeeded", 1)  # the worker had handed its block back


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_compilers_end_with_the_service(how, root, tmp_path):
    service = FirstStart(tmp_path, "--workers", "1")
    try:
        wait_for(lambda: list(root.glob("*/*/*.nbc")))
        family = service.family()
        service.stop(how)
        wait_for(lambda: not any(map(is_alive, family)))
        assert "Traceback" not in service.output()
    finally:
        service.kill()


def test_a_later_start_compiles_nothing(service, tmp_path):
    assert compiling.is_compiled()  # `service` has seen to that
    with FirstStart(tmp_path, "--workers", "1") as later:
        assert ok(later.client.get("/health"))["compiling"] is None
    assert "Compiling" not in later.output()


def test_without_a_cache_a_process_compiles_for_itself_while_it_serves(monkeypatch):
    may_end = Event()
    monkeypatch.setattr(compiling, "CACHE_ROOT", None)
    monkeypatch.setattr(compiling, "PARTS", (int, may_end.wait))
    own = compiling.Compiling()
    own.load_common_parts()
    with own.running():
        wait_for(lambda: own.parts_done() == 1)
        was_under_way = own.is_under_way
        may_end.set()
        wait_for(lambda: not own.is_under_way)
    assert was_under_way and own.parts_done() == 2


def test_without_a_cache_stopping_does_not_wait_for_a_whole_part(monkeypatch, caplog):
    has_begun, has_ended = Event(), Event()

    def long_part():
        has_begun.set()
        for _ in range(1000):
            checkpoint()
            has_ended.wait(0.01)
        has_ended.set()

    monkeypatch.setattr(compiling, "CACHE_ROOT", None)
    monkeypatch.setattr(compiling, "PARTS", (long_part,))
    with compiling.Compiling().running():
        wait_for(has_begun.is_set)
    assert not has_ended.is_set()
    [record] = [each for each in caplog.records if each.name == compiling.__name__]
    assert record.levelname == "WARNING" and "Set NUMBA_CACHE_DIR" in record.message


@pytest.mark.parametrize("has_folder", [False, True])
def test_compiling_ahead_refuses_at_once_if_nothing_could_be_kept(has_folder, monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setattr(compiling, "CACHE_ROOT", tmp_path if has_folder else None)
    monkeypatch.setattr(compiling, "_notes", lambda: tmp_path / "file" / "notes")
    with pytest.raises(UnavailableError, match="Set NUMBA_CACHE_DIR"):
        compiling.compile_everything()
