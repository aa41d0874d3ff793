"""Looking up 64 lanes at once in a small table, by indices that are held one binary digit to a set.

Each lane's own load would cost most of a matrix's time. With AVX-512, 16 lanes in a table of 32 entries are one
permutation of two registers, and a longer table is taken in such chunks. `byte_lookup.py` has the form for AVX2.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from solver.kernels.arrays import UInt32s, UInt64s
from solver.kernels.bitsets import WORDS
from solver.kernels.byte_lookup import LAST_INDEX, look_up_bytes, split_into_planes
from solver.kernels.intrinsics import compiles, compiles_for, pointer

GROUP = 64
_WIDTH = 16  # the words of a register of AVX-512
_PARTS = range(GROUP // _WIDTH)
_WORD, _BITS = ir.IntType(32), ir.IntType(_WIDTH)
_VECTOR, _INDICES = ir.VectorType(_WORD, _WIDTH), ir.VectorType(ir.IntType(16), GROUP)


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
    find = _by_permutations if _form() == "permutations" else _by_loads
    for part, found in enumerate(find(builder, table, last, digits, group)):
        into = pointer(builder, cells, builder.add(place, place.type(_WIDTH * part)), _WORD, _VECTOR)
        builder.store(found, into, align=4)


def _form() -> str:
    if compiles_for("avx512bw"):
        return "permutations"
    return "bytes" if compiles_for("avx2") else "loads"


def _by_permutations(builder: Any, table: Any, last: Any, digits: Any, group: Any) -> list[Any]:
    """A digit's word is a mask as it is. Each chunk replaces what the lanes that lie in it or beyond have found."""
    number, size = last.type, 2 * _WIDTH
    so_far = cgutils.alloca_once_value(builder, _INDICES(None))
    with _from_top_digit(builder, last, group) as word:
        mask = builder.load(pointer(builder, digits, word, number, number), typ=number)
        is_set = builder.bitcast(mask, ir.VectorType(ir.IntType(1), GROUP))
        doubled = builder.add(builder.load(so_far), builder.load(so_far))
        builder.store(builder.select(is_set, builder.add(doubled, _INDICES([1] * GROUP)), doubled), so_far)
    whole = builder.load(so_far)
    lanes = [_VECTOR(list(range(_WIDTH * part, _WIDTH * (part + 1)))) for part in _PARTS]
    indices = [builder.zext(builder.shuffle_vector(whole, whole, own), _VECTOR) for own in lanes]
    found = [cgutils.alloca_once_value(builder, _permuted(builder, table, number(0), own)) for own in indices]
    with cgutils.for_range_slice(builder, number(size), builder.add(last, number(1)), number(size)) as (start, _):
        for own, kept in zip(indices, found, strict=True):
            is_beyond = builder.icmp_unsigned(">=", own, _splat(builder, builder.trunc(start, _WORD)))
            builder.store(builder.select(is_beyond, _permuted(builder, table, start, own), builder.load(kept)), kept)
    return list(map(builder.load, found))


def _permuted(builder: Any, table: Any, start: Any, indices: Any) -> Any:
    """Of the 32 entries from `start` on, those that the indices' last five bits pick."""
    places = start, builder.add(start, start.type(_WIDTH))
    lower, upper = (builder.load(pointer(builder, table, at, _WORD, _VECTOR), align=4, typ=_VECTOR) for at in places)
    signature = ir.FunctionType(_VECTOR, 3 * [_VECTOR])
    permute = cgutils.get_or_insert_function(builder.module, signature, "llvm.x86.avx512.vpermi2var.d.512")
    return builder.call(permute, [lower, indices, upper])


def _by_loads(builder: Any, table: Any, last: Any, digits: Any, group: Any) -> list[Any]:
    so_far = [cgutils.alloca_once_value(builder, _VECTOR(None)) for _ in _PARTS]
    with _from_top_digit(builder, last, group) as word:
        for part in _PARTS:
            at = builder.add(builder.mul(word, word.type(len(_PARTS))), word.type(part))
            bits = builder.load(pointer(builder, digits, at, _BITS, _BITS), typ=_BITS)
            builder.store(_with_digit(builder, builder.load(so_far[part]), bits), so_far[part])
    indices, found = list(map(builder.load, so_far)), [_VECTOR(ir.Undefined) for _ in _PARTS]
    for part, lane in product(_PARTS, map(_WORD, range(_WIDTH))):
        entry = pointer(builder, table, builder.extract_element(indices[part], lane), _WORD, _WORD)
        found[part] = builder.insert_element(found[part], builder.load(entry, typ=_WORD), lane)
    return found


@contextmanager
def _from_top_digit(builder: Any, last: Any, group: Any) -> Iterator[Any]:
    """A loop over the digits that `last` has. It gives the place of the group's word in each."""
    number = last.type
    digit_count = builder.sub(number(64), builder.ctlz(last, ir.IntType(1)(0)))
    with cgutils.for_range(builder, digit_count) as digit:
        from_top = builder.sub(builder.sub(digit_count, number(1)), digit.index)
        yield builder.add(builder.mul(from_top, number(WORDS)), group)


def _with_digit(builder: Any, numbers: Any, bits: Any) -> Any:
    """Each lane tests its own bit in a copy of all. A cast to booleans would go bit by bit on ARM."""
    own = builder.and_(_splat(builder, builder.zext(bits, _WORD)), _VECTOR([1 << lane for lane in range(_WIDTH)]))
    minus_bit = builder.sext(builder.icmp_unsigned("!=", own, _VECTOR(None)), _VECTOR)
    return builder.sub(builder.add(numbers, numbers), minus_bit)


def _splat(builder: Any, word: Any) -> Any:
    one = builder.insert_element(_VECTOR(ir.Undefined), word, _WORD(0))
    return builder.shuffle_vector(one, one, _VECTOR(None))
