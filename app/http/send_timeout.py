"""Closing the connections of clients that stop reading.

Middleware cannot do it: it never sees the connection, and a polite close waits for the unread bytes to go.
"""

import asyncio
import fcntl
import logging
import socket
import struct
import termios
import time

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

_log = logging.getLogger(__name__)
_CHECKS_PER_PAUSE = 4
_RESET_ON_CLOSE = struct.pack("ii", 1, 0)


def protocol_with_send_timeout(seconds: float) -> type[asyncio.Protocol]:
    class Protocol(_ImpatientProtocol):
        max_pause_seconds = seconds

    return Protocol


class _ImpatientProtocol(HttpToolsProtocol):
    max_pause_seconds: float
    _next_check: asyncio.TimerHandle | None = None

    def pause_writing(self) -> None:
        super().pause_writing()
        self._stop_watching()
        self._watch(self._unsent_bytes(), time.monotonic())

    def resume_writing(self) -> None:
        self._stop_watching()
        super().resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_watching()
        super().connection_lost(exc)

    def _watch(self, unsent_before: int, unchanged_since: float) -> None:
        unsent, now = self._unsent_bytes(), time.monotonic()
        if unsent != unsent_before:
            unchanged_since = now
        if now - unchanged_since >= self.max_pause_seconds:
            self._cut_off()
        else:
            delay = self.max_pause_seconds / _CHECKS_PER_PAUSE
            self._next_check = self.loop.call_later(delay, self._watch, unsent, unchanged_since)

    def _stop_watching(self) -> None:
        if self._next_check is not None:
            self._next_check.cancel()
            self._next_check = None

    def _unsent_bytes(self) -> int:
        """The system's buffer counts too. It can hold megabytes, so a slow reader shows only there."""
        try:
            answer = fcntl.ioctl(self.transport.get_extra_info("socket").fileno(), termios.TIOCOUTQ, bytes(4))
        except OSError:  # only Linux tells
            answer = bytes(4)
        return self.transport.get_write_buffer_size() + int(struct.unpack("i", answer)[0])

    def _cut_off(self) -> None:
        _log.info("Closed a connection whose client read nothing for APNP_MAX_SEND_PAUSE_SECONDS")
        try:
            self.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _RESET_ON_CLOSE)
        finally:
            self.transport.abort()
