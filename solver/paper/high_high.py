"""High-high edges (Section 3.2): all paths of prefix [x][0] meet all edges H' of [x][1] in one product.

Only whether an entry of C = AB is zero matters here, so each column of A and C is packed, 64 rows to a word.
"""

import numpy as np

from solver.kernels.arrays import Int32s, Int64s, UInt32s, UInt64s
from solver.kernels.bitsets import lowest_bit
from solver.kernels.compiled import kernel
from solver.paper.balancing import Balanced, balance, columns_of
from solver.paper.bucket_queue import INFINITY, bit
from solver.paper.ranked_edges import RankedEdges


def relax_high_high(best: Int32s, edges: RankedEdges, heavier: Int32s, start: int, middle: int, threshold: int) -> int:
    """Append `heavier` to the paths P that end with the edges from `start` to `middle`. Returns relaxations."""
    balanced = balance(edges.head, heavier, best.shape[1], threshold)
    tails, inner = columns_of(edges.tail[balanced.edges], best.shape[1])
    heads = np.flatnonzero(np.diff(balanced.first_part))
    paths = _rows_between(best, tails, start, middle - 1)  # A
    product = boolean_product(paths, inner, balanced.first_edge)
    unvisited = _rows_between(best, heads, middle, INFINITY)
    return _relax_lightest_parts(best, balanced, inner, paths, product, heads, unvisited)


@kernel
def _rows_between(best: Int32s, vertices: Int64s, least: int, most: int) -> UInt64s:
    """For each of `vertices`, the packed rows whose path to it is from `least` to `most`."""
    packed = np.zeros(((len(best) + 63) >> 6, len(vertices)), np.uint64)
    for row in range(len(best)):
        paths, words, shift = best[row], packed[row >> 6], np.uint64(row & 63)
        for column in range(len(vertices)):
            last = paths[np.uint64(vertices[column])]
            words[column] |= np.uint64((least <= last) & (last <= most)) << shift
    return packed.T.copy()


@kernel
def boolean_product(left: UInt64s, inner: UInt32s, first_edge: Int64s) -> UInt64s:
    """Where C = AB is not zero. A is `left`. B joins `inner[e]`, a column of A, to the part of each edge e."""
    product = np.zeros((len(first_edge) - 1, left.shape[1]), np.uint64)
    for part in range(len(product)):
        for at in range(first_edge[part], first_edge[part + 1]):
            column = inner[at]
            for word in range(left.shape[1]):
                product[part, word] |= left[column, word]
    return product


@kernel
def _relax_lightest_parts(
    best: Int32s,
    balanced: Balanced,
    inner: UInt32s,
    paths: UInt64s,
    product: UInt64s,
    heads: Int64s,
    unvisited: UInt64s,
) -> int:
    """For each unvisited (i, k), relax the edges of the first part k'_r at which C is not zero."""
    first_part, first_edge, listed = balanced
    relaxations = 0
    for column, head in enumerate(heads):
        for part in range(first_part[head], first_part[head + 1]):
            for word in range(product.shape[1]):
                rows = product[part, word] & unvisited[column, word]
                unvisited[column, word] ^= rows
                while rows:
                    row = 64 * word + lowest_bit(rows)
                    rows ^= bit(row)
                    lightest = best[row, head]
                    for at in range(first_edge[part], first_edge[part + 1]):
                        if listed[at] < lightest and paths[inner[at], word] & bit(row):
                            lightest = listed[at]
                    best[row, head] = lightest
                    relaxations += first_edge[part + 1] - first_edge[part]
    return relaxations
