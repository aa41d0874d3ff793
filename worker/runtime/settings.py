"""Settings, from `APNP_*` environment variables. docs/reference.md is generated from their descriptions."""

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

    redis_url: str | None = Field(
        None, description="The store of uploads, jobs and the queue, as a URL. Default: a private server."
    )
    cache_url: str | None = Field(
        None,
        description="The cache of matrices: one server, or any node of a Redis Cluster. "
        "Default: a private server, or the store if only that is set.",
    )
    store_folder: DirectoryPath | None = Field(
        None,
        description="The folder of the store's files, if this machine sees it, so that its disk is guarded. "
        "Default: the private store's, or else none.",
    )
    store_bytes: PositiveInt = Field(
        default_factory=lambda: memory_bytes() // 4,
        description="The private store's size. Default: a quarter of memory.",
    )
    cache_bytes: PositiveInt = Field(
        default_factory=lambda: memory_bytes() // 4,
        description="The private cache's size. Default: a quarter of memory.",
    )
    memo_bytes: PositiveInt = Field(
        default_factory=lambda: memory_bytes() // 8,
        description="What each process keeps of the uploads that it has used. Default: an eighth of memory.",
    )
    worker_threads: PositiveInt = Field(
        default_factory=core_count,
        description="The blocks that a worker solves at once. Default: the cores, which `apnp serve` shares out.",
    )
    worker_memory_bytes: PositiveInt = Field(
        default_factory=lambda: memory_bytes() // 2,
        description="What a worker may use for the program, uploads, prepared days and blocks. "
        "Default: half of memory.",
    )
    parsers: PositiveInt = Field(2, description="The uploads that an API process parses at once.")
    costly_threads: PositiveInt = Field(
        default_factory=lambda: max(1, core_count() - 1),
        description="The costly requests that an API process works on at once. Default: the cores less one.",
    )
    job_keep_seconds: PositiveInt = Field(7 * 86400, description="How long an ended job and its matrix are kept.")
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        "info", description="With `debug`, reads and blocks are logged too."
    )

    api_keys: Listed = Field((), repr=False, description="The keys that may read and write.")
    read_keys: Listed = Field((), repr=False, description="The keys that may only read.")
    public_reads: bool = Field(False, description="Reads need no key.")
    allow_keyless: bool = Field(
        False,
        description="Without keys, listen beyond loopback and serve forwarded requests, as `--allow-keyless` does.",
    )
    allowed_hosts: Listed = Field((), description="The host names to serve without keys, besides `localhost`.")
    cors_origins: Listed = Field(
        (), description="The origins whose pages may call the API. `*` lets any read, but not write without a key."
    )
    root_path: Annotated[str, AfterValidator(_as_root_path)] = Field(
        "", description="The path under which a proxy offers the service, such as `/apnp`."
    )
    tile_url: str = Field(
        "", description="The page's base map, such as `https://tiles.example.org/{z}/{x}/{y}.png`, on one host."
    )
    tile_attribution: str = Field(
        "", description="The credit in the map's corner, as plain text. Default: the tile server's name."
    )

    # These take their defaults from `Limits`, which the library and the command use too.
    max_upload_bytes: int = Field(Limits.max_upload_bytes, description="An upload as it is sent.")
    max_unpacked_bytes: int = Field(Limits.max_unpacked_bytes, description="What is read out of an upload.")
    max_edges: int = Field(
        Limits.max_edges, description="A graph's edges, or a table's rows. It may be at most a billion."
    )
    max_vertices: int = Field(
        Limits.max_vertices, description="A graph's vertices, or a timetable's stops. It may be at most a billion."
    )
    max_hops: int = Field(
        Limits.max_hops, description="The hops after expanding frequencies, and those in the days that a search spans."
    )
    max_walks: int = Field(
        Limits.max_walks,
        description="The pairs of stops within the walking radius, in one station, or in transfer rules.",
    )
    max_name_length: int = Field(Limits.max_name_length, description="A name's characters. A longer name gets 422.")
    max_json_depth: int = Field(Limits.max_json_depth, description="The nesting of JSON.")
    max_pairs: int = Field(Limits.max_pairs, description="The pairs in one request.")
    max_live_bytes: int = Field(Limits.max_live_bytes, description="A body of live data, as sent and unpacked.")
    max_live_entities: int = Field(
        Limits.max_live_entities, description="The entities or updates in a body of live data."
    )
    max_points: int = Field(Limits.max_points, description="The points in one upload, or the ids of a demand.")
    max_street_bytes: int = Field(Limits.max_street_bytes, description="An extract of OpenStreetMap.")
    max_street_nodes: int = Field(
        Limits.max_street_nodes, description="An extract's nodes once it is cut, and the nodes that its ways list."
    )

    max_request_bytes: PositiveInt = Field(16 << 20, description="A body that is neither an upload nor live data.")
    max_scenario_bytes: PositiveInt = Field(
        default_factory=lambda: min(512 << 20, memory_bytes() // 8),
        description="The memory that a new scenario's trips would need. "
        "Default: 512 MiB, or an eighth of memory if that is less.",
    )
    max_matrix_cells: PositiveInt | None = Field(
        None, description="A job's matrix. Default: what half the cache holds, at 1 to 4 bytes a cell."
    )
    max_live_sources: PositiveInt = Field(32, description="One timetable's live sources, lapsed ones included.")
    max_request_seconds: PositiveInt = Field(300, description="The work on one request, not counting its waits.")
    max_path_edges: PositiveInt = Field(20_000_000, description="The edges in all paths of one answer.")
    max_queued_jobs: PositiveInt = Field(1000, description="The jobs that are queued or running. Another gets 429.")
    max_concurrent_uploads: PositiveInt = Field(
        32, description="The uploads and live updates under way in one API process. Another gets 429."
    )
    max_waiting_requests: PositiveInt = Field(
        32,
        description="One client's costly requests under way in one API process. "
        "All clients together may have four times as many. Another gets 429.",
    )
    max_downloads: PositiveInt = Field(
        8, description="The long answers that one API process sends at once. Another waits, or gets 429."
    )
    max_body_pause_seconds: PositiveInt = Field(60, description="Silence in the middle of a body, which then gets 408.")
    max_send_pause_seconds: PositiveInt = Field(
        60, description="How long a client may leave an answer unread before its connection is closed."
    )
    min_free_disk_bytes: PositiveInt = Field(
        256 << 20,
        description="What uploads leave free on the store's disk, besides room to rewrite the store. "
        "One that would leave less gets 507.",
    )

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
