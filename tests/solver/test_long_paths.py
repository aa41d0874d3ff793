"""Hop counts that outgrow a byte and two, and equal weights whose chains must not cost their square."""

import numpy as np
import pytest

import solver
from tests.support.plain_measures import MEASURES, WAITING_MEASURES

OPTIONS = [{"measure": each} for each in MEASURES] + [{"measure": each, "max_wait": 0} for each in WAITING_MEASURES]


def chain(count):
    return np.arange(count - 1), np.arange(1, count), lambda source, target: np.maximum(target - source, 0)


def cycle(count):
    return np.arange(count), (np.arange(count) + 1) % count, lambda source, target: (target - source) % count


def grid(count):
    """Neighbours are joined both ways."""
    side = round(count**0.5)
    cells = np.arange(count).reshape(side, side)
    ones = np.concatenate([cells[:-1].ravel(), cells[:, :-1].ravel()])
    others = np.concatenate([cells[1:].ravel(), cells[:, 1:].ravel()])

    def distance(source, target):
        return abs(source // side - target // side) + abs(source % side - target % side)

    return np.concatenate([ones, others]), np.concatenate([others, ones]), distance


def steps_on(shape, count, source_count, options):
    """All weights are 5, and the edges come in no order. The values are checked on the way."""
    tails, heads, distance = shape(count)
    order = np.random.default_rng(count).permutation(len(tails))
    graph = solver.Graph.from_arrays(tails[order], heads[order], np.full(len(tails), 5))
    sources = np.arange(source_count) * (count // source_count)
    result = solver.solve(graph, sources=sources.tolist(), **options)
    hops, values = distance(sources[:, None], np.arange(count)), result.matrix()
    wanted = {"fastest": 0, "fewest_hops": hops[hops > 0]}.get(options["measure"], 5)
    assert np.array_equal(values.mask, hops == 0)
    assert (values.compressed() == wanted).all()
    assert len(result.path(0, count - 1, shortest=True).edges) == hops[0, -1]
    assert 0 < result.counters["steps"] <= 4 * source_count * len(tails)
    return result.counters["steps"]


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(map(str, options.values())))
@pytest.mark.parametrize("source_count", [1, 40])
@pytest.mark.parametrize("shape", [chain, cycle, grid])
def test_four_times_the_equal_weights_take_about_four_times_the_steps(shape, source_count, options):
    small, large = (steps_on(shape, count, source_count, options) for count in (1600, 6400))
    # From several sources these two may take more passes as the graph grows, up to the few a source checked above.
    if source_count == 1 or options["measure"] not in ("latest_departure", "fewest_hops"):
        assert large <= 5 * small


@pytest.mark.parametrize("rising", [False, True])
@pytest.mark.parametrize("length", [254, 255, 256, 65_534, 65_535, 65_536])
def test_many_hops(length, rising):
    tails = np.arange(length)
    graph = solver.Graph.from_arrays(tails, tails + 1, tails * rising)
    for sources in [0], [0, 1, 2]:
        result = solver.solve(graph, measure="fewest_hops", sources=sources)
        wanted = np.maximum(np.arange(length + 1) - np.array(sources)[:, None], 0)
        assert np.array_equal(result.matrix().filled(0), wanted)
    assert len(result.path(0, length).edges) == length


def test_a_late_short_cut_replaces_many_hops():
    edges = [(vertex, vertex + 1, vertex) for vertex in range(600)] + [(3, 590, 1000), (590, 601, 1001)]
    result = solver.solve(solver.Graph.from_edges(edges), measure="fewest_hops")
    assert [result.opt(0, target) for target in (589, 590, 591, 601)] == [589, 4, 591, 5]
