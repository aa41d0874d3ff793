"""Levels for 64 sources as values in compiled code, which kernels that were written for sets can take instead.

Whoever can be somewhere after a later start can also be there after an earlier one. So the starts of one source that
have reached a place are its first so many, and one byte, its level, stands for up to 255 lanes of a set. Then `a | b`
is the greater level, and `a & ~b` keeps the levels of `a` that exceed those of `b`. They exist only in compiled code.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types

from solver.kernels.bitsets import LEVELS, CacheLineType, LevelsType, as_cache_line, shifted_down
from solver.kernels.intrinsics import compiles

LEVEL_LANES = 64
HIGHEST_LEVEL = 255
_BYTES = ir.VectorType(ir.IntType(8), LEVEL_LANES)


class _InvertedType(CacheLineType):
    """`~levels`, which has a meaning only after `&`."""


def exceeding(one: int, other: int) -> int:
    """A word with a bit for each lane in which the first has the higher level."""
    raise NotImplementedError("Levels exist only in compiled code.")


def _is_higher(builder: Any, one: Any, other: Any) -> Any:
    return builder.icmp_unsigned(">", builder.bitcast(one, _BYTES), builder.bitcast(other, _BYTES))


def _where_higher(builder: Any, one: Any, other: Any, otherwise: Any) -> Any:
    choices = builder.bitcast(one, _BYTES), builder.bitcast(otherwise, _BYTES)
    return builder.bitcast(builder.select(_is_higher(builder, one, other), *choices), one.type)


compiles(exceeding, types.uint64, LevelsType, LevelsType)(
    lambda builder, a, b: builder.bitcast(_is_higher(builder, a, b), ir.IntType(64))
)
compiles(operator.or_, LEVELS, LevelsType, LevelsType)(lambda builder, a, b: _where_higher(builder, a, b, b))
compiles(operator.invert, as_cache_line(_InvertedType), LevelsType)(lambda builder, a: a)
compiles(operator.and_, LEVELS, LevelsType, _InvertedType)(
    lambda builder, a, b: _where_higher(builder, a, b, a.type(None))
)
# Levels cannot count rides, so they pay no toll.
compiles(shifted_down, LEVELS, LevelsType, types.Integer, CacheLineType)(lambda builder, a, lanes, kept: a)
