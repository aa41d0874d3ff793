"""Preparing today and tomorrow for the timetables that an alias names, so that no traveller waits for it."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from threading import Event, Thread
from zoneinfo import ZoneInfo

from redis import RedisError

from solver.runtime.cancellation import StoppedError, Supervisor, supervised_by
from solver.runtime.memo import MEMO
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.queries.preparing import network_for_journeys, prepare_journeys, prepared_bytes
from worker.backend import Backend
from worker.kinds import TIMETABLE
from worker.runtime.errors import EXPECTED
from worker.runtime.readings import Reading

_LOOK_SECONDS = 1
_SHARE_OF_MEMO = 0.5  # the rest is left to what requests have asked for
_log = logging.getLogger(__name__)


class Preparer(Supervisor):
    def __init__(self, backend: Backend, load: Callable[[Reading], TimetableModel]) -> None:
        self._backend = backend
        self._load = load
        self._zones: dict[Reading, ZoneInfo | None] = {}  # a connection list has none
        self._prepared: dict[Reading, date | None] = {}
        self._stop = Event()

    @contextmanager
    def running(self, store_is_open: Callable[[], bool]) -> Iterator[None]:
        """On a thread of its own, which takes no turn from requests."""
        thread = Thread(target=self._keep_up, args=[store_is_open], name="preparer", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            thread.join(_LOOK_SECONDS)

    def checkpoint(self, items: int, may_pause: bool) -> None:
        if self._stop.is_set():
            raise StoppedError

    def catch_up(self, now: float) -> None:
        """Nothing is done until an alias or a date changes, so what the memo has dropped does not push back in."""
        readings = self._backend.aliases.readings(TIMETABLE)
        self._zones = {reading: self._zone_of(reading) for reading in readings}
        today = {reading: _date_in(zone, now) for reading, zone in self._zones.items()}
        if today.items() - self._prepared.items():
            self._prepare_all(today)
        self._prepared = today

    def _keep_up(self, store_is_open: Callable[[], bool]) -> None:
        with supervised_by(self):
            while not self._stop.wait(_LOOK_SECONDS):
                try:
                    if store_is_open():
                        self.catch_up(time.time())
                except (StoppedError, RedisError, *EXPECTED):
                    continue  # the store is down, or an upload went meanwhile
                except Exception:
                    _log.exception("The aliases could not be read")

    def _zone_of(self, reading: Reading) -> ZoneInfo | None:
        if reading in self._zones:
            return self._zones[reading]
        name = self._backend.uploads.entry(TIMETABLE, reading.upload_id).stored_record["timezone"]
        return None if name is None else ZoneInfo(name)

    def _prepare_all(self, today: dict[Reading, date | None]) -> None:
        room = int(_SHARE_OF_MEMO * MEMO.capacity)
        for reading, day in today.items():
            if room <= 0:
                return
            try:
                room = self._prepare(reading, day, room)
            except (StoppedError, RedisError):
                raise
            except Exception as error:  # a request will meet it too, and tell its user
                is_bug = not isinstance(error, EXPECTED)
                _log.warning("Timetable %s was not prepared: %s", reading.upload_id, error, exc_info=is_bug)

    def _prepare(self, reading: Reading, today: date | None, room: int) -> int:
        """Returns the bytes that are left."""
        model = self._load(reading)
        room -= TIMETABLE.memory(model)
        for day in [None] if today is None else [today, today + timedelta(days=1)]:
            network = network_for_journeys(model, day) if room > 0 else None
            if network is not None and prepared_bytes(network) <= room:
                room -= prepared_bytes(network)
                prepare_journeys(network)
                _log.debug("Prepared timetable %s for %s", reading.upload_id, day or "any time")
        return room


def _date_in(zone: ZoneInfo | None, moment: float) -> date | None:
    return None if zone is None else datetime.fromtimestamp(moment, zone).date()
