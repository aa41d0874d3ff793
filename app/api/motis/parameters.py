"""How MOTIS's parameters are read, and those that several of its routes share."""

import re
from typing import Annotated, Any, Literal

from fastapi import Path
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.alias_generators import to_camel

from app.api.motis.modes import Mode, route_filter
from solver.runtime.errors import InputError
from solver.timetables.model.stations import stations_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.options import DETOUR, WALK_SPEED

Version = Annotated[Literal["v5", "v6"], Path(description="Of MOTIS's API. In v5, every place has a `level`.")]

_COORDINATES = re.compile(r"([-+.\deE ]+,[-+.\deE ]+)(,[-+.\d ]+)?")  # the third number is a level
USUAL_WALK = 900  # seconds; clients leave out a bound that is MOTIS's default
_WIDEST_ACCESS = 5000


def _split(values: list[str]) -> list[str]:
    return [item for value in values for item in value.split(",") if item]


COMMAS = BeforeValidator(_split)
"""For a list, whose items may have commas between them or repeat the parameter."""

Modes = Annotated[list[Mode], COMMAS]
RealtimeMode = Literal["REALTIME", "REALTIME_ANNOTATION_ONLY", "OFF"]
Seconds = Annotated[int, Field(ge=0, le=2**31)]


class MotisQuery(BaseModel):
    """A field `from_place` is the parameter `fromPlace`.

    MOTIS passes over parameters that it does not know, and its clients rely on that. So those that only tune it
    need no field, but those that would make an answer wrong do, in order to be refused.
    """

    model_config = ConfigDict(extra="ignore", allow_inf_nan=False, alias_generator=to_camel)

    language: Annotated[list[str], COMMAS] = Field([], description="The first is used, where the feed has it.")

    @property
    def lang(self) -> str | None:
        return self.language[0] if self.language else None


class RoutingQuery(MotisQuery):
    """What `plan` and `one-to-all` share."""

    time: str | None = Field(None, description="Default: now.")
    arrive_by: bool = False
    max_transfers: int | None = Field(None, ge=0)
    max_travel_time: int | None = Field(None, ge=0, description="Minutes.")
    min_transfer_time: int = Field(0, ge=0, le=1440, description="Minutes.")
    additional_transfer_time: int = Field(0, ge=0, le=1440, description="Minutes.")
    transfer_time_factor: float = Field(1, description="At most 1.2 / `pedestrianSpeed`, which stands in for it.")
    pedestrian_profile: Literal["FOOT", "WHEELCHAIR"] = "FOOT"
    pedestrian_speed: float = Field(WALK_SPEED, ge=0.3, le=5, description="Metres a second.")
    transit_modes: Modes = Field(["TRANSIT"])
    pre_transit_modes: Modes = Field(["WALK"])
    post_transit_modes: Modes = Field(["WALK"])
    max_pre_transit_time: Seconds | None = None
    max_post_transit_time: Seconds | None = None
    require_bike_transport: bool = False
    require_car_transport: bool = False
    no_compulsory_reservation: bool = False

    def search_options(self, model: TimetableModel, from_point: bool, to_point: bool) -> dict[str, Any]:
        """The fields of `SearchOptions`, but for the time and `live`. The flags say which ends are coordinates."""
        self._refuse_what_we_lack(from_point, to_point)
        walks = [self.max_pre_transit_time] * from_point + [self.max_post_transit_time] * to_point
        bounds = [USUAL_WALK if seconds is None else seconds for seconds in walks]
        minutes = self.max_travel_time
        return {
            **route_filter(model, self.transit_modes)._asdict(),
            "max_transfers": self.max_transfers,
            "max_duration": None if minutes is None else min(60 * minutes, model.timing.longest_duration),
            "transfer_floor": 60 * self.min_transfer_time,
            "transfer_slack": 60 * self.additional_transfer_time,
            "wheelchair": self.pedestrian_profile == "WHEELCHAIR",
            "bikes": self.require_bike_transport,
            "walk_speed": self.pedestrian_speed,
            "access_radius": None if set(walks) <= {None} else self._radius(model, max(bounds)),
        }

    def _radius(self, model: TimetableModel, seconds: int) -> int:
        """Without streets, a radius is measured in a straight line."""
        return min(int(seconds * self.pedestrian_speed / (1 if model.streets else DETOUR)), _WIDEST_ACCESS)

    def _refuse_what_we_lack(self, from_point: bool, to_point: bool) -> None:
        # MOTIS needs the factor to slow the walks of changes, which here follow the speed. A client may round it.
        if self.transfer_time_factor > max(1, WALK_SPEED / self.pedestrian_speed) + 0.01:
            cure = "Use `additionalTransferTime` or `minTransferTime`."
            raise InputError(f"`transferTimeFactor` can only go with a slower `pedestrianSpeed`. {cure}")
        if self.require_car_transport:
            raise InputError("It is not known which trains carry cars. Leave out `requireCarTransport`.")
        if self.no_compulsory_reservation:
            raise InputError("It is not known which trains need a reservation. Leave out `noCompulsoryReservation`.")
        if from_point and "WALK" not in self.pre_transit_modes:
            raise InputError("The first mile can only be walked. Add WALK to `preTransitModes`, or start at a stop.")
        if to_point and "WALK" not in self.post_transit_modes:
            raise InputError("The last mile can only be walked. Add WALK to `postTransitModes`, or end at a stop.")


def without_level(model: TimetableModel, place: str) -> str:
    """A stop's id or `lat,lon[,level]`, as our queries take it."""
    match = _COORDINATES.fullmatch(place)
    return match[1] if match and not stations_of(model).knows(place) else place


def is_point(model: TimetableModel, place: str) -> bool:
    return _COORDINATES.fullmatch(place) is not None and not stations_of(model).knows(place)
