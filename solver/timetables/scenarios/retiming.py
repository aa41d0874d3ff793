"""The changes `shift` and `speed`, which give trips other times."""

from abc import abstractmethod
from typing import Literal

import numpy as np
from pydantic import Field

from solver.kernels.arrays import Int64s
from solver.timetables.model.list_timing import LONGEST_LIST
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Applied, ChangeOfTrips
from solver.timetables.scenarios.rebuilding import rebuilt, with_times
from solver.timetables.scenarios.room import Room
from solver.timetables.scenarios.whole_trains import whole_trains


class _Retiming(ChangeOfTrips):
    @abstractmethod
    def moved(self, offsets: Int64s) -> Int64s:
        """Where these times come to lie. Both count from their train's first departure as it was."""

    def apply(self, model: TimetableModel, room: Room) -> Applied:
        model, chosen, leads = whole_trains(model, self.chosen(model))
        call_counts = np.diff(model.first_call)
        calls = np.repeat(chosen, call_counts)
        begins = np.repeat(model.calls.departure[model.first_call[:-1][chosen]] - leads[chosen], call_counts[chosen])
        arrival, departure = model.calls.arrival.astype(np.int64), model.calls.departure.astype(np.int64)
        for times in arrival, departure:
            times[calls] = begins + self.moved(times[calls] - begins)
        return Applied(rebuilt(model, with_times(model, model.tables, arrival, departure)), int(chosen.sum()))


class ShiftChange(_Retiming):
    """These trips run so much later, or earlier."""

    type: Literal["shift"]
    seconds: int = Field(gt=-LONGEST_LIST, lt=LONGEST_LIST, description="Negative for earlier.", examples=[300])

    def moved(self, offsets: Int64s) -> Int64s:
        return offsets + self.seconds


class SpeedChange(_Retiming):
    """These trips start as before, and run so many times as fast."""

    type: Literal["speed"]
    factor: float = Field(
        ge=0.01, le=100, description="Each time's offset from the first departure is divided by it.", examples=[1.25]
    )

    def moved(self, offsets: Int64s) -> Int64s:
        nearest: Int64s = np.floor(offsets / self.factor + 0.5).astype(np.int64)
        return nearest
