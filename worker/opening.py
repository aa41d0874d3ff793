"""Bringing the store up to date before a process uses it: first its format, and then its timetables' readings."""

import logging
import multiprocessing
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress

from redis import RedisError

from worker.cache.matrices import Matrices
from worker.kinds import TIMETABLE
from worker.runtime.errors import EXPECTED, problem_of
from worker.runtime.settings import Settings
from worker.runtime.start_up import end_with_parent
from worker.store.connections import Connections
from worker.store.entries import upload_key
from worker.store.lock import LostLockError, locked
from worker.store.migrations import is_migrated, migrate
from worker.store.uploads import Uploads

_log = logging.getLogger(__name__)


def is_up_to_date(connections: Connections, retry_refused: bool = False) -> bool:
    return is_migrated(connections) and not _stale_timetables(connections, retry_refused)


def open_store(connections: Connections, retry_refused: bool = False) -> None:
    """Returns when this process or another has brought the store up to date.

    retry_refused: also try the sources that this reader has refused before, since a limit may have been raised.
    """
    while not is_up_to_date(connections, retry_refused):
        with suppress(LostLockError), locked(connections) as lock:
            migrate(lock)
            _read_all_anew(connections, deque(_stale_timetables(connections, retry_refused)))
            retry_refused = False


def read_anew(settings: Settings, timetable_id: str) -> None:
    """It takes effect in one step, and only if the reading is still stale, so a lost lock does no harm."""
    connections = Connections(settings)
    Uploads(connections, Matrices(connections.cache, settings)).read_anew(TIMETABLE, timetable_id)


def _stale_timetables(connections: Connections, with_refused: bool) -> list[str]:
    store, reader = connections.store, str(TIMETABLE.reader_version).encode()
    ids = [each.decode() for each in store.zrange(f"apnp:uploads:{TIMETABLE.name}", 0, -1)]
    pipeline = store.pipeline(transaction=False)  # a full store refuses MULTI
    for timetable_id in ids:
        pipeline.hmget(upload_key(timetable_id), "source", "reader", "refused_by")
    return [
        timetable_id
        for timetable_id, (source, read_by, refused_by) in zip(ids, pipeline.execute(), strict=True)
        if source and read_by != reader and (with_refused or refused_by != reader)
    ]


def _read_all_anew(connections: Connections, waiting: deque[str]) -> None:
    """In a child process, so that a source that takes all memory cannot keep the service from starting."""
    while waiting:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), end_with_parent) as pool:
            pool.submit(int).result()  # a child that cannot start is no source's fault
            while waiting:
                timetable_id = waiting.popleft()
                _log.info("Reading a timetable anew; %d more wait", len(waiting), extra={"upload_id": timetable_id})
                try:
                    pool.submit(read_anew, connections.settings, timetable_id).result()
                except RedisError:
                    raise
                except Exception as error:
                    _refuse(connections, timetable_id, error)
                    if isinstance(error, BrokenProcessPool):
                        break


def _refuse(connections: Connections, timetable_id: str, error: Exception) -> None:
    has_died = isinstance(error, BrokenProcessPool)
    cause = "It ended its reader, most likely for lack of memory." if has_died else problem_of(error)["detail"]
    refusal = (
        f"The file of the timetable {timetable_id} could not be read anew. {cause} "
        "It answers as it was read before, and is tried again when a worker starts."
    )
    _log.error(refusal, exc_info=not (has_died or isinstance(error, EXPECTED)), extra={"upload_id": timetable_id})
    connections.run("refuse_reading", timetable_id, TIMETABLE.reader_version, refusal)
