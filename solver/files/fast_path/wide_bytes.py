"""Looking at many bytes of a text at once, in compiled code. Each Python body says what its compiled form does."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from solver.kernels.arrays import UInt8s
from solver.kernels.compiled import inlined
from solver.kernels.intrinsics import compiles

BLOCK = 64
_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_BLOCK = ir.VectorType(_BYTE, BLOCK)


def places_of(text: UInt8s, at: int, byte: int) -> int:
    """A bit for each of the `BLOCK` bytes from `at` on that equals `byte`."""
    return sum(1 << bit for bit in range(BLOCK) if text[at + bit] == byte)


@compiles(places_of, types.int64, types.Array, types.Integer, types.Integer)
def _places_of(builder: Any, text: Any, at: Any, byte: Any) -> Any:
    one = builder.insert_element(_BLOCK(None), builder.trunc(byte, _BYTE), _WORD(0))
    repeated = builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), BLOCK)(None))
    return builder.bitcast(builder.icmp_unsigned("==", _load(builder, text, at, _BLOCK), repeated), _WORD)


def _word_at(text: UInt8s, at: int) -> int:
    return int.from_bytes(text[at : at + 8].tobytes(), "little")


compiles(_word_at, types.int64, types.Array, types.Integer)(lambda builder, text, at: _load(builder, text, at, _WORD))


def _load(builder: Any, text: Any, at: Any, kind: Any) -> Any:
    address = builder.gep(text, [at], source_etype=_BYTE)
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=1, typ=kind)


@inlined
def short_word(text: UInt8s, start: int, end: int) -> int:
    """From 1 to 8 bytes as one number."""
    size = np.int64(end - start)
    if start + 8 <= len(text):
        return _word_at(text, start) << (64 - 8 * size)  # type: ignore[return-value]
    word = 0
    for at in range(size):
        word |= np.int64(text[start + at]) << (64 - 8 * (size - at))  # type: ignore[assignment]
    return word


@inlined
def same_bytes(text: UInt8s, start: int, end: int, other: UInt8s, other_start: int, other_end: int) -> bool:
    size = np.int64(end - start)
    same = size == np.int64(other_end - other_start)
    if same and size >= 8:
        at = 0
        while same and at < size - 8:
            same = _word_at(text, start + at) == _word_at(other, other_start + at)
            at += 8
        same &= _word_at(text, end - 8) == _word_at(other, other_end - 8)
    elif same and size > 0:
        same = short_word(text, start, end) == short_word(other, other_start, other_end)
    return same  # type: ignore[no-any-return]
