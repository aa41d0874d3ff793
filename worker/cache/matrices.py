"""Matrices in the cache, as rows of codes or of sums, or as tallies. Any trouble with it is a miss, never an error."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import redis
from redis import RedisError

from solver.kernels.arrays import Cells, Ints
from solver.matrix.studies import Tally
from solver.matrix.transposition import row_bands
from solver.runtime.arithmetic import ceil_div
from worker.cache import extra_bits, tallies
from worker.cache.client import Cache
from worker.cache.server import CHUNK_BYTES, Span
from worker.runtime.settings import Settings

CACHE_FORMAT = 2
"""Part of every matrix key. Raise it when the same options would give other codes."""

_SUM = np.dtype("<f8")
_REST_SECONDS = 5
_BLOCKS_A_BATCH = 100
_SHARE_OF_STORE = 0.5  # of a server that is also the store, and so cannot evict
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Layout:
    """Where a matrix lies: each block of `height` rows is cut into chunks."""

    key: str
    rows: int
    columns: int
    height: int
    code_bytes: int
    holds_sums: bool = False  # whether the rows are reduced
    holds_tallies: bool = False  # in a study; there are no columns then, and a block is one list of chunks
    has_extra_bit: bool = False  # whether a code has one bit more than its bytes

    @property
    def dtype(self) -> np.dtype[Any]:
        return _SUM if self.holds_sums else np.dtype(f"<u{self.code_bytes}")

    @property
    def blocks(self) -> int:
        return ceil_div(self.rows, self.height)

    def rows_of(self, block: int) -> slice:
        return slice(block * self.height, min(self.rows, (block + 1) * self.height))

    @property
    def row_bytes(self) -> int:
        return self._bytes_of(0, self.columns)[1]

    def spans(self, row: int, rows: int, column: int, columns: int) -> Iterator[Span]:
        """Where to read a part of one row, or whole rows of one block."""
        block, offset = divmod(row, self.height)
        start, stop = self._bytes_of(column, columns)
        start, stop = start + offset * self.row_bytes, stop + (offset + rows - 1) * self.row_bytes
        while start < stop:
            chunk, first = divmod(start, CHUNK_BYTES)
            size = min(stop - start, CHUNK_BYTES - first)
            yield f"apnp:matrix:{self.key}:{block}:{chunk}", first, first + size - 1
            start += size

    def block_spans(self, block: int) -> Iterator[Span]:
        rows = self.rows_of(block)
        return self.spans(rows.start, rows.stop - rows.start, 0, self.columns)

    def tally_key(self, block: int) -> str:
        return f"apnp:matrix:{self.key}:{block}:tally"

    def block_keys(self, block: int) -> list[str]:
        return [self.tally_key(block)] if self.holds_tallies else [key for key, _, _ in self.block_spans(block)]

    def key_batches(self) -> Iterator[list[list[str]]]:
        """The keys of every block, some blocks at a time."""
        blocks = map(self.block_keys, range(self.blocks))
        while batch := list(islice(blocks, _BLOCKS_A_BATCH)):
            yield batch

    def codes_from(self, pieces: list[bytes], rows: int, column: int, columns: int) -> Cells | None:
        """GETRANGE answers a missing key with no bytes, so a short read is a miss."""
        data, (start, stop) = b"".join(pieces), self._bytes_of(column, columns)
        if len(data) != rows * (stop - start):
            return None
        if self.has_extra_bit:
            return extra_bits.unpack(data, rows)[:, column % extra_bits.GROUP :][:, :columns]
        return np.frombuffer(data, self.dtype).reshape(rows, columns)

    def chunks(self, codes: Cells) -> Iterator[memoryview]:
        """A block's bytes, row after row. Each chunk is valid only until the next is asked for."""
        memory = np.empty(min(CHUNK_BYTES, len(codes) * self.row_bytes), np.uint8)
        chunk, filled = memory if self.has_extra_bit else memory.view(self.dtype), 0
        for band in [codes] if self.holds_sums else row_bands(codes):
            rest = extra_bits.pack(band) if self.has_extra_bit else band.reshape(-1)
            while len(rest):
                size = min(len(rest), len(chunk) - filled)
                chunk[filled : filled + size] = rest[:size]
                rest, filled = rest[size:], (filled + size) % len(chunk)
                if filled == 0:
                    yield memory.data
        if filled:
            yield chunk[:filled].data.cast("B")

    def _bytes_of(self, column: int, columns: int) -> tuple[int, int]:
        """The start and the end, within a row, of the bytes that hold these cells."""
        group, size = (extra_bits.GROUP, extra_bits.GROUP_BYTES) if self.has_extra_bit else (1, self.code_bytes)
        return column // group * size, ceil_div(column + columns, group) * size


