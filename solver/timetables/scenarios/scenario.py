"""A list of changes: reading it, and applying it."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import Field, TypeAdapter, ValidationError

from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import MAX_FAULTS, Fault, InputError, Notice
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.transfer_times import usual_transfer_times
from solver.timetables.scenarios.add import AddChange
from solver.timetables.scenarios.change import Change, UnfitChangeError
from solver.timetables.scenarios.close import CloseChange
from solver.timetables.scenarios.headway import HeadwayChange
from solver.timetables.scenarios.remove import RemoveChange
from solver.timetables.scenarios.retiming import ShiftChange, SpeedChange
from solver.timetables.scenarios.room import Room

MOST_CHANGES = 200

AnyChange = Annotated[
    RemoveChange | CloseChange | ShiftChange | SpeedChange | HeadwayChange | AddChange, Field(discriminator="type")
]
Changes = Annotated[
    list[AnyChange], Field(min_length=1, max_length=MOST_CHANGES, description="They apply in order, on every date.")
]
_CHANGES: TypeAdapter[list[AnyChange]] = TypeAdapter(Changes)


class Scenario(NamedTuple):
    model: TimetableModel
    trips_touched: list[int]  # by change
    warnings: list[Notice]  # of these changes alone


class _ChangedModel(TimetableModel):
    added_bytes: int  # by its changes and those of its bases


def read_changes(given: Any) -> Sequence[Change]:
    try:
        return _CHANGES.validate_python(given)
    except ValidationError as error:
        faults = [Fault(_place(item["loc"]), item["msg"]) for item in error.errors()[:MAX_FAULTS]]
        raise _refusal(faults) from None


def apply_changes(base: TimetableModel, changes: Sequence[Change], memory: float = math.inf) -> Scenario:
    """`memory` is the bytes that new trips may take, with those of the base if it is a scenario too."""
    model = base
    room = Room(memory, taken=base.added_bytes if isinstance(base, _ChangedModel) else 0)
    trips_touched = []
    warnings: list[Notice] = []
    for position, change in enumerate(changes):
        checkpoint(len(model.tables.calls))
        try:
            applied = change.apply(model, room)
        except UnfitChangeError as error:
            place = f"changes[{position}]" + (f".{error.field}" if error.field else "")
            raise _refusal([Fault(place, error.message)]) from None
        model = applied.model
        trips_touched.append(applied.trips_touched)
        warnings += applied.warnings
    changed = _ChangedModel(model.tables, model.timing, model.limits, [*base.warnings, *warnings])
    changed.added_bytes = room.taken
    changed.streets = base.streets
    changed.inherited_transfer_times = usual_transfer_times(base)
    return Scenario(changed, trips_touched, warnings)


def _refusal(faults: list[Fault]) -> InputError:
    where, message = faults[0].where, faults[0].message
    return InputError(f"Correct {where} and try again: {message}{'' if message.endswith('?') else '.'}", faults)


def _place(location: tuple[str | int, ...]) -> str:
    steps = [*location[:1], *location[2:]]  # the second is the change's type
    return "changes" + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
