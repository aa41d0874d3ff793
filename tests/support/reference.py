"""Slow, plain answers for graphs, sharing nothing with the solver."""

from itertools import pairwise


def optimal_weights(edges, source, directed=True, strict=False, not_before=None, not_after=None):
    """OPT from one source: relax every edge until nothing changes."""
    arcs = list(edges) + ([] if directed else [(head, tail, weight) for tail, head, weight in edges])
    arcs = [arc for arc in arcs if not_before is None or arc[2] >= not_before]
    arcs = [arc for arc in arcs if not_after is None or arc[2] <= not_after]
    best, changed = {}, True
    while changed:
        changed = False
        for tail, head, weight in arcs:
            ready = tail == source or (tail in best and (best[tail] < weight if strict else best[tail] <= weight))
            if ready and head != source and (head not in best or weight < best[head]):
                best[head], changed = weight, True
    return best


def check_path(path, edges, source, target, opt, directed=True, strict=False, not_before=None, not_after=None):
    """The path is simple, made of the given edges, never falls, and ends with the weight OPT."""
    assert (path.vertices[0], path.vertices[-1]) == (source, target)
    assert len(set(path.vertices)) == len(path.vertices)
    assert [(edge.tail, edge.head) for edge in path.edges] == list(pairwise(path.vertices))
    for edge in path.edges:
        there, back = (edge.tail, edge.head, edge.weight), (edge.head, edge.tail, edge.weight)
        assert edges[edge.index] == there or (not directed and edges[edge.index] == back)
    weights = [edge.weight for edge in path.edges]
    assert all(a < b if strict else a <= b for a, b in pairwise(weights))
    assert weights[-1] == opt
    assert not_before is None or weights[0] >= not_before
    assert not_after is None or weights[-1] <= not_after


def check_result(result, edges, **rules):
    """Every pair's OPT, matrix cell and path."""
    matrix, targets, pairs = result.matrix().tolist(), result.targets, 0
    for row, source in zip(matrix, result.sources, strict=True):
        best = optimal_weights(edges, source, **rules)
        assert row == [best.get(target) for target in targets]
        for target in targets:
            assert result.opt(source, target) == best.get(target)
            path = result.path(source, target)
            if target in best:
                check_path(path, edges, source, target, best[target], **rules)
                pairs += 1
            else:
                assert path.edges == [] if source == target else path is None
    assert result.reachable_pairs == pairs


def random_edges(rng, vertex_count, edge_count, weight_count):
    low = -(weight_count // 2)
    return [
        (rng.randrange(vertex_count), rng.randrange(vertex_count), low + rng.randrange(weight_count))
        for _ in range(edge_count)
    ]
