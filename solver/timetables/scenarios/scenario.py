"""A list of changes: reading it, and applying it."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import Field, TypeAdapter, ValidationError

from solver.runtime.cancellation import checkpoint
from solver.runtime.errors import MAX_FAULTS, Fault, InputError
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.add import AddChange
from solver.timetables.scenarios.change import Change, UnfitChangeError
from solver.timetables.scenarios.close import CloseChange
from solver.timetables.scenarios.headway import HeadwayChange
from solver.timetables.scenarios.remove import RemoveChange
from solver.timetables.scenarios.retiming import ShiftChange, SpeedChange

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


def read_changes(given: Any) -> Sequence[Change]:
    try:
        return _CHANGES.validate_python(given)
    except ValidationError as error:
        faults = [Fault(_place(item["loc"]), item["msg"]) for item in error.errors()[:MAX_FAULTS]]
        raise _refusal(faults) from None


def apply_changes(base: TimetableModel, changes: Sequence[Change]) -> Scenario:
    model = base
    trips_touched = []
    for position, change in enumerate(changes):
        checkpoint(len(model.tables.calls))
        try:
            applied = change.apply(model)
        except UnfitChangeError as error:
            place = f"changes[{position}]" + (f".{error.field}" if error.field else "")
            raise _refusal([Fault(place, error.message)]) from None
        model = applied.model
        trips_touched.append(applied.trips_touched)
    model = TimetableModel(model.tables, model.timing, model.limits, base.warnings)
    return Scenario(model, trips_touched)


def _refusal(faults: list[Fault]) -> InputError:
    where, message = faults[0].where, faults[0].message
    return InputError(f"Correct {where} and try again: {message}{'' if message.endswith('?') else '.'}", faults)


def _place(location: tuple[str | int, ...]) -> str:
    steps = [*location[:1], *location[2:]]  # the second is the change's type
    return "changes" + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
