"""The machinery of matrices, on a task whose origins are not its destinations."""

import json
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import polars as pl
import pytest

from solver.kernels.cells import UNREACHED
from solver.matrix.axes import NOWHERE, Axis, Pairs
from solver.matrix.reduction import Reduction
from solver.matrix.solved import SolvedMatrix
from solver.matrix.tables import summarise
from solver.matrix.task import Block, Cost, MatrixTask
from solver.runtime.errors import UnknownNameError
from solver.runtime.options import Option, Options, Sources, Targets
from solver.values.names import Names
from solver.values.scales import INTEGER

# The mill is both the third origin and the first destination.
HOMES = Names(pl.Series(["farm", "hut", "mill"]))
SHOPS = Names(pl.Series(["mill", "baker", "smith", "inn"]))
MINUTES = np.array([[5, 10, UNREACHED, 40], [UNREACHED, 20, 30, UNREACHED], [0, 7, UNREACHED, 15]], np.uint32)
STAFF = np.array([1, 10, 100, 1000.5])


@dataclass(frozen=True, kw_only=True)
class ErrandOptions(Options):
    delay: Annotated[int | None, Option("Minutes.")] = None
    staff_within: Annotated[int | None, Option("Minutes.", shapes_rows=False)] = None
    sources: Sources = None
    targets: Targets = None


class StaffWithin(Reduction):
    columns = ("shops", "staff")
    is_whole = (True, False)

    def __init__(self, minutes):
        self.minutes = minutes

    def reduce(self, sources, targets, cells):
        near = cells <= self.minutes
        return np.column_stack([near.sum(axis=1), near @ STAFF[targets]])


class SharingTheMill(Pairs):
    def same_places(self, sources):
        return np.array([NOWHERE, NOWHERE, 0])[sources]


class Errands(MatrixTask):
    value_name = "minutes"
    algorithm = "table"
    block_height = 2

    def __init__(self, **given):
        options = ErrandOptions(**given)
        super().__init__(Axis("sources", HOMES, options.sources), Axis("targets", SHOPS, options.targets), INTEGER)
        self.pairs = SharingTheMill(self.sources, self.targets)
        self.resolved = self.fill_in(options, delay=options.delay or 0)
        if options.staff_within is not None:
            self.reduction = StaffWithin(options.staff_within)

    def whole_rows(self, sources, progress=None, room=None, packed=False):
        return Block(MINUTES[sources], {"rows": len(sources)})

    def cost(self):
        return Cost(0, 0, 0)

    def values(self, cells):
        return cells.astype(np.int64)


def test_rows_are_origins_and_columns_are_destinations():
    result = SolvedMatrix(Errands())
    assert (result.sources, result.targets) == (["farm", "hut", "mill"], ["mill", "baker", "smith", "inn"])
    assert result.matrix().tolist() == [[5, 10, None, 40], [None, 20, 30, None], [0, 7, None, 15]]


def test_each_side_is_narrowed_by_its_own_names():
    result = SolvedMatrix(Errands(sources=["mill", "farm"], targets=["inn", "mill"]))
    assert result.matrix().tolist() == [[15, 0], [40, 5]]
    assert result.reachable_pairs == 3
    for wrong_side in {"sources": ["baker"]}, {"targets": ["farm"]}:
        with pytest.raises(UnknownNameError):
            Errands(**wrong_side)


def test_a_pair_is_left_out_for_being_one_place_and_not_for_equal_indices(tmp_path):
    result = SolvedMatrix(Errands())
    result.write(tmp_path / "out.csv")
    result.write(tmp_path / "out.parquet")
    pairs = "farm,mill,5 farm,baker,10 farm,inn,40 hut,baker,20 hut,smith,30 mill,baker,7 mill,inn,15"
    assert (tmp_path / "out.csv").read_text().split() == ["from,to,minutes", *pairs.split()]
    assert pl.read_parquet(tmp_path / "out.parquet").equals(pl.read_csv(tmp_path / "out.csv"))
    assert result.reachable_pairs == 7


def test_two_lists_share_no_place_unless_the_problem_says_so():
    task = Errands()
    task.pairs = Pairs(task.sources, task.targets)
    assert SolvedMatrix(task).reachable_pairs == 8


