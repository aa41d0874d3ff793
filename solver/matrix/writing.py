"""Writing a result to a file whose name tells its format."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from solver.runtime.errors import InputError

SomeFormat = TypeVar("SomeFormat", bound=str)


def format_of(path: Path, formats: Sequence[SomeFormat]) -> SomeFormat:
    extension = path.suffix.lower().removeprefix(".")
    if extension not in formats:
        endings = ", ".join(f".{format}" for format in formats[:-1])
        raise InputError(f"Cannot tell a format from {path.name!r}. End it in {endings} or .{formats[-1]}.")
    return formats[formats.index(extension)]


def write_whole(path: Path, pieces: Iterable[bytes]) -> None:
    """A failure midway leaves no short file that looks whole."""
    partial = path.with_name(path.name + ".partial")
    try:
        with partial.open("wb") as file:
            file.writelines(pieces)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
