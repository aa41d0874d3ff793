import numpy as np
import pytest

import solver
from solver.graphs.model.options import GraphOptions
from solver.library.graph import model_of
from solver.library.graph_tasks import graph_task


def round_trip(graph, **options):
    """A block's last edges, and the same after being packed to the cache's width."""
    task = graph_task(model_of(graph), GraphOptions(**options))
    codes = task.solve_block(task.sources.indices, packed=True).cells.astype(f"u{task.packing.code_bytes}")
    return task.solve_block(task.sources.indices).cells, task.packing.unpack(codes, task.targets.indices)


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    "options",
    [{}, {"strict": True}, {"sources": [3]}, {"targets": [7, 2]}, {"not_before": 9}, {"algorithm": "naive"}],
    ids=str,
)
def test_codes_give_back_every_last_edge(directed, options):
    for seed in range(20):
        edges = np.random.default_rng(seed).integers(0, 20, (3, 10 * seed))
        graph = solver.Graph.from_arrays(*edges, directed, vertices=range(20))
        assert np.array_equal(*round_trip(graph, **options))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("entering", "width"), [(255, 1), (256, 2), (65_535, 2), (65_536, 4)])
def test_the_last_place_of_each_width_is_not_taken_for_unreached(directed, entering, width):
    graph = solver.Graph.from_arrays([0] * entering, [1] * entering, -np.arange(entering), directed)
    cells, unpacked = round_trip(graph)
    assert model_of(graph).packing.code_bytes == width
    assert unpacked[0, 1] == entering - 1 and np.array_equal(cells, unpacked)
