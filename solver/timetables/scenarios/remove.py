"""The change `remove`."""

from typing import Literal

from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.blocks import with_gaps_kept
from solver.timetables.scenarios.change import Applied
from solver.timetables.scenarios.choosing import ChangeOfTrips
from solver.timetables.scenarios.dropping import without_trips
from solver.timetables.scenarios.rebuilding import rebuilt


class RemoveChange(ChangeOfTrips):
    """These trips do not run."""

    type: Literal["remove"]

    def apply(self, model: TimetableModel) -> Applied:
        removed = self.chosen(model)
        tables = without_trips(with_gaps_kept(model, removed), removed)
        return Applied(rebuilt(model, tables), int(removed.sum()))
