"""Finding a trip, a route or a stop by its id, with or without its feed's label."""

from collections.abc import Sequence

import polars as pl

from solver.runtime.errors import MAX_FAULTS, InputError, shown
from solver.timetables.model.feeds import ids_meant
from solver.timetables.model.timetable import TimetableModel

_BYTES_PER_ID = 200


def ids_of(model: TimetableModel, table: str) -> "Ids":
    """The ids of one of the tables, such as "trips" or "routes"."""
    return model.derived(("ids", table), lambda: Ids(getattr(model.tables, table)["id"], model.timing.labels))


class Ids:
    def __init__(self, ids: pl.Series, labels: Sequence[str]) -> None:
        self.memory = _BYTES_PER_ID * len(ids)
        self._labels = labels
        self._rows = {full_id: row for row, full_id in enumerate(ids.to_list())}

    def exact(self, full_id: str) -> int | None:
        return self._rows.get(full_id)

    def matches(self, given: str) -> list[int]:
        """The rows that an id may stand for: several if it has no label and several feeds have it."""
        return [self._rows[full_id] for full_id in ids_meant(given, self._rows, self._labels)]

    def find(self, given: str) -> int | None:
        """The row with that id, or None. An id that several feeds have is refused without its label."""
        meant = ids_meant(given, self._rows, self._labels)
        if len(meant) > 1:
            choices = ", ".join(map(shown, meant[:MAX_FAULTS]))
            raise InputError(f"Several feeds have the id {shown(given)}. Use one of {choices}.")
        return self._rows[meant[0]] if meant else None
