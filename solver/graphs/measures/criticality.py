"""The study of a graph's vertices, and the task that carries it."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np
import polars as pl

from solver.graphs.measures.task import GraphTask, graph_bytes
from solver.graphs.model.graph import GraphModel
from solver.graphs.model.options import GraphOptions
from solver.graphs.routing.what_ifs import LOST, WORSE, Course, add_losses, course_of
from solver.kernels.arrays import Int64s, UInt32s
from solver.kernels.bitsets import LANES
from solver.kernels.cells import UNREACHED
from solver.matrix.studies import LoadsBy, Study, StudyTable, Tally
from solver.matrix.task import BLOCK_BYTES, Cost, Progress, block_bytes
from solver.runtime.arithmetic import ceil_div
from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import InputError, shown
from solver.runtime.lazy import cached_property

_SECONDS_A_STEP = 2e-9
_STEPS_TO_PREPARE = 100  # an arc
_STEPS_A_VERTEX = 10  # in each tree, and in each pass
# Of a tree of optimal paths, roughly.
_INNER_SHARE = 0.25
_PATH_LENGTH = 10
_COURSE_BYTES = 60  # an arc's steps, with those that they are made from
_PREPARING_BYTES = 150  # an arc
_SLOT_BYTES = 140
_TREE_BYTES = 24  # a vertex, with its check


class CriticalityTask(GraphTask):
    study: "_VertexStudy"

    def __init__(self, plain: GraphTask, options: GraphOptions) -> None:
        """`plain` is the task of the same options without `criticality`."""
        if options.criticality != "vertex":
            raise InputError(f'For a graph, `criticality` can only be "vertex", not {shown(options.criticality)}.')
        if plain.algorithm != "sweep":
            raise InputError(f"`{options.algorithm}` takes no `criticality`. Use `sweep`.")
        super().__init__(plain.graph, options)
        is_swept = options.measure in ("earliest_arrival", "latest_departure") and options.max_wait is None
        self.study = _ByWhatIfs(plain) if is_swept else _BySolvingAgain(plain)

    @property
    def block_height(self) -> int:
        return self.study.block_height

    def prepare(self) -> None:
        self.study.prepare()

    def cost(self) -> Cost:
        return self.study.cost()


class _VertexStudy(Study):
    option = "criticality"

    def __init__(self, plain: GraphTask) -> None:
        self.plain = plain

    @property
    def block_height(self) -> int:
        return self.plain.block_height

    @abstractmethod
    def _add_losses(self, sources: UInt32s, losses: Int64s, progress: Progress) -> int:
        """Add to `losses`, which is by LOST or WORSE and then by vertex. Returns the reachable pairs."""

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def cost(self) -> Cost: ...

    def tally(self, sources: UInt32s, progress: Progress) -> tuple[Tally, int]:
        losses = np.zeros((2, self.plain.graph.vertex_count), np.int64)
        pairs = self._add_losses(sources, losses, progress)
        vertices = np.flatnonzero(losses[WORSE])
        lost, worse = losses[LOST, vertices], losses[WORSE, vertices]
        by_vertex = pl.DataFrame({"key": vertices, "lost": lost, "later": worse - lost})
        return {"vertices": by_vertex, "totals": pl.DataFrame({"pairs": [pairs]})}, pairs

    def table(self, tally: Tally, by: LoadsBy | None = None) -> StudyTable:
        """Every vertex: by `lost`, then by `later`, and then in the graph's order."""
        names = self.plain.graph.names
        lost, later = np.zeros((2, len(names)), np.int64)
        pairs = 0
        if tally:  # an empty graph has no block
            vertices = tally["vertices"]["key"].to_numpy()
            lost[vertices], later[vertices] = tally["vertices"]["lost"], tally["vertices"]["later"]
            pairs = int(tally["totals"]["pairs"].sum())
        order = np.lexsort((-later, -lost))
        rows = pl.DataFrame({"id": names.texts.gather(order), "lost": lost[order], "later": later[order]})
        totals = {"pairs": pairs, "critical": int(np.count_nonzero(lost + later))}
        return StudyTable(
            totals,
            len(rows),
            lambda wanted: iter([rows.slice(wanted.start, len(wanted))]),
            memory=int(rows.estimated_size()),
        )


