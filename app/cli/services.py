"""`apnp serve`, `apnp api` and `apnp worker`."""

import os
import socket
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from worker.runtime.celery_variables import forget_celery_variables
from worker.runtime.start_up import pause_collection, return_freed_memory

if TYPE_CHECKING:
    from worker.runtime.settings import Settings

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Keyless = Annotated[bool, typer.Option("--allow-keyless", help="Listen beyond loopback without APNP_API_KEYS.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")]


def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: Annotated[
        Path | None, typer.Option(help="Where uploads and jobs are kept.", show_default="~/.local/share/apnp")
    ] = None,
    workers: Annotated[int, typer.Option(min=1, help="Worker processes. They share out the cores.")] = 2,
    allow_keyless: Keyless = False,
    api_processes: Annotated[int, typer.Option(min=1, help="API processes. Each uses about one core.")] = 1,
) -> None:
    """Start everything on this machine: private Redis servers, workers and the API."""
    from worker.launcher.data_folder import default_data_folder
    from worker.launcher.listening import listen
    from worker.launcher.serve import Launcher

    settings = _settings(needs_redis=False, allow_keyless=allow_keyless)
    folder = data_dir or default_data_folder()
    with listen(host, port, settings) as listener:
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        launcher = Launcher(settings, folder, [sys.executable, "-P", "-m", "app.cli.main"])
        announcement = f"apnp is ready at {address} (Ctrl-C stops it)"
        launcher.serve(listener, workers, lambda: print(announcement, flush=True), api_processes)


def api(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    allow_keyless: Keyless = False,
    fd: Annotated[int | None, typer.Option(hidden=True)] = None,
    number: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run the API alone, against APNP_REDIS_URL."""
    pause_collection()
    return_freed_memory()
    from worker.launcher.listening import listen

    settings = _settings(needs_redis=True, allow_keyless=allow_keyless)
    listener = listen(host, port, settings) if fd is None else socket.socket(fileno=fd)
    from app.main import run_api
    from app.runtime.metrics import label_process

    if number is not None:
        label_process(number)
    run_api(settings, listener)


def worker(
    check: Annotated[
        bool, typer.Option("--check", help="Only tell, by exit status, if one is up on this host.")
    ] = False,
) -> None:
    """Run one worker, against APNP_REDIS_URL."""
    pause_collection()
    settings = _settings(needs_redis=True)
    from redis import RedisError

    from worker.backend import Backend
    from worker.process import has_worker_here, run_worker

    if check:
        try:
            raise typer.Exit(0 if has_worker_here(Backend(settings)) else 1)
        except RedisError as error:
            sys.exit(f"apnp: The server at APNP_REDIS_URL cannot be asked: {error}")
    run_worker(settings)


def _settings(needs_redis: bool, allow_keyless: bool = False) -> "Settings":
    from pydantic import ValidationError

    from worker.runtime.logs import set_up_logging
    from worker.runtime.settings import Settings

    forget_celery_variables()  # before Celery is imported, which reads some
    if allow_keyless:
        os.environ["APNP_ALLOW_KEYLESS"] = "true"  # so that child processes have it too
    try:
        settings = Settings()
    except ValidationError as error:
        faults = (
            "".join(f"APNP_{str(name).upper()}: " for name in item["loc"][:1]) + item["msg"] for item in error.errors()
        )
        sys.exit("apnp: " + "; ".join(faults))
    if needs_redis and settings.redis_url is None:
        sys.exit("apnp: Set APNP_REDIS_URL, or run `apnp serve`, which starts Redis itself.")
    set_up_logging(settings.log_level)
    _check_given_servers(settings)
    return settings


def _check_given_servers(settings: "Settings") -> None:
    from worker.store.connections import check_server

    for setting, url in ("APNP_REDIS_URL", settings.redis_url), ("APNP_CACHE_URL", settings.cache_url):
        if url is not None:
            check_server(url, setting)
