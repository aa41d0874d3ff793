"""Where a module's compiled kernels are kept.

numba notices a change only in a kernel's own file. Yet the compiled code also holds the constants, the
order of tuple fields and the other kernels that it uses, wherever they are defined. So the folder is
named by a digest of the module and of every module of its package that its imports lead to.
"""

import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from solver.runtime.machine import cache_folder

UNUSED_SECONDS = 30 * 24 * 3600  # long, since several versions may share one cache

_DIGEST_LENGTH = 16
_OUR_SUFFIXES = {".nbi", ".nbc", ".lock", ".done"}
# Parsing each file properly would slow every start. Text that only looks like an import does no harm.
_IMPORT = re.compile(r"\n *(?:from ([\w.]+) )?import (\([^)]*\)|.*)")
_COMMENT = re.compile(r"#.*")
_NAME = re.compile(r"[\w.]+")


def choose_root(chosen: str) -> Path | None:
    """The folder that the user chose, or else apnp's own. If neither can be written, one that can be read."""
    folders = [Path(chosen)] if chosen else []
    with suppress(RuntimeError):  # a container may run under a user id that has no home
        folders.append(cache_folder() / "kernels")
    readable = (folder for folder in folders if os.access(folder, os.R_OK | os.X_OK))
    return next(filter(can_write, folders), None) or next(readable, None)


def can_write(folder: Path) -> bool:
    """Makes the folder if it is missing. Only trying tells: permissions say nothing of a read-only disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def folder_for(module_name: str, root: Path) -> Path:
    """The folder under `root` for a module that is being imported."""
    return _in_use(root / _digest(module_name, sources_of(module_name)))


def folder_for_all(files: Iterable[Path], label: str, root: Path) -> Path:
    """A folder under `root` for notes that hold as long as these files and the label stay the same."""
    return _in_use(root / _digest(label, files))


def sources_of(module_name: str) -> set[Path]:
    """The module's file, and those of its package that it imports, directly or not."""
    own_file = Path(str(sys.modules[module_name].__file__))
    depth = module_name.count(".") + (own_file.name == "__init__.py")
    import_root = own_file.parents[depth]
    found = {own_file}
    waiting = [own_file]
    while waiting:
        new = _imported_files(waiting.pop(), import_root) - found
        found |= new
        waiting += new
    return found


def _in_use(folder: Path) -> Path:
    with suppress(OSError):  # the cache may be read-only
        if folder.exists():
            os.utime(folder)
        else:
            folder.mkdir()
            _prune(folder.parent)  # compiling follows, so nobody notices the time that this takes
    return folder


def _digest(label: str, files: Iterable[Path]) -> str:
    hashes = sorted(_file_hash(file) for file in files)
    return hashlib.sha256(label.encode() + b"".join(hashes)).hexdigest()[:_DIGEST_LENGTH]


@cache
def _file_hash(file: Path) -> bytes:
    return hashlib.sha256(file.name.encode() + file.read_bytes()).digest()


@cache
def _imported_files(file: Path, import_root: Path) -> frozenset[Path]:
    """Imports made for annotations count too: they name the tuples that a kernel is given.

    The top package's `__init__.py` does not count, since it leads to everything.
    """
    package = file.relative_to(import_root).parent.parts
    if not package:
        return frozenset()
    names = _imported_names(file.read_text(encoding="utf-8"), ".".join(package))
    files = (_file_of(name, import_root) for name in names if name.startswith(f"{package[0]}."))
    return frozenset(file for file in files if file is not None)


def _imported_names(source: str, package: str) -> Iterator[str]:
    """Every dotted name that may be a module: `from a import b` gives `a` and `a.b`."""
    for origin, listed in _IMPORT.findall("\n" + _COMMENT.sub("", source)):
        names = _NAME.findall(listed)
        if origin:
            origin = resolve_name(origin, package)
            yield origin
            yield from (f"{origin}.{name}" for name in names)
        else:
            yield from names


@cache
def _file_of(module_name: str, import_root: Path) -> Path | None:
    path = f"{import_root}/{module_name.replace('.', '/')}"
    for candidate in f"{path}/__init__.py", f"{path}.py":
        if os.access(candidate, os.F_OK):
            return Path(candidate)
    return None


def _prune(root: Path) -> None:
    """Delete long-unused folders. A process that still wants one only has to compile again."""
    for folder in root.glob("[0-9a-f]" * _DIGEST_LENGTH):
        with suppress(OSError):  # another process may be pruning too
            if time.time() - folder.stat().st_mtime > UNUSED_SECONDS and _holds_only_kernels(folder):
                shutil.rmtree(folder)


def _holds_only_kernels(folder: Path) -> bool:
    """The user may have chosen a cache folder that other programs write to as well."""
    return all(path.is_dir() or _OUR_SUFFIXES & set(path.suffixes) for path in folder.rglob("*"))
