"""Dynamic zero-one strings with exact equality tests (Section 5.2), as hash-consed segment trees.

Each string is a complete binary tree. A leaf's name is its own 32 bits, and an inner node's name is the
number that a table has given to the pair of its children's names. The table compares whole pairs, so two
nodes of one height have the same name exactly when they spell the same bits. Hashing decides only where
a pair is kept. Equality takes one comparison; setting a bit and finding a difference take O(log n) steps.
"""

from typing import NamedTuple

import numpy as np

from solver.kernels.arrays import Int64s, UInt32s, UInt64s
from solver.kernels.bitsets import lowest_bit
from solver.kernels.compiled import inlined, kernel

_LEAF_BITS = 32
_ROOT = 1
_FREE = 0
_SCATTER = np.uint64(0x9E3779B97F4A7C15)
NAMES_GIVEN, STEPS = 0, 1


class Strings(NamedTuple):
    trees: UInt32s  # by string, the names in heap order: node x has the children 2x and 2x + 1
    pairs: UInt64s  # the table: a slot's pair of names
    names: UInt32s  # the name given to that pair, or _FREE
    tallies: Int64s


def _sizes(count: int, length: int) -> tuple[int, int]:
    leaves = 1 << max(0, -(-length // _LEAF_BITS) - 1).bit_length()
    return 2 * leaves, 1 << max(8, (4 * count * leaves).bit_length())


def strings_bytes(count: int, length: int) -> int:
    nodes, slots = _sizes(count, length)
    return 4 * count * nodes + 12 * slots


def zero_strings(count: int, length: int) -> Strings:
    nodes, slots = _sizes(count, length)
    trees, tallies = np.zeros((count, nodes), np.uint32), np.zeros(2, np.int64)
    strings = Strings(trees, np.zeros(slots, np.uint64), np.zeros(slots, np.uint32), tallies)
    _rename_all(strings)
    return strings


@inlined
def equal(trees: UInt32s, one: int, other: int) -> bool:
    return bool(trees[one, _ROOT] == trees[other, _ROOT])


@inlined
def has_bit(trees: UInt32s, string: int, position: int) -> bool:
    return bool(trees[string, trees.shape[1] // 2 + position // _LEAF_BITS] >> position % _LEAF_BITS & 1)


@kernel
def first_difference(strings: Strings, one: int, other: int) -> int:
    """The first position at which two unequal strings differ."""
    trees, node, leaves = strings.trees, _ROOT, strings.trees.shape[1] // 2
    while node < leaves:
        node = 2 * node + (trees[one, 2 * node] == trees[other, 2 * node])
        strings.tallies[STEPS] += 1
    return int((node - leaves) * _LEAF_BITS + lowest_bit(trees[one, node] ^ trees[other, node]))


@kernel
def set_bit(strings: Strings, string: int, position: int) -> None:
    trees, pairs, names, tallies = strings
    node = trees.shape[1] // 2 + position // _LEAF_BITS
    trees[string, node] |= np.uint32(1 << position % _LEAF_BITS)
    while node > _ROOT:
        node //= 2
        trees[string, node] = _name(pairs, names, tallies, trees[string, 2 * node], trees[string, 2 * node + 1])
    if 2 * tallies[NAMES_GIVEN] > len(names):
        _rename_all(strings)


@inlined
def _name(pairs: UInt64s, names: UInt32s, tallies: Int64s, left: int, right: int) -> int:
    pair = np.uint64(left) << np.uint64(32) | np.uint64(right)
    mixed = pair * _SCATTER
    slot = np.int64((mixed ^ mixed >> np.uint64(32)) * _SCATTER >> np.uint64(24)) & (len(names) - 1)
    tallies[STEPS] += 1
    while names[slot] != _FREE and pairs[slot] != pair:
        slot = (slot + 1) & (len(names) - 1)
        tallies[STEPS] += 1
    if names[slot] == _FREE:
        tallies[NAMES_GIVEN] += 1
        pairs[slot], names[slot] = pair, tallies[NAMES_GIVEN]
    return int(names[slot])


@kernel
def _rename_all(strings: Strings) -> None:
    """Forget the names of strings that no longer exist. It leaves the table at most a quarter full."""
    trees, pairs, names, tallies = strings
    for slot in range(len(names)):
        names[slot] = _FREE
    tallies[NAMES_GIVEN] = 0
    for string in range(len(trees)):
        for node in range(trees.shape[1] // 2 - 1, 0, -1):
            trees[string, node] = _name(pairs, names, tallies, trees[string, 2 * node], trees[string, 2 * node + 1])