class Matrices:
    def __init__(self, cache: Cache, settings: Settings) -> None:
        self._cache, self._settings = cache, settings
        self._rests_until = 0.0
        self._in_store = settings.cache_url in (None, "", settings.redis_url)

    @property
    def is_resting(self) -> bool:
        return time.monotonic() < self._rests_until

    def note_failure(self, error: RedisError) -> None:
        """A frozen cache is left alone for a while, so that not every block and query waits for the timeout."""
        if isinstance(error, redis.TimeoutError):
            self._rests_until = time.monotonic() + _REST_SECONDS

    def cell_limit(self, code_bytes: int) -> int:
        if self._settings.max_matrix_cells:
            return self._settings.max_matrix_cells
        capacity = 0
        with suppress(RedisError):
            capacity = self._cache.memory()[1]
        return (capacity or self._settings.cache_bytes) // 2 // code_bytes

    def write(self, layout: Layout, block: int, codes: Cells) -> bool:
        def send() -> bool:
            for (key, _, _), chunk in zip(layout.block_spans(block), layout.chunks(codes), strict=True):
                self._cache.write(key, chunk, self._settings.job_keep_seconds)
            return True

        return self._write(len(codes) * layout.row_bytes, send)

    def write_tally(self, layout: Layout, block: int, tally: Tally) -> bool:
        data, seconds = tallies.pack(tally), self._settings.job_keep_seconds
        chunks = (data[start : start + CHUNK_BYTES] for start in range(0, len(data), CHUNK_BYTES))
        return self._write(len(data), lambda: self._cache.write_list(layout.tally_key(block), chunks, seconds))

    def _write(self, size: int, send: Callable[[], bool]) -> bool:
        if self.is_resting:
            return False
        try:
            if self._in_store:
                used, capacity = self._cache.memory()
                if capacity and used + size > _SHARE_OF_STORE * capacity:
                    return False
            return send()
        except RedisError as error:
            _log.warning("A block was not cached: %s", error)
            self.note_failure(error)
            return False

    def read_tally(self, layout: Layout, block: int) -> Tally | None:
        if self.is_resting:
            return None
        try:
            return tallies.unpack(self._cache.read_list(layout.tally_key(block)))
        except RedisError as error:
            self.note_failure(error)
            return None

    def read(self, layout: Layout, rows: Ints) -> Cells | None:
        """The codes of these rows, or their float64 sums if they are reduced. None if any is missing."""
        if self.is_resting:
            return None
        breaks = np.flatnonzero((np.diff(rows) != 1) | (rows[1:] % layout.height == 0)) + 1
        runs = np.split(rows, breaks)
        spans = [span for run in runs for span in layout.spans(int(run[0]), len(run), 0, layout.columns)]
        try:
            return layout.codes_from(self._cache.read(spans), len(rows), 0, layout.columns)
        except RedisError as error:
            self.note_failure(error)
            return None

    def is_whole(self, layout: Layout) -> bool:
        try:
            return all(self._cache.count(batch) == list(map(len, batch)) for batch in layout.key_batches())
        except RedisError:
            return False

    def missing_blocks(self, layout: Layout, blocks: Sequence[int]) -> list[int] | None:
        """Those of these blocks that are not wholly cached. None if the cache does not answer."""
        if self.is_resting:
            return None
        keys = list(map(layout.block_keys, blocks))
        try:
            counts = self._cache.count(keys)
        except RedisError as error:
            self.note_failure(error)
            return None
        return [block for block, own, count in zip(blocks, keys, counts, strict=True) if count < len(own)]

    def could_hold(self, layout: Layout, blocks: Sequence[int]) -> bool:
        """Whether these blocks fit in the cache together, if all else made way."""
        try:
            capacity = self._cache.memory()[1] * (_SHARE_OF_STORE if self._in_store else 1)
        except RedisError:
            return False
        rows = min(layout.rows, len(blocks) * layout.height)
        return not capacity or rows * layout.row_bytes < capacity

    def drop(self, layout: Layout) -> None:
        with suppress(RedisError):
            for batch in layout.key_batches():
                self._cache.remove(batch)
