"""What all kinds of change share."""

from abc import abstractmethod
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict

from solver.timetables.model.timetable import TimetableModel


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


Id = Annotated[str, BeforeValidator(_number_as_text, json_schema_input_type=str | int)]


class UnfitChangeError(Exception):
    """A change does not fit the timetable. `field` is the part at fault, or None for the change as a whole."""

    def __init__(self, field: str | None, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message


class Applied(NamedTuple):
    model: TimetableModel
    trips_touched: int


class Part(BaseModel):
    """An unknown field is refused, so that a typo changes no answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Change(Part):
    @abstractmethod
    def apply(self, model: TimetableModel) -> Applied:
        """The timetable with this change. Raises `UnfitChangeError`."""

    def as_given(self) -> dict[str, Any]:
        return self.model_dump(by_alias=True, exclude_unset=True)

    def identity(self) -> dict[str, Any]:
        """The same for all spellings of one change. Defaults are left out, so that a new field alters none."""
        fields = self.model_dump(by_alias=True, exclude_defaults=True)
        return fields | {name: sorted(set(fields[name])) for name in ("routes", "trips", "stations") if name in fields}
