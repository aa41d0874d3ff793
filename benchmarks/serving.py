"""A private `apnp serve` to measure."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import httpx
import psutil


@dataclass(frozen=True)
class Service:
    client: httpx.Client
    process: psutil.Process
    start_seconds: float

    def call(self, method: str, path: str, **request: Any) -> Any:
        response = self.client.request(method, path, **request)
        if response.is_error:
            raise SystemExit(f"{method} {path}: {response.text}")
        return response.json() if response.content else None

    def upload(self, kind: str, content: bytes, **parameters: Any) -> Any:
        return self.call("POST", f"/v1/{kind}", content=content, params=parameters)

    def finish(self, job: Any) -> Any:
        while job["status"] in ("queued", "running"):
            job = self.call("GET", f"/v1/jobs/{job['id']}?wait=60")
        if job["status"] != "succeeded" or job["warnings"]:
            raise SystemExit(f"A job did not succeed cleanly: {job}")
        return job

    def children(self, word: str) -> list[psutil.Process]:
        """Those with an argument that ends so."""
        return [child for child in self.process.children() if any(part.endswith(word) for part in child.cmdline())]


@contextmanager
def serving(workers: int = 2, **settings: int) -> Iterator[Service]:
    environment = os.environ | {f"APNP_{name.upper()}": str(value) for name, value in settings.items()}
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "app.cli.main",
            "serve",
            "--port=0",
            f"--data-dir={folder}",
            f"--workers={workers}",
        ]
        started = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, env=environment | {"APNP_LOG_LEVEL": "warning"}
        ) as run:
            try:
                address = re.findall(r"ready at (\S+)", run.stdout.readline() if run.stdout else "")[0]
                client = httpx.Client(base_url=address, timeout=600, trust_env=False)
                service = Service(client, psutil.Process(run.pid), time.perf_counter() - started)
                # A first start answers while it compiles, on the cores that are to be measured.
                while (ready := service.call("GET", "/ready"))["workers"] < workers or ready["compiling"]:
                    time.sleep(0.1)
                yield service
            finally:
                run.terminate()
