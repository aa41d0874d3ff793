"""Zeros at the end of the store's file. A power cut leaves them if the file grew before its data landed."""

import os
import shutil
import tempfile
from pathlib import Path

from worker.runtime.errors import UnavailableError

_BLOCK_BYTES = 1 << 20


def repair_store(folder: Path) -> str | None:
    """Cut such zeros off, keeping a copy, and return what to tell the user.

    A whole command ends in a line break, so none is touched. Redis itself drops one that is left unfinished.
    """
    file = _last_file(folder)
    if file is None:
        return None
    size, sound_size = file.stat().st_size, _size_without_zeros(file)
    if sound_size == size:
        return None
    copy = _keep_copy(file, folder)
    with file.open("r+b") as damaged:
        damaged.truncate(sound_size)
        os.fsync(damaged.fileno())
    return (
        f"Repaired {file}: it ended in {size - sound_size:,} zero bytes, as after a power cut. They were cut off, "
        "with any write that they left unfinished. Unless the disk lost data that it had confirmed, that write was "
        f"never acknowledged; check your latest uploads to be sure. The file as it was is kept as {copy}."
    )


def why_store_failed(folder: Path) -> str:
    log = folder / "redis.log"
    lines = log.read_text(errors="replace").splitlines() if log.is_file() else []
    last_warning = next((line.partition(" # ")[2] for line in reversed(lines) if " # " in line), "")
    if not last_warning:
        return f"See {log}."
    advice = ""
    if "append only file" in last_warning or "AOF" in last_warning:
        advice = " Restore a backup, or copy the folder first: `redis-check-aof --fix` drops all that follows a fault."
    return f'The last warning in {log} is "{last_warning}".{advice}'


def _last_file(folder: Path) -> Path | None:
    """The one that Redis appends to. The manifest has lines such as `file NAME seq 2 type i`."""
    manifest = folder / "appendonlydir" / "appendonly.aof.manifest"
    if not manifest.is_file():
        return None
    entries = [line.split() for line in manifest.read_text(errors="replace").splitlines()]
    files = [manifest.parent / entry[1] for entry in entries if entry[4:6] == ["type", "i"]]
    return files[-1] if files and files[-1].is_file() else None


def _size_without_zeros(file: Path) -> int:
    with file.open("rb") as opened:
        end = opened.seek(0, os.SEEK_END)
        while end:
            start = opened.seek(max(0, end - _BLOCK_BYTES))
            if kept := opened.read(end - start).rstrip(b"\0"):
                return start + len(kept)
            end = start
    return 0


def _keep_copy(file: Path, folder: Path) -> Path:
    descriptor, name = tempfile.mkstemp(prefix="damaged-", suffix=f"-{file.name}", dir=folder)
    try:
        with file.open("rb") as original, os.fdopen(descriptor, "wb") as copy:
            shutil.copyfileobj(original, copy)
            copy.flush()
            os.fsync(descriptor)
    except OSError as error:
        Path(name).unlink()
        raise UnavailableError(
            f"{file} ends in zeros and needs a repair, but no copy of it could be kept ({error.strerror}). "
            f"Free {file.stat().st_size:,} bytes on its disk and start again. Nothing was changed."
        ) from error
    return Path(name)