class _ByWhatIfs(_VertexStudy):
    """The latest departure is swept in the reversed graph, from the targets to the sources."""

    @property
    def block_height(self) -> int:
        return max(1, min(LANES, BLOCK_BYTES // (_TREE_BYTES * max(1, self.plain.graph.vertex_count))))

    def _add_losses(self, sources: UInt32s, losses: Int64s, progress: Progress) -> int:
        starts, ends = sources, self.plain.targets.indices
        if self._is_reversed:  # only the sum of all blocks counts, so each takes a like share of the targets instead
            is_own = np.isin(self.plain.sources.indices, sources)
            starts, ends = ends[np.resize(is_own, len(ends))], self.plain.sources.indices
        is_end = np.zeros(self.plain.graph.vertex_count, np.bool_)
        is_end[ends] = True
        height, pairs = self.block_height, 0

        def report(done: float) -> None:
            progress((first + done * min(height, len(starts) - first)) / len(starts))

        for first in range(0, len(starts), height):
            pairs += add_losses(self._course, starts[first : first + height], is_end, losses, report)
        return pairs

    def prepare(self) -> None:
        _ = self._course

    def cost(self) -> Cost:
        plain, graph = self.plain, self.plain.graph
        starts, ends = map(len, (plain.targets, plain.sources) if self._is_reversed else (plain.sources, plain.targets))
        vertices, arcs = graph.vertex_count, graph.arc_count
        passes = starts * min(vertices * _INNER_SHARE, ends * _PATH_LENGTH) / LANES
        steps = (passes + _STEPS_TO_PREPARE) * arcs + _STEPS_A_VERTEX * (passes + starts) * vertices
        slots = vertices + (arcs if graph.arrivals is not None or plain.strict else 0)  # at worst, a shadow for each
        return Cost(
            steps * _SECONDS_A_STEP,
            graph_bytes(graph) * (1 + self._is_reversed) + _COURSE_BYTES * arcs,
            _SLOT_BYTES * slots + _PREPARING_BYTES * arcs + _TREE_BYTES * min(self.block_height, starts) * vertices,
        )

    @property
    def _is_reversed(self) -> bool:
        return self.plain.resolved.measure == "latest_departure"

    @cached_property
    def _course(self) -> Course:
        return course_of(self.plain.sweeper.graph, self.plain.sweeper.rules)


class _BySolvingAgain(_VertexStudy):
    """For the measures and waiting limits under which the optimal paths from a source form no tree."""

    def _add_losses(self, sources: UInt32s, losses: Int64s, progress: Progress) -> int:
        plain, targets = self.plain, self.plain.targets.indices
        cells = plain.solve_block(sources).cells
        reached, values = plain.pairs.reached(sources, targets, cells), plain.values(cells)
        candidates = _passable(plain.graph).tolist() if reached.any() else []
        for number, vertex in enumerate(candidates):
            checkpoint(plain.graph.edge_count)
            task = type(plain)(_isolating(plain.graph, vertex), replace(plain.resolved, sources=None, targets=None))
            cells = task.whole_rows(sources).cells
            if plain.targets.is_narrowed:
                cells = cells[:, targets]
            lost = reached & (cells == UNREACHED)
            worse = lost | (reached & (task.values(cells) != values))
            for kind, marked in (LOST, lost), (WORSE, worse):
                marked[sources == vertex] = marked[:, targets == vertex] = False
                losses[kind, vertex] += np.count_nonzero(marked)
            progress((number + 1) / len(candidates))
        return int(np.count_nonzero(reached))

    def prepare(self) -> None:
        self.plain.prepare()

    def cost(self) -> Cost:
        """A block makes each graph anew, and holds the values of two solutions."""
        plain, once = self.plain, self.plain.cost()
        blocks = ceil_div(len(plain.sources), plain.block_height)
        preparing = blocks * plain.graph.edge_count * _STEPS_TO_PREPARE * _SECONDS_A_STEP
        return once.plus(
            seconds=plain.graph.vertex_count * (once.seconds + preparing),
            working_bytes=once.held_bytes + 2 * block_bytes(plain),
        )


def _passable(graph: GraphModel) -> Int64s:
    """The vertices that one edge can enter and another can leave."""
    leaving, entering = (np.bincount(ends, minlength=graph.vertex_count) for ends in (graph.tails, graph.heads))
    return np.flatnonzero(leaving * entering if graph.directed else leaving + entering > 1)


def _isolating(graph: GraphModel, vertex: int) -> GraphModel:
    """The vertex's edges become loops at it. So all keep their numbers, and a measure keeps its unit."""
    touches = (graph.tails == vertex) | (graph.heads == vertex)
    tails, heads = (np.where(touches, np.uint32(vertex), ends) for ends in (graph.tails, graph.heads))
    return GraphModel(
        graph.names, tails, heads, graph.weights, graph.scale, graph.directed, graph.vertex_weights, (), graph.arrivals
    )
