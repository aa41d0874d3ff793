"""Settings, from `APNP_*` environment variables. docs/settings.md lists them all."""

import dataclasses
import re
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    DirectoryPath,
    Field,
    PositiveInt,
    field_validator,
    model_validator,
)
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from solver.runtime.limits import Limits
from solver.runtime.machine import core_count, memory_bytes
from worker.runtime.redis_address import RedisAddress


def _split(value: Any) -> Any:
    return tuple(filter(None, map(str.strip, value.split(",")))) if isinstance(value, str) else value


def _as_root_path(path: str) -> str:
    if not re.fullmatch(r"(/[\w.~-]+)*/?", path, re.ASCII):
        raise ValueError("must be a path such as /apnp")
    return path.removesuffix("/")


Listed = Annotated[tuple[str, ...], NoDecode, BeforeValidator(_split)]
"""Separated by commas."""


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix="APNP_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True)

    redis_url: str | None = None
    cache_url: str | None = None
    store_folder: DirectoryPath | None = None
    store_bytes: PositiveInt = Field(default_factory=lambda: memory_bytes() // 4)
    cache_bytes: PositiveInt = Field(default_factory=lambda: memory_bytes() // 4)
    memo_bytes: PositiveInt = Field(default_factory=lambda: memory_bytes() // 8)
    worker_threads: PositiveInt = Field(default_factory=core_count)
    worker_memory_bytes: PositiveInt = Field(default_factory=lambda: memory_bytes() // 2)
    parsers: PositiveInt = 2
    job_keep_seconds: PositiveInt = 7 * 86400
    max_matrix_cells: PositiveInt | None = None
    max_request_bytes: PositiveInt = 16 << 20
    max_scenario_bytes: PositiveInt = Field(default_factory=lambda: min(512 << 20, memory_bytes() // 8))
    max_body_pause_seconds: PositiveInt = 60
    max_queued_jobs: PositiveInt = 1000
    max_live_sources: PositiveInt = 32
    max_concurrent_uploads: PositiveInt = 32
    costly_threads: PositiveInt = Field(default_factory=lambda: max(1, core_count() - 1))
    max_waiting_requests: PositiveInt = 32
    max_request_seconds: PositiveInt = 300
    max_path_edges: PositiveInt = 20_000_000
    max_downloads: PositiveInt = 8
    max_send_pause_seconds: PositiveInt = 60
    min_free_disk_bytes: PositiveInt = 256 << 20
    root_path: Annotated[str, AfterValidator(_as_root_path)] = ""
    api_keys: Listed = Field((), repr=False)
    read_keys: Listed = Field((), repr=False)
    public_reads: bool = False
    allow_keyless: bool = False
    allowed_hosts: Listed = ()
    cors_origins: Listed = ()
    tile_url: str = ""
    tile_attribution: str = ""

    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("redis_url", "cache_url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url is not None:
            RedisAddress.parse(url)
        return url

    @field_validator("api_keys", "read_keys")
    @classmethod
    def _check_keys(cls, keys: tuple[str, ...]) -> tuple[str, ...]:
        if not all(key.isascii() and key.isprintable() for key in keys):
            raise ValueError("keys must be printable ASCII, as headers are")
        return keys

    @field_validator("allowed_hosts")
    @classmethod
    def _check_hosts(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"[\w.-]+", host) for host in hosts):
            raise ValueError("must list names such as rail.example.org, with no scheme or port")
        return tuple(map(str.lower, hosts))

    @field_validator("cors_origins")
    @classmethod
    def _check_origins(cls, origins: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"\*|[a-zA-Z][\w+.-]*://[^/\s]+/?", origin) for origin in origins):
            raise ValueError("must list origins such as https://example.org, or be *")
        return tuple(origin.lower().removesuffix("/") for origin in origins)

    @field_validator("tile_url")
    @classmethod
    def _check_tiles(cls, url: str) -> str:
        has_one_host = re.fullmatch(r"https?://[\w.-]+(:\d+)?/\S+", url, re.ASCII)
        if url and not (has_one_host and set(re.findall(r"\{(.*?)\}", url)) == {"x", "y", "z"}):
            raise ValueError("must be like https://tiles.example.org/{z}/{x}/{y}.png, with no other placeholder")
        return url

    @model_validator(mode="after")
    def _check_access(self) -> Self:
        if self.read_keys and not self.api_keys:
            raise ValueError("APNP_READ_KEYS protects nothing without APNP_API_KEYS")
        return self

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        for name, value in dataclasses.asdict(self.limits).items():
            if value < 1:
                raise ValueError(f"APNP_{name.upper()} must be at least 1")
        if max(self.max_edges, self.max_vertices) > 10**9:  # kernels number both directions of each edge in int32
            raise ValueError("APNP_MAX_EDGES and APNP_MAX_VERTICES may be at most 1,000,000,000")
        return self

    @cached_property
    def limits(self) -> Limits:
        return Limits(**{field.name: getattr(self, field.name) for field in dataclasses.fields(Limits)})
