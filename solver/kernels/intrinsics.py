"""Giving a Python function a body of LLVM code, for vector work that numba cannot express.

The code is portable IR, so LLVM picks the instructions of AVX-512, AVX2 or NEON. Only the lookups name some.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import config
from numba.core.codegen import get_host_cpu_features
from numba.extending import lower_builtin, type_callable


@cache
def compiles_for(feature: str) -> bool:
    """Whether kernels may use an extension of the instruction set, such as "avx2"."""
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return f"+{feature}" in features.split(",")


def compiles(function: Any, returns: Any, *takes: Any) -> Callable[[Callable[..., Any]], None]:
    """Register LLVM code for `function` on arguments of these kinds.

    `returns` is a numba type, or a function that gives one from the types of the arguments.
    """

    def register(emit: Callable[..., Any]) -> None:
        def resolve(*given: Any) -> Any:
            if not all(map(isinstance, given, takes)):
                return None
            return returns if isinstance(returns, types.Type) else returns(*given)

        typers = {
            1: lambda a: resolve(a),
            2: lambda a, b: resolve(a, b),
            3: lambda a, b, c: resolve(a, b, c),
            6: lambda a, b, c, d, e, f: resolve(a, b, c, d, e, f),
        }
        type_callable(function)(lambda context: typers[len(takes)])

        @lower_builtin(function, *takes)  # type: ignore[untyped-decorator]
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def plain(kind: Any, value: Any) -> Any:
                if isinstance(kind, types.Array):
                    return context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Integer):
                    return context.cast(builder, value, kind, types.int64)
                return value

            result = emit(builder, *map(plain, signature.args, values))
            return context.get_dummy_value() if returns is types.none else result

    return register


def pointer(builder: Any, data: Any, index: Any, element: Any, pointee: Any) -> Any:
    """To a `pointee` that starts `index` of these elements into `data`."""
    at = builder.gep(builder.bitcast(data, element.as_pointer()), [index], source_etype=element)
    return builder.bitcast(at, pointee.as_pointer())
