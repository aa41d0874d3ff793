"""`apnp serve`: private Redis servers, workers and the API on one machine."""

import http.client
import json
import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from redis import RedisError

from solver.runtime.machine import core_count
from worker.launcher.children import Child, stop_all
from worker.launcher.compaction import Compactor
from worker.launcher.data_folder import claimed
from worker.launcher.private_redis import cache_command, socket_folder, store_command
from worker.launcher.redis_binary import find_redis_server
from worker.launcher.store_repair import repair_store, why_store_failed
from worker.runtime.errors import UnavailableError
from worker.runtime.settings import Settings
from worker.store.connections import Connections

_STOP_SECONDS = 8
_SLOW_START_SECONDS = 8


class _StoppedError(Exception):
    pass


class Launcher:
    """`command` runs this project's command line."""

    def __init__(self, settings: Settings, data_dir: Path, command: Sequence[str]) -> None:
        self._settings, self._data_dir, self._command = settings, data_dir.resolve(), command
        self._children: list[Child] = []
        self._environment = dict(os.environ)
        self._stop_asked = False
        self._compactor: Compactor | None = None

    def serve(self, listener: socket.socket, workers: int, on_ready: Callable[[], None], apis: int = 1) -> None:
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as nohup leaves it
                signal.signal(number, self._ask_to_stop)
        try:
            with ExitStack() as stack:
                if self._settings.redis_url is None:
                    self._start_redis(stack)
                self._start_service(stack, listener, workers, apis)
                self._wait_until(lambda: _ask(listener, "/ready") is not None, "Starting the API and a worker.")
                on_ready()
                progress = _ProgressLines(listener)
                self._start_workers(stack, range(1, workers))  # only now, or they would slow the start of the rest
                self._start_apis(stack, listener, range(1, apis), apis)
                while True:
                    self._pause(0.2)
                    progress.update()
                    for child in self._children:
                        child.revive()
        except _StoppedError:
            pass

    def _start_redis(self, stack: ExitStack) -> None:
        lock = stack.enter_context(claimed(self._data_dir))
        server, sockets = find_redis_server(), Path(stack.enter_context(socket_folder()))
        folder, scratch = self._data_dir / "store", self._data_dir / "scratch"
        if notice := repair_store(folder):
            print(notice, file=sys.stderr, flush=True)
        store, cache = sockets / "store.sock", sockets / "cache.sock"
        commands = {"store": store_command(server, store, folder, self._settings.store_bytes)}
        urls = {"redis_url": f"unix://{store}", "cache_url": self._settings.cache_url or f"unix://{cache}"}
        if self._settings.cache_url is None:
            commands["cache"] = cache_command(server, cache, scratch, self._settings.cache_bytes)
        # They hold the lock too: no second store may open the folder while one still lives.
        self._start(stack, commands, [lock])
        self._environment |= {f"APNP_{name.upper()}": url for name, url in urls.items()}
        self._environment |= {"APNP_STORE_FOLDER": str(folder), "TMPDIR": str(scratch)}
        connections = Connections(self._settings.model_copy(update=urls))
        self._wait_until(lambda: _store_is_open(connections), "Loading the store.")
        self._compactor = Compactor(connections.store, folder, self._settings.min_free_disk_bytes)

    def _start_service(self, stack: ExitStack, listener: socket.socket, workers: int, apis: int) -> None:
        self._environment.setdefault("APNP_WORKER_THREADS", str(max(1, core_count() // workers)))
        self._start_workers(stack, range(1))
        self._start_apis(stack, listener, range(1), apis)

    def _start_apis(self, stack: ExitStack, listener: socket.socket, numbers: range, total: int) -> None:
        """They all accept connections from the one socket."""
        command = [*self._command, "api", "--fd", str(listener.fileno())]
        commands = {}
        for number in numbers:
            label = ["--number", str(number + 1)] if total > 1 else []
            commands[f"API {number + 1}"] = [*command, *label]
        self._start(stack, commands, [listener.fileno()])

    def _start_workers(self, stack: ExitStack, numbers: range) -> None:
        self._start(stack, {f"worker {number + 1}": [*self._command, "worker"] for number in numbers})

    def _start(self, stack: ExitStack, commands: dict[str, list[str]], shared_files: Sequence[int] = ()) -> None:
        children = [Child(name, command, self._environment, shared_files) for name, command in commands.items()]
        self._children += children
        stack.callback(stop_all, children, _STOP_SECONDS)

    def _wait_until(self, condition: Callable[[], bool], excuse: str) -> None:
        slow = time.monotonic() + _SLOW_START_SECONDS
        while not condition():
            self._pause(0.02)
            for child in self._children:
                if not child.is_running:
                    is_store = child.name == "store"
                    cause = why_store_failed(self._data_dir / "store") if is_store else "See the lines above."
                    raise UnavailableError(f"The {child.name} did not start. {cause}")
            if excuse and time.monotonic() > slow:
                print(excuse, file=sys.stderr, flush=True)
                excuse = ""

    def _pause(self, seconds: float) -> None:
        time.sleep(seconds)
        if self._stop_asked:
            raise _StoppedError
        if self._compactor:
            self._compactor.tend()

    def _ask_to_stop(self, *_: object) -> None:
        self._stop_asked = True


def _store_is_open(connections: Connections) -> bool:
    try:
        connections.check_format()
        connections.store.delete("apnp:workers")  # those of an earlier run
    except RedisError:
        return False
    return True


class _ProgressLines:
    """Tells the terminal how far the compiling of a first start has come."""

    def __init__(self, listener: socket.socket) -> None:
        self._listener = listener
        self._told = ""
        self._is_over = False

    def update(self) -> None:
        if self._is_over or (health := _ask(self._listener, "/health")) is None:
            return
        if progress := health["compiling"]:
            line = f"Compiling, on a first start only: {progress['done']} of {progress['total']} parts are done."
            if line != self._told:
                advice = "" if self._told else " Requests are answered as soon as their own part is."
                print(line + advice, file=sys.stderr, flush=True)
            self._told = line
        else:
            self._is_over = True
            if self._told:
                print("Compiling has finished.", file=sys.stderr, flush=True)


def _ask(listener: socket.socket, probe: str) -> Any:
    """The answer, if it is 200."""
    host, port = listener.getsockname()[:2]
    connection = http.client.HTTPConnection({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, timeout=1)
    try:
        connection.request("GET", probe)
        response = connection.getresponse()
        return json.load(response) if response.status == 200 else None
    except (OSError, http.client.HTTPException):
        return None
    finally:
        connection.close()
