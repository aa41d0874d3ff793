"""The form of `lookup.py` for AVX2, whose one quick permutation picks among 16 bytes.

So each chunk of 16 entries is stored as four planes, one for each byte of an entry, and indices are bytes too.
A register has two halves, and these instructions never move anything from one to the other.
"""

from itertools import product
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from solver.kernels.bitsets import LANES
from solver.kernels.intrinsics import pointer

LAST_INDEX = 255
_CHUNK, _WIDTH = 16, 32
_PLANES = range(4)
_BYTE, _WORD = ir.IntType(8), ir.IntType(32)
_PLANE, _REGISTER, _WHOLE_CHUNK = (ir.VectorType(_BYTE, size) for size in (_CHUNK, _WIDTH, 4 * _CHUNK))
# The lane that each byte of a register stands for, such that `_as_words` leaves the lanes in order.
_LANE_AT = [8 * four + 4 * half + step for half, four, step in product(range(2), range(4), range(4))]


def split_into_planes(builder: Any, table: Any, last: Any) -> None:
    with _chunks(builder, last) as (start, _):
        place = pointer(builder, table, start, _WORD, _WHOLE_CHUNK)
        chunk = builder.load(place, align=4, typ=_WHOLE_CHUNK)
        planes = _shuffled(builder, chunk, chunk, [4 * entry + plane for plane in _PLANES for entry in range(_CHUNK)])
        builder.store(planes, place, align=4)


def look_up_bytes(builder: Any, cells: Any, place: Any, table: Any, last: Any, digits: Any, lane: Any) -> None:
    """Write the two registers' worth of lanes that start at `lane`."""
    number = last.type
    lanes = [lane, builder.add(lane, number(_WIDTH))]
    indices = _indices(builder, digits, last, lanes)
    found = [[cgutils.alloca_once_value(builder, _REGISTER(None)) for _ in _PLANES] for _ in lanes]
    with _chunks(builder, last) as (start, _):
        picks = [_picks(builder, each, start) for each in indices]
        for plane in _PLANES:
            at = pointer(builder, table, builder.add(start, number(4 * plane)), _WORD, _PLANE)
            entries = builder.load(at, align=4, typ=_PLANE)
            in_both_halves = _shuffled(builder, entries, entries, 2 * list(range(_CHUNK)))
            for own_picks, own_planes in zip(picks, found, strict=True):
                picked = _call(builder, "llvm.x86.avx2.pshuf.b", in_both_halves, own_picks)
                builder.store(builder.or_(builder.load(own_planes[plane]), picked), own_planes[plane])
    words = [eight for planes in found for eight in _as_words(builder, list(map(builder.load, planes)))]
    for count, eight in enumerate(words):
        builder.store(eight, pointer(builder, cells, builder.add(place, number(8 * count)), _WORD, _REGISTER), align=4)


def _chunks(builder: Any, last: Any) -> Any:
    number = last.type
    return cgutils.for_range_slice(builder, number(0), builder.add(last, number(1)), number(_CHUNK))


def _indices(builder: Any, digits: Any, last: Any, lanes: list[Any]) -> list[Any]:
    number = last.type
    indices = [cgutils.alloca_once_value(builder, _REGISTER(None)) for _ in lanes]
    digit_count = builder.sub(number(64), builder.ctlz(last, ir.IntType(1)(0)))
    with cgutils.for_range(builder, digit_count) as digit:
        from_top = builder.sub(builder.sub(digit_count, number(1)), digit.index)
        for lane, so_far in zip(lanes, indices, strict=True):
            word = builder.udiv(builder.add(builder.mul(from_top, number(LANES)), lane), number(_WIDTH))
            bits = builder.load(pointer(builder, digits, word, _WORD, _WORD), typ=_WORD)
            builder.store(_with_digit(builder, builder.load(so_far), bits), so_far)
    return list(map(builder.load, indices))


def _with_digit(builder: Any, numbers: Any, bits: Any) -> Any:
    four_bytes = builder.bitcast(bits, ir.VectorType(_BYTE, 4))
    own_bytes = _shuffled(builder, four_bytes, four_bytes, [lane // 8 for lane in _LANE_AT])
    own_bit = _REGISTER([1 << lane % 8 for lane in _LANE_AT])
    minus_bit = builder.sext(builder.icmp_unsigned("==", builder.and_(own_bytes, own_bit), own_bit), _REGISTER)
    return builder.sub(builder.add(numbers, numbers), minus_bit)


def _picks(builder: Any, indices: Any, start: Any) -> Any:
    """An index of another chunk gets its top bit set, for which the permutation gives zero."""
    one = builder.insert_element(_REGISTER(None), builder.trunc(start, _BYTE), _WORD(0))
    within = builder.sub(indices, _shuffled(builder, one, one, _WIDTH * [0]))
    return _call(builder, "llvm.uadd.sat.v32i8", within, _REGISTER(_WIDTH * [0x80 - _CHUNK]))


def _as_words(builder: Any, planes: list[Any]) -> list[Any]:
    lower = _interleaved(builder, planes[0], planes[1], size=1)
    upper = _interleaved(builder, planes[2], planes[3], size=1)
    return _interleaved(builder, lower[0], upper[0], size=2) + _interleaved(builder, lower[1], upper[1], size=2)


def _interleaved(builder: Any, one: Any, other: Any, size: int) -> list[Any]:
    """`size` bytes of each in turn: from the first eight bytes of each half, and then from the second."""
    steps = list(product((0, _CHUNK), range(0, 8, size), (0, _WIDTH), range(size)))
    return [_shuffled(builder, one, other, [first + sum(step) for step in steps]) for first in (0, 8)]


def _shuffled(builder: Any, one: Any, other: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.VectorType(_WORD, len(places))(places))


def _call(builder: Any, name: str, one: Any, other: Any) -> Any:
    signature = ir.FunctionType(_REGISTER, [_REGISTER, _REGISTER])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [one, other])
