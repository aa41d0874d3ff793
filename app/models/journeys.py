"""Journeys, departures, runs and stations: what a frontend shows."""

from typing import Annotated, Any, Literal

from pydantic import Field

from app.models.shared import Answer, Notice, PageQuery
from app.models.timetables import GivenTime, ResolvedTravelRules, StationPairQuery, Time, TravelRules
from solver.timetables.answers.departures import MOST_DEPARTURES
from solver.timetables.answers.journeys import MOST_JOURNEYS

GivenCursor = Annotated[str | None, Field(description="`earlier` or `later` of a page. It takes the time's place.")]
Cursor = Annotated[str | None, Field(description="Send it as `cursor`. Null on an empty page at the service's end.")]


class JourneysQuery(StationPairQuery):
    arrive_by: GivenTime = None
    max_transfers: int | None = Field(None, ge=0)
    count: int | None = Field(None, ge=1, le=MOST_JOURNEYS, description="List so many, in order of departure.")
    cursor: GivenCursor = None


class DeparturesQuery(TravelRules):
    station: str = Field(description="A station's id or name, or a stop's id.", examples=["Dunmere Junction"])
    count: int | None = Field(None, ge=1, le=MOST_DEPARTURES, description="Default: 20.")
    cursor: GivenCursor = None


class StationsQuery(PageQuery):
    q: str = Field("", description="The start of any words of the name. Case, accents and a typo do not matter.")
    near: str | None = Field(None, description="lat,lon: nearest first.", examples=["47.01,7.49"])


class Route(Answer):
    id: str = Field(examples=["IC"])
    name: str = Field(examples=["IC"])
    type: str | None = Field(examples=["rail"])
    color: str | None = Field(examples=["#D62728"])


class Station(Answer):
    id: str = Field(examples=["DUN"])
    name: str = Field(examples=["Dunmere Junction"])
    lat: float | None
    lon: float | None
    timezone: str | None
    routes: list[Route]
    distance: int | None = Field(None, description="Metres from `near`.")


class StationList(Answer):
    items: list[Station]
    total: int
    options: dict[str, Any]
    warnings: list[Notice] = Field([])


class Place(Answer):
    station: str = Field(examples=["DUN"])
    stop: str = Field(examples=["DUN2"])
    name: str = Field(examples=["Dunmere Junction"])
    platform: str | None = Field(examples=["2"])
    lat: float | None
    lon: float | None


class Call(Place):
    arrival: Time
    departure: Time


class Train(Answer):
    trip: str | None = Field(examples=["N9"])
    run: str = Field(description="One trip on one date at one start time: see `runs/{run}`.")
    train: str | None = Field(examples=["N 9"])
    headsign: str = Field(examples=["Northlight"])
    route: Route | None


class _Leg(Answer):
    mode: str
    departure: Time
    arrival: Time
    source: Place = Field(alias="from")
    to: Place


class RideLeg(Train, _Leg):
    mode: Literal["ride"]
    stops: list[Call] = Field(description="Those passed on the way.")


class WalkLeg(_Leg):
    mode: Literal["walk"]
    distance: int = Field(examples=[180])


class Journey(Answer):
    departure: Time
    arrival: Time
    duration: int = Field(examples=[3240])
    transfers: int = Field(examples=[1])
    legs: list[Annotated[RideLeg | WalkLeg, Field(discriminator="mode")]]


class ResolvedPageRules(ResolvedTravelRules):
    count: int | None


class ResolvedJourneyRules(ResolvedPageRules):
    arrive_by: Time | None
    max_transfers: int | None


class Journeys(Answer):
    source: str = Field(alias="from", examples=["ALD"])
    to: str = Field(examples=["JUN"])
    journeys: list[Journey]
    earlier: Cursor
    later: Cursor
    options: ResolvedJourneyRules
    warnings: list[Notice]


class Departure(Train):
    departure: Time
    station: str = Field(examples=["DUN"])
    stop: str = Field(examples=["DUN2"])
    platform: str | None = Field(examples=["2"])


class Departures(Answer):
    station: str = Field(examples=["DUN"])
    items: list[Departure]
    earlier: Cursor
    later: Cursor
    options: ResolvedPageRules
    warnings: list[Notice]


class Run(Train):
    stops: list[Call]
    options: dict[str, Any] = Field({})
    warnings: list[Notice] = Field([])
