"""Sets of 512 sources as values in compiled code.

A set is one cache line, and an LLVM vector that becomes one AVX-512 register, two of AVX2 or four
of NEON. Sets combine with `|`, `&`, `^` and `~`. Each function's Python body, on plain integers,
says what its compiled form does, and runs when numba is switched off.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from solver.kernels.allocation import aligned_array
from solver.kernels.arrays import Ints, UInt64s
from solver.kernels.compiled import inlined, kernel
from solver.kernels.intrinsics import compiles, pointer

WORDS = 8
LANES = 64 * WORDS
_LINE = 8 * WORDS
_VECTOR = ir.VectorType(ir.IntType(64), WORDS)


class CacheLineType(types.Type):  # type: ignore[misc]
    """Any value of 64 bytes. `levels.py` has another kind than sets."""


class _SetType(CacheLineType):
    pass


class LevelsType(CacheLineType):
    pass


def as_cache_line(kind: type) -> Any:
    """The one instance of such a type, once numba knows how to hold it."""
    register_model(kind)(lambda manager, numba_type: models.PrimitiveModel(manager, numba_type, _VECTOR))
    return kind(name=kind.__name__)


_SET, LEVELS = as_cache_line(_SetType), as_cache_line(LevelsType)


def _element(builder: Any, data: Any, index: Any) -> Any:
    return pointer(builder, data, index, _VECTOR, _VECTOR)


def load(sets: Ints, row: int) -> int:
    """A set from an array of words. From an array of bytes, compiled code loads levels."""
    return int.from_bytes(sets[row].tobytes(), "little")


@compiles(load, lambda sets, _: LEVELS if sets.dtype == types.uint8 else _SET, types.Array, types.Integer)
def _load(builder: Any, data: Any, row: Any) -> Any:
    return builder.load(_element(builder, data, row), align=8, typ=_VECTOR)


def store(sets: Ints, row: int, members: int) -> None:
    sets[row] = np.frombuffer((members % (1 << LANES)).to_bytes(_LINE, "little"), np.uint64)


@compiles(store, types.none, types.Array, types.Integer, CacheLineType)
def _store(builder: Any, data: Any, row: Any, members: Any) -> None:
    builder.store(members, _element(builder, data, row), align=8)


def prefetch(sets: Ints, row: int) -> None:
    """Start to bring a set, or any 64 bytes, into the processor's cache. They may lie past the array's end."""


@compiles(prefetch, types.none, types.Array, types.Integer)
def _prefetch(builder: Any, data: Any, row: Any) -> None:
    number = ir.IntType(32)
    signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
    hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], signature)
    for_reading, nearest_cache, as_data = number(0), number(3), number(1)
    address = builder.bitcast(_element(builder, data, row), cgutils.voidptr_t)
    builder.call(hint, [address, for_reading, nearest_cache, as_data])


def has_any(members: int) -> bool:
    return members % (1 << LANES) != 0


@compiles(has_any, types.boolean, CacheLineType)
def _has_any(builder: Any, members: Any) -> Any:
    signature = ir.FunctionType(ir.IntType(64), [_VECTOR])
    reduce = cgutils.get_or_insert_function(builder.module, signature, f"llvm.vector.reduce.or.v{WORDS}i64")
    return builder.icmp_unsigned("!=", builder.call(reduce, [members]), ir.IntType(64)(0))


def shifted_down(members: int, lanes: int, kept: int) -> int:
    """Those that are in `kept` once each member has moved down by so many lanes, within its word of 64."""
    words = np.frombuffer((members % (1 << LANES)).to_bytes(_LINE, "little"), np.uint64)
    return int.from_bytes((words >> np.uint64(lanes)).tobytes(), "little") & kept


@compiles(shifted_down, _SET, _SetType, types.Integer, _SetType)
def _shifted_down(builder: Any, members: Any, lanes: Any, kept: Any) -> Any:
    one = builder.insert_element(_VECTOR(None), lanes, ir.IntType(32)(0))
    each = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), WORDS)(None))
    return builder.and_(builder.lshr(members, each), kept)


def lowest_bit(word: int | np.uint64) -> int:
    """The position of the lowest set bit of a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


@compiles(lowest_bit, types.int64, types.Integer)
def _lowest_bit(builder: Any, word: Any) -> Any:
    return builder.cttz(word, ir.IntType(1)(1))


compiles(operator.or_, _SET, _SetType, _SetType)(lambda builder, a, b: builder.or_(a, b))
compiles(operator.and_, _SET, _SetType, _SetType)(lambda builder, a, b: builder.and_(a, b))
compiles(operator.xor, _SET, _SetType, _SetType)(lambda builder, a, b: builder.xor(a, b))
compiles(operator.invert, _SET, _SetType)(lambda builder, a: builder.not_(a))


@inlined
def add_member(sets: Ints, row: int, lane: int) -> None:
    sets[row, lane >> 6] |= np.uint64(1) << np.uint64(lane & 63)


@kernel
def lanes_from(first: int) -> UInt64s:
    """One set, of the lanes from `first` on."""
    sets = np.zeros((1, WORDS), np.uint64)
    for lane in range(first, LANES):
        add_member(sets, 0, lane)
    return sets


def empty_sets(count: int, zeroed: bool = True) -> UInt64s:
    """`count` empty sets, each on a cache line of its own."""
    sets = aligned_array((count, WORDS), np.uint64)
    if zeroed:
        sets.fill(0)
    return sets
