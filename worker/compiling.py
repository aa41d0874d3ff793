"""The first start: the service answers while its kernels are compiled, on all cores and in the order of need.

Each part of `warm_up.py` leaves a note in the cache once it is compiled. Of the processes that share a cache, one
starts the compilers. Afterwards each loads the kernels, so that no request has to.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from threading import Event, Lock, Thread

import numba
from numba.core.registry import cpu_target

import solver
from solver.kernels.cache import can_write, folder_for_all
from solver.kernels.once import CACHE_ROOT, locked
from solver.runtime.cancellation import StoppedError, Supervisor, supervised_by
from worker import warm_up
from worker.compilers import POLL_SECONDS, compilers, compiling_elsewhere, wait_until_free
from worker.runtime.errors import UnavailableError
from worker.warm_up import COMMON_PARTS, PARTS, Part

_STOP_SECONDS = 3
_NO_CACHE = (
    "No folder for compiled kernels can be written, so each start compiles them again. "
    "Set NUMBA_CACHE_DIR to one that can."
)
_log = logging.getLogger(__name__)


class Compiling(Supervisor):
    """What one process of the service does to have its kernels."""

    def __init__(self, stopping: Callable[[], bool] = bool) -> None:
        self.is_under_way = not is_compiled()
        self._is_asked_to_stop = stopping
        self._closed = Event()
        self._loading = Lock()
        self._loaded: set[Part] = set()

    def parts_done(self) -> int:
        return sum(part in self._loaded or _is_noted(part) for part in PARTS)

    def load_common_parts(self) -> None:
        """For a later start, before the process is ready. The others are loaded after that."""
        if not self.is_under_way:
            self._load(COMMON_PARTS)

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = Thread(target=self._run, name="kernels", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._closed.set()
            with self._loading:  # ending in the midst of LLVM can crash
                pass
            thread.join(_STOP_SECONDS)

    def checkpoint(self, items: int, may_pause: bool) -> None:
        if self._stopping():
            raise StoppedError

    def _stopping(self) -> bool:
        return self._closed.is_set() or self._is_asked_to_stop()

    def _run(self) -> None:
        try:
            if self.is_under_way and _can_note():
                with compiling_elsewhere(self._stopping):
                    compile_everything(self._stopping)
                self.is_under_way = not is_compiled()
            elif self.is_under_way:
                _log.warning(_NO_CACHE)
            with supervised_by(self):  # or stopping would wait until a whole part is compiled
                self._load(PARTS)
        except Exception:
            if not self._stopping():
                _log.exception("Not all kernels were compiled ahead. The others will be compiled when they are needed.")
        finally:
            self.is_under_way = False

    def _load(self, parts: tuple[Part, ...]) -> None:
        """Without a cache that can be written, this compiles them."""
        for part in parts:
            with self._loading:
                if part not in self._loaded and not self._stopping():
                    part()
                    self._loaded.add(part)


def is_compiled() -> bool:
    return all(map(_is_noted, PARTS))


def compile_everything(stopping: Callable[[], bool] = bool) -> None:
    if is_compiled():
        return
    if not _can_note():
        raise UnavailableError(_NO_CACHE)
    lock_file = _notes() / "all.lock"
    wait_until_free(lock_file, stopping)
    if stopping():
        return
    with locked(lock_file), compilers() as pool:
        work = [pool.submit(_compile, part) for part in PARTS if not _is_noted(part)]
        if work:
            _log.info("Compiling the kernels, which only a first start does")
        while wait(work, POLL_SECONDS).not_done:
            if stopping():
                return
        for part in work:
            part.result()


def _compile(part: Part) -> None:
    part()
    _note_of(part).touch()


def _is_noted(part: Part) -> bool:
    return CACHE_ROOT is not None and _note_of(part).exists()


def _can_note() -> bool:
    return CACHE_ROOT is not None and can_write(_notes())


def _note_of(part: Part) -> Path:
    return _notes() / f"{part.__name__}.done"


@cache
def _notes() -> Path:
    """Named by all that the kernels depend on. After a change, the parts run again and find most kernels there."""
    assert CACHE_ROOT is not None
    files = [Path(warm_up.__file__), *Path(solver.__file__).parent.rglob("*.py")]
    processor = cpu_target.target_context.codegen().magic_tuple()
    return folder_for_all(files, f"{sys.version_info[:2]} {numba.__version__} {processor}", CACHE_ROOT)
