"""Looking up 64 lanes at once in a small table, by indices that are held one binary digit to a set.

Each lane's own load would cost most of a matrix's time. With AVX-512, 16 lanes in a table of 16 entries are one
permutation of a register, and a longer table is taken in such chunks. `byte_lookup.py` has the form for AVX2.
"""

from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from solver.kernels.arrays import UInt32s, UInt64s
from solver.kernels.bitsets import LANES
from solver.kernels.byte_lookup import LAST_INDEX, look_up_bytes, split_into_planes
from solver.kernels.intrinsics import compiles, compiles_for, pointer

GROUP = 64
_CHUNK = 16
_PARTS = range(GROUP // _CHUNK)
_WORD, _BITS = ir.IntType(32), ir.IntType(_CHUNK)
_VECTOR = ir.VectorType(_WORD, _CHUNK)


def arrange(table: UInt32s, last: int) -> None:
    """Put a table's entries into the layout that `look_up` needs on this processor."""


@compiles(arrange, types.none, types.Array, types.Integer)
def _arrange(builder: Any, table: Any, last: Any) -> None:
    if _form() == "bytes":
        with builder.if_then(_fits_a_byte(builder, last)):
            split_into_planes(builder, table, last)


def look_up(cells: UInt32s, place: int, table: UInt32s, last: int, digits: UInt64s, group: int) -> None:
    """Write a group of lanes to `cells` from `place` on. No index exceeds `last`, and `table` has whole chunks.

    table: as `arrange` left it.
    digits: sets, the lowest digit first, as many as `last` has.
    """
    bits = np.unpackbits(digits[: int(last).bit_length()].view(np.uint8), axis=1, bitorder="little")
    own = bits[:, GROUP * group : GROUP * (group + 1)].astype(np.int64)
    cells[place : place + GROUP] = table[(own << np.arange(len(own))[:, None]).sum(axis=0)]


@compiles(look_up, types.none, *3 * (types.Array, types.Integer))
def _look_up(builder: Any, cells: Any, place: Any, table: Any, last: Any, digits: Any, group: Any) -> None:
    if _form() != "bytes":
        _look_up_words(builder, cells, place, table, last, digits, group)
        return
    with builder.if_else(_fits_a_byte(builder, last)) as (as_bytes, as_words):
        with as_bytes:
            look_up_bytes(builder, cells, place, table, last, digits, builder.mul(group, group.type(GROUP)))
        with as_words:
            _look_up_words(builder, cells, place, table, last, digits, group)


def _fits_a_byte(builder: Any, last: Any) -> Any:
    return builder.icmp_unsigned("<=", last, last.type(LAST_INDEX))


def _look_up_words(builder: Any, cells: Any, place: Any, table: Any, last: Any, digits: Any, group: Any) -> None:
    number = last.type
    indices = [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in _PARTS]
    digit_count = builder.sub(number(64), builder.ctlz(last, ir.IntType(1)(0)))
    with cgutils.for_range(builder, digit_count) as digit:
        from_top = builder.sub(builder.sub(digit_count, number(1)), digit.index)
        first = builder.add(builder.mul(from_top, number(LANES // _CHUNK)), builder.mul(group, number(len(_PARTS))))
        for part in _PARTS:
            bits = builder.load(pointer(builder, digits, builder.add(first, number(part)), _BITS, _BITS), typ=_BITS)
            builder.store(_with_digit(builder, builder.load(indices[part]), bits), indices[part])
    find = _by_permutations if _form() == "permutations" else _by_loads
    found = find(builder, table, last, list(map(builder.load, indices)))
    for part in _PARTS:
        into = pointer(builder, cells, builder.add(place, number(_CHUNK * part)), _WORD, _VECTOR)
        builder.store(found[part], into, align=4)


def _form() -> str:
    if compiles_for("avx512f"):
        return "permutations"
    return "bytes" if compiles_for("avx2") else "loads"


def _by_permutations(builder: Any, table: Any, last: Any, indices: list[Any]) -> list[Any]:
    number = last.type
    found = [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in _PARTS]
    with cgutils.for_range_slice(builder, number(0), builder.add(last, number(1)), number(_CHUNK)) as (start, _):
        chunk = builder.load(pointer(builder, table, start, _WORD, _VECTOR), align=4, typ=_VECTOR)
        for part in _PARTS:
            within = builder.sub(indices[part], _splat(builder, builder.trunc(start, _WORD)))
            builder.store(_picked(builder, chunk, within, otherwise=builder.load(found[part])), found[part])
    return list(map(builder.load, found))


def _by_loads(builder: Any, table: Any, last: Any, indices: list[Any]) -> list[Any]:
    found = [_VECTOR(ir.Undefined) for _ in _PARTS]
    for part, lane in product(_PARTS, map(_WORD, range(_CHUNK))):
        entry = pointer(builder, table, builder.extract_element(indices[part], lane), _WORD, _WORD)
        found[part] = builder.insert_element(found[part], builder.load(entry, typ=_WORD), lane)
    return found


def _with_digit(builder: Any, numbers: Any, bits: Any) -> Any:
    """Each lane tests its own bit in a copy of all. A cast to booleans would go bit by bit on ARM."""
    own = builder.and_(_splat(builder, builder.zext(bits, _WORD)), _VECTOR([1 << lane for lane in range(_CHUNK)]))
    minus_bit = builder.sext(builder.icmp_unsigned("!=", own, _VECTOR(None)), _VECTOR)
    return builder.sub(builder.add(numbers, numbers), minus_bit)


def _picked(builder: Any, chunk: Any, indices: Any, otherwise: Any) -> Any:
    """LLVM turns this pattern into one permutation, as long as the indices vary in the loop around it."""
    is_here = builder.icmp_unsigned("<", indices, _VECTOR([_CHUNK] * _CHUNK))
    safe = builder.select(is_here, indices, _VECTOR(None))
    picked = _VECTOR(ir.Undefined)
    for lane in map(_WORD, range(_CHUNK)):
        entry = builder.extract_element(chunk, builder.extract_element(safe, lane))
        picked = builder.insert_element(picked, entry, lane)
    return builder.select(is_here, picked, otherwise)


def _splat(builder: Any, word: Any) -> Any:
    one = builder.insert_element(_VECTOR(ir.Undefined), word, _WORD(0))
    return builder.shuffle_vector(one, one, _VECTOR(None))
