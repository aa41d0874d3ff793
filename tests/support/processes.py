"""The real service, as processes on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx
import psutil
import redis

from worker.launcher.private_redis import socket_folder
from worker.launcher.redis_binary import find_redis_server

APNP = str(Path(sys.executable).parent / "apnp")


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition did not come true in time"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("APNP_")}
    return inherited | {f"APNP_{name.upper()}": str(value) for name, value in settings.items()}


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def is_ready(client):
    with suppress(httpx.TransportError):
        answer = client.get("/ready")
        return answer.status_code == 200 and answer.json()["cache"]


class Process:
    def __init__(self, command, log, cwd=None, **settings):
        self.command, self.log, self.cwd, self.settings = [str(part) for part in command], log, cwd, settings
        self.start()

    def start(self):
        with self.log.open("w") as log:
            env = environment(**self.settings)
            self.popen = subprocess.Popen(self.command, stdout=log, stderr=log, env=env, cwd=self.cwd)

    def output(self):
        return self.log.read_text()

    def family(self):
        parent = psutil.Process(self.popen.pid)
        return [parent, *parent.children(recursive=True)]

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.popen.wait(30)

    def kill(self):
        with suppress(psutil.NoSuchProcess):
            for process in self.family() if self.popen.poll() is None else ():
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.popen.wait()


class Serve(Process):
    """`apnp serve` on a free port."""

    def __init__(self, folder, *arguments, command=(APNP, "serve"), **settings):
        self.data_dir = folder / "data"
        command = [*command, "--port", "0", "--data-dir", self.data_dir, *arguments]
        super().__init__(command, folder / "serve.log", folder, **settings)

    def start(self):
        super().start()

        def address():
            assert self.popen.poll() is None, self.output()
            return re.search(r"ready at (\S+)", self.output())

        self.url = wait_for(address, 380)[1]
        self.client = httpx.Client(base_url=self.url, timeout=90, trust_env=False)
        self.wait_for_kernels()

    def wait_for_kernels(self):
        wait_for(lambda: self.client.get("/health").json()["compiling"] is None, 380)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class RedisServer(Process):
    """A server of the test's own, on a Unix socket and a loopback port."""

    def __init__(self, folder, *options, program=None):
        self.sockets, self.port = socket_folder(), free_port()
        self.socket = f"{self.sockets.name}/redis.sock"
        places = ["--bind", "127.0.0.1", "--port", self.port, "--unixsocket", self.socket, "--dir", folder]
        super().__init__([program or find_redis_server(), *places, "--save", "", *options], folder / "redis.log")
        wait_for(lambda: "ready to accept" in self.output().lower())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.sockets.cleanup()


class RedisCluster:
    """A Redis Cluster on loopback, of primaries alone, which goes on serving when some are gone."""

    SLOTS = 16384

    def __init__(self, folder, *options, size=3):
        self.nodes, bus_ports = [], [free_port() for _ in range(size)]
        for number, bus_port in enumerate(bus_ports):
            own = folder / f"node-{number}"
            own.mkdir()
            mode = ["--cluster-enabled", "yes", "--cluster-port", bus_port, "--cluster-require-full-coverage", "no"]
            self.nodes.append(RedisServer(own, *mode, "--maxmemory-policy", "allkeys-lru", *options))
        self.clients = [redis.Redis("127.0.0.1", node.port) for node in self.nodes]
        self.url = f"redis://127.0.0.1:{self.nodes[0].port}"
        for number, client in enumerate(self.clients):
            first, end = (self.SLOTS * part // size for part in (number, number + 1))
            client.execute_command("CLUSTER ADDSLOTSRANGE", first, end - 1)
            client.execute_command("CLUSTER SET-CONFIG-EPOCH", number + 1)
        for client in self.clients:
            client.execute_command("CLUSTER MEET", "127.0.0.1", self.nodes[0].port, bus_ports[0])

    def is_formed(self):
        states = [client.cluster("info") for client in self.clients]
        return all(state["cluster_state"] == "ok" and int(state["cluster_slots_ok"]) == self.SLOTS for state in states)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for node in self.nodes:
            node.__exit__()


def run_and_fail(*arguments, variables=None, **settings):
    """What `apnp` says as it refuses to start."""
    env = environment(**settings) | (variables or {})
    run = subprocess.run([APNP, *map(str, arguments)], capture_output=True, text=True, timeout=60, env=env)
    assert run.returncode == 1 and "Traceback" not in run.stderr, run.stderr
    return run.stderr


class Cluster:
    """The layout of docker-compose.yml: two Redis servers over TCP, one API and any number of workers."""

    def __init__(self, folder, workers=2, **settings):
        self.folder, self.processes = folder, []
        self.store_server, self.store, store_url = self._redis(
            "store", "--appendonly", "yes", "--appendfsync", "always"
        )
        self.cache_server, self.cache, cache_url = self._redis("cache", "--maxmemory-policy", "allkeys-lru")
        self.settings = {"redis_url": store_url, "cache_url": cache_url, "worker_threads": 1} | settings
        self.api, self.client = self.add_api()
        self.workers = [self.add_worker() for _ in range(workers)]
        self.wait_for_workers(workers)

    def add_api(self, **settings):
        """The process and a client for it, which may have to wait until it is ready."""
        port = free_port()
        process = self._start(f"api-{len(self.processes)}", [APNP, "api", "--port", port], **self.settings | settings)
        return process, httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=90, trust_env=False)

    def add_worker(self):
        return self._start(f"worker-{len(self.processes)}", [APNP, "worker"], **self.settings, log_level="debug")

    def wait_for_workers(self, count):
        def ready():
            with suppress(httpx.TransportError):
                has_workers = self.client.get("/ready").json().get("workers", 0) >= count
                return has_workers and self.client.get("/health").json()["compiling"] is None

        wait_for(ready, 380)

    def _redis(self, name, *options):
        port = free_port()
        command = [find_redis_server(), "--bind", "127.0.0.1", "--port", port, "--dir", self.folder, "--save", ""]
        server, client = self._start(name, [*command, *options]), redis.Redis("127.0.0.1", port)

        def answers():
            with suppress(redis.RedisError):
                return client.ping()

        wait_for(answers)
        return server, client, f"redis://127.0.0.1:{port}"

    def _start(self, name, command, **settings):
        self.processes.append(Process(command, self.folder / f"{name}.log", **settings))
        return self.processes[-1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self.processes):
            process.kill()
