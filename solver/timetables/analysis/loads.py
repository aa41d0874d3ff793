"""How many travellers each run, call, station and change has. docs/study-rules.md defines them."""

import numpy as np
import polars as pl

from solver.kernels.arrays import Int64s, UInt32s
from solver.kernels.ranges import range_bounds
from solver.matrix.studies import LoadsBy, Study, StudyTable, Tally, summed
from solver.matrix.task import Progress
from solver.timetables.analysis.load_tables import load_table
from solver.timetables.analysis.task import TravelTimeTask
from solver.timetables.analysis.travellers import Departure, Travellers
from solver.timetables.routing.raptor.labels import NODE
from solver.timetables.routing.raptor.trees import BEFORE, STEP

_CHANGES_BEFORE_SUMMING = 1 << 20


class Loads(Study):
    option = "loads"

    def __init__(self, task: TravelTimeTask) -> None:
        self._task = task

    def tally(self, sources: UInt32s, progress: Progress) -> tuple[Tally, int]:
        travellers = Travellers(self._task, sources)
        count = _Count(self._task, travellers)
        for departure in travellers.departures(progress):
            count.add(departure)
        return count.tally(), travellers.pairs

    def table(self, tally: Tally, by: LoadsBy | None = None) -> StudyTable:
        return load_table(self._task, tally, by or "run")


class _Count:
    """A call's number counts the calls of all runs before it, and so is its own even where runs share a trip."""

    def __init__(self, task: TravelTimeTask, travellers: Travellers) -> None:
        self._task, self._travellers = task, travellers
        network, station_of_stop = travellers.network, task.model.station_of_stop
        self._first_call = range_bounds(network.runs.length)
        self._exit_stations = station_of_stop[network.exit_stops]
        self._entry_stations = station_of_stop[network.entry_stops]
        # By call. `joining` is by how many those aboard grow there, the ones who stay seated included.
        self._board, self._alight, self._joining = np.zeros((3, self._first_call[-1]), np.int64)
        self._start, self._end, self._change = np.zeros((3, task.model.station_count), np.int64)
        self._changes = [np.empty((0, 4), np.int64)]
        self._unsummed = 0

    def add(self, departure: Departure) -> None:
        tree, network = departure.tree, self._travellers.network
        riders = departure.weights * departure.riding
        flows, parts = self._travellers.trees.ridden(tree, riders)
        label, run, boarded, left = parts.T
        joins, leaves = self._first_call[run] + boarded, self._first_call[run] + left
        np.add.at(self._joining, joins, flows[label])
        np.subtract.at(self._joining, leaves, flows[label])

        is_new = np.diff(label, prepend=0, append=0) != 0
        is_last, is_first = is_new[:-1], is_new[1:]  # among the parts of its ride
        rides, boards, alights = label[is_last], joins[is_first], leaves[is_last]
        flow, before = flows[rides], tree.ways[rides, BEFORE]
        np.add.at(self._board, boards, flow)
        np.add.at(self._alight, alights, flow)

        is_change = before > 0
        came_by = before[is_change]
        np.add.at(self._change, self._exit_stations[tree.labels[came_by, NODE]], flow[is_change])
        steps = alights[rides.searchsorted(came_by)], boards[is_change], tree.ways[rides[is_change], STEP]
        self._note_changes(np.column_stack([*steps, flow[is_change]]))

        served = departure.weights * departure.served
        if self._task.resolved.origins is None:
            self._start[self._travellers.sources[departure.row]] += served.sum()
        else:
            entries = network.calls.entry[(network.runs.first_call[run] + boarded)[is_first][~is_change]]
            np.add.at(self._start, self._entry_stations[entries], flow[~is_change])
        if self._task.resolved.destinations is None:
            self._end += served
        else:
            last_rides = tree.finishes[riders > 0, BEFORE]
            np.add.at(self._end, self._exit_stations[tree.labels[last_rides, NODE]], riders[riders > 0])

    def tally(self) -> Tally:
        travellers = self._travellers
        totals = {"travellers": travellers.weight, "served": travellers.served, "on_foot": travellers.on_foot}
        return {
            "totals": pl.DataFrame([totals], schema=dict.fromkeys(totals, pl.Int64)),
            "calls": _nonzero(board=self._board, alight=self._alight, joining=self._joining),
            "stations": _nonzero(start=self._start, end=self._end, change=self._change),
            "changes": self._summed_changes(),
        }

    def _note_changes(self, changes: Int64s) -> None:
        self._changes.append(changes)
        self._unsummed += len(changes)
        if self._unsummed > max(_CHANGES_BEFORE_SUMMING, len(self._changes[0])):
            self._changes, self._unsummed = [self._summed_changes().to_numpy()], 0

    def _summed_changes(self) -> pl.DataFrame:
        names = ["key_alight", "key_board", "key_needed", "travellers"]
        return summed(pl.DataFrame(np.concatenate(self._changes), schema=names, orient="row"))


def _nonzero(**columns: Int64s) -> pl.DataFrame:
    key = np.flatnonzero(np.any(list(columns.values()), axis=0))
    return pl.DataFrame({"key": key} | {name: column[key] for name, column in columns.items()})
