"""Child processes that are restarted when they die, and never outlive the launcher."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress

HAS_PRCTL = sys.platform == "linux"

_RESTART_SECONDS = 1.0
_SET_PARENT_DEATH_SIGNAL = 1
# Without prctl, a shell stays in the child's process group and reads a pipe that only the launcher writes to.
# The pipe closes however the launcher ends, and the shell then kills the group.
_WATCHER = ["/bin/sh", "-c", '{ (read -r _ <&3; kill -s KILL 0) & } 3<&0; exec "$@" </dev/null', "sh"]
_log = logging.getLogger(__name__)


class Child:
    def __init__(
        self, name: str, command: Sequence[str], environment: Mapping[str, str], shared_files: Sequence[int] = ()
    ) -> None:
        self.name = name
        self._command, self._environment, self._shared_files = command, environment, shared_files
        self._start()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def revive(self) -> None:
        if not self.is_running and time.monotonic() > self._started + _RESTART_SECONDS:
            _log.warning("Restarting the %s, which ended with status %d", self.name, self._process.returncode)
            self._kill_group()
            self._start()

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def finish(self, deadline: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(0.0, deadline - time.monotonic()))
        self._kill_group()
        self._process.wait()

    def _start(self) -> None:
        self._started = time.monotonic()
        # A session of its own keeps Ctrl-C away, so that the launcher can stop the parts in order.
        self._process = subprocess.Popen(
            self._command if HAS_PRCTL else [*_WATCHER, *self._command],
            env=self._environment,
            stdin=subprocess.DEVNULL if HAS_PRCTL else subprocess.PIPE,
            pass_fds=self._shared_files,
            start_new_session=True,
            preexec_fn=_die_with_parent if HAS_PRCTL else None,
        )

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        if self._process.stdin:
            self._process.stdin.close()


def stop_all(children: Sequence[Child], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.finish(deadline)


def _die_with_parent() -> None:
    ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