def test_whole_matrices_name_each_side(tmp_path):
    result = SolvedMatrix(Errands(sources=["hut"], targets=["smith", "mill"]))
    result.write(tmp_path / "out.json")
    result.write(tmp_path / "out.npz")
    written = json.loads((tmp_path / "out.json").read_text())
    assert written == {"sources": ["hut"], "targets": ["smith", "mill"], "values": [[30, None]]}
    arrays = np.load(tmp_path / "out.npz")
    assert (arrays["sources"].tolist(), arrays["targets"].tolist()) == (["hut"], ["smith", "mill"])


def test_a_summary_lists_each_place_once():
    task = Errands(sources=["mill", "farm"], targets=["baker", "mill", "smith"])
    table = summarise(task, [(task.sources.indices, task.solve_block(task.sources.indices).cells)])
    assert table.rows() == [("mill", 1, 1), ("farm", 2, None), ("baker", None, 2), ("smith", None, 0)]


def test_a_reduced_row_is_a_few_sums():
    task = Errands(staff_within=15)
    result = SolvedMatrix(task)
    assert (task.column_count, task.code_bytes) == (2, 8)
    assert result.targets == ["shops", "staff"]
    assert result.matrix().tolist() == [[2, 11], [0, 0], [3, 1011.5]]
    assert (result.reachable_pairs, result.counters) == (7, {"rows": 3})


def test_a_reduction_sees_only_the_targets():
    task = Errands(staff_within=15, targets=["inn", "baker"])
    assert task.solve_block(task.sources.indices[1:], packed=True).cells.tolist() == [[0, 0], [2, 1010.5]]


def test_reduced_rows_are_written_as_a_table(tmp_path):
    SolvedMatrix(Errands(staff_within=15, sources=["hut"])).write(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[0] == "id,lat,lon,shops,staff"


def test_the_options_and_the_key_follow_from_the_resolved_options():
    task = Errands(staff_within=15, sources=("hut",))
    assert task.resolved.as_dict() == {"delay": 0, "staff_within": 15, "sources": ["hut"], "targets": None}
    assert task.resolved.row_options() == {"delay": 0}
    assert (
        task.resolved.row_options()
        == Errands(delay=0).resolved.row_options()
        != Errands(delay=1).resolved.row_options()
    )


class TwoTowns(Axis):
    @property
    def coordinates(self):
        lon = np.where(np.arange(150) < 128, np.arange(150) % 2, 2.0)
        return np.where(np.arange(150) == 149, np.nan, 0.0), lon


class ScatteredHomes(MatrixTask):
    """Homes that take turns between two towns. A cell tells its own row and column."""

    value_name = "minutes"
    algorithm = "table"
    block_height = 64
    names = Names(pl.Series([f"home {number}" for number in range(150)]))
    table = np.arange(150 * 150, dtype=np.uint32).reshape(150, 150)

    def __init__(self, memory_order, **given):
        options = ErrandOptions(**given)
        super().__init__(
            TwoTowns("sources", self.names, options.sources), Axis("targets", self.names, options.targets), INTEGER
        )
        self.resolved = self.fill_in(options)
        self.memory_order = memory_order
        self.solved_together = []

    def whole_rows(self, sources, progress=None, room=None, packed=False):
        self.solved_together.append(sources.tolist())
        return Block(np.array(self.table[sources], order=self.memory_order))

    def cost(self):
        return Cost(0, 0, 0)

    def values(self, cells):
        return cells.astype(np.int64)


def test_sources_that_lie_near_each_other_are_solved_together():
    task = ScatteredHomes("F")
    SolvedMatrix(task, threads=1)
    assert task.solved_together == [list(range(0, 128, 2)), list(range(1, 128, 2)), list(range(128, 150))]


@pytest.mark.parametrize("memory_order", ["C", "F"])
@pytest.mark.parametrize("rows", [np.arange(150), np.random.default_rng(0).permutation(150)[:131]])
def test_rows_keep_their_order_however_they_were_solved(memory_order, rows, tmp_path):
    result = SolvedMatrix(ScatteredHomes(memory_order, sources=[f"home {row}" for row in rows]))
    expected = ScatteredHomes.table[rows]
    result.write(tmp_path / "out.npz")
    assert np.array_equal(result.matrix(), expected)
    assert np.array_equal(np.load(tmp_path / "out.npz")["values"], expected)
    assert [result._cell(row, 7) for row in rows] == expected[:, 7].tolist()
    assert result.reachable_pairs == len(rows) * 149
    totals = result.compare(SolvedMatrix(ScatteredHomes(memory_order))).totals
    assert (totals["same"], totals["faster"], totals["slower"]) == (len(rows) * 149, 0, 0)
