"""The folder of `apnp serve`: where it is, and the lock that keeps a second launcher out."""

import fcntl
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO

from worker.runtime.errors import UnavailableError


def default_data_folder() -> Path:
    try:
        return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "apnp"
    except RuntimeError as error:
        raise UnavailableError("This user has no home folder. Name a folder for the store with --data-dir.") from error


@contextmanager
def claimed(folder: Path) -> Iterator[int]:
    """Lock the folder, with a `store` and an empty `scratch` in it. Yields the lock's descriptor."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            lock = stack.enter_context((folder / "lock").open("a"))
            _take(lock, folder)
            shutil.rmtree(folder / "scratch", ignore_errors=True)  # whatever a crash left of uploads under way
            (folder / "scratch").mkdir()
            (folder / "store").mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder / "store").close()
        except OSError as error:
            message = f"Cannot write in the data folder {folder}: {error.strerror}. Choose another with --data-dir."
            raise UnavailableError(message) from error
        yield lock.fileno()


def _take(lock: IO[str], folder: Path) -> None:
    deadline = time.monotonic() + 1  # the parts of a launcher that was killed take a moment to go
    while True:
        try:
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                message = f"{folder} is in use by another apnp serve. Stop that, or choose another --data-dir."
                raise UnavailableError(message) from None
            time.sleep(0.05)
