"""Journeys as the API and the library show them."""

from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from solver.runtime.options import EchoOf
from solver.runtime.schema import About, Notice, Time, ToldApartBy
from solver.timetables.options import JourneyOptions
from solver.timetables.queries.views import (
    Arrival,
    Call,
    CursorText,
    Leaving,
    LiveVersion,
    Place,
    Point,
    Train,
    _StationPair,
)

_Leg = TypedDict("_Leg", {"from": Place, "to": Place})
_Walk = TypedDict("_Walk", {"from": Place | Point, "to": Place | Point})


class RideLeg(Leaving, Arrival, _Leg, Train):
    mode: Literal["ride"]
    stops: Annotated[list[Call], About("Those passed on the way.")]
    parts: Annotated[list["RideLeg"], About("Each trip's share, if the rider stays seated into another. Else empty.")]
    geometry: Annotated[str | None, About("With `geometry`, the way as an encoded polyline. Else null.")]


class WalkLeg(_Walk):
    mode: Literal["walk"]
    departure: Time
    arrival: Time
    distance: Annotated[int, About("Metres.", 180)]
    change: Annotated[bool, About("Whether it leads 0 m between twin stations, and so is only a change of trains.")]


class Journey(TypedDict):
    departure: Time
    arrival: Time
    duration: Annotated[int, About(example=3240)]
    transfers: Annotated[int, About(example=1)]
    legs: list[Annotated[RideLeg | WalkLeg, ToldApartBy("mode")]]
    arrives_first: Annotated[bool, About("True for the one listed journey that arrives first.")]
    quickest: Annotated[bool, About("True for the one listed journey that takes the least time.")]


class Journeys(_StationPair):
    journeys: list[Journey]
    walk: Annotated[Journey | None, About("The journey on foot alone, if there is one.")]
    earlier: CursorText
    later: CursorText
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(JourneyOptions, "ResolvedJourneyRules")]
    warnings: list[Notice]
