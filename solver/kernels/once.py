"""numba's dispatcher, changed so that each kernel is compiled once, however many processes want it."""

import fcntl
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numba
from numba.core import types
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.registry import CPUDispatcher

from solver.kernels.cache import choose_root, folder_for

Signature = tuple[Any, ...]

CACHE_ROOT = choose_root(numba.config.CACHE_DIR)


@contextmanager
def locked(file: Path) -> Iterator[None]:
    """Waits for whoever holds this lock. It ends with its process, however that ends."""
    with ExitStack() as stack:
        with suppress(OSError):  # a cache that cannot be written has nothing to wait for
            file.parent.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(file.open("a")), fcntl.LOCK_EX)
        yield


class _Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """The folder is named by the code's content already, so another clone or install of that code may share it."""

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        assert CACHE_ROOT is not None
        locator = cls(py_func, py_file)
        locator._cache_path = str(folder_for(py_func.__module__, CACHE_ROOT) / numba.__version__)
        return locator

    def get_source_stamp(self) -> None:
        return None


class _Files(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _InnerFiles(_Files):
    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.inner"


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Files

    def holds(self, signature: Signature, codegen: Any) -> bool:
        name = self._cache_file._load_index().get(self._index_key(signature, codegen))
        return name is not None and Path(self.cache_path, name).exists()

    def save_overload(self, sig: Signature, data: Any) -> None:
        with suppress(OSError):  # the disk is full, or read-only
            super().save_overload(sig, data)

    @property
    def lock_file(self) -> Path:
        return Path(self.cache_path, f"{self._impl.filename_base}.lock")


class _InnerCache(_Cache):
    _impl_class = _InnerFiles


class _Shared(CPUDispatcher):  # type: ignore[misc]
    """Whoever finds another compiling this kernel waits, and then loads the result."""

    _cache_class: ClassVar[type[_Cache]]

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if CACHE_ROOT is not None:
            self._cache = self._cache_class(self.py_func)

    def is_missing(self, signature: Signature) -> bool:
        """Whether there is a cache, and it lacks this."""
        if CACHE_ROOT is None or signature in self.overloads:
            return False
        return not self._cache.holds(signature, self.targetctx.codegen())

    @property
    def lock_file(self) -> Path:
        file: Path = self._cache.lock_file
        return file

    def compile(self, sig: Signature) -> Any:
        with ExitStack() as stack:
            if self.is_missing(sig):
                stack.enter_context(locked(self.lock_file))
            return super().compile(sig)


class _Inner(_Shared):
    """A kernel as other kernels call it."""

    _cache_class = _InnerCache

    def get_call_template(self, args: Signature, kws: dict[str, Any]) -> Any:
        """numba would compile it anew for each constant that it is given, and for each variable that starts as one."""
        plain = {name: types.unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(types.unliteral, args)), plain)


class Kernel(_Shared):
    """A kernel as Python calls it. Only this form unpacks Python's objects, which is much of the code to compile."""

    _cache_class = _Cache

    compile_elsewhere: ClassVar[Callable[["Kernel", Signature], None] | None] = None
    """If set, it is asked first to bring a missing kernel into the cache."""

    def compile(self, sig: Signature) -> Any:
        elsewhere = Kernel.compile_elsewhere
        if elsewhere is not None and self.is_missing(sig):
            elsewhere(self, sig)
        return super().compile(sig)

    @property
    def _numba_type_(self) -> Any:
        return self._inner._numba_type_

    @cached_property
    def _inner(self) -> _Inner:
        return _Inner(self.py_func, targetoptions=self.targetoptions | {"no_cpython_wrapper": True})
