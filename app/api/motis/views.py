"""The shapes that several of MOTIS's answers share. A field without a value is left out."""

from typing import Annotated, Literal

from typing_extensions import TypedDict

from app.api.motis.modes import Mode
from solver.runtime.schema import About

UtcTime = Annotated[str, About(example="2030-05-06T06:00:00Z")]
Permission = Literal["NORMAL", "NOT_ALLOWED"]


class MotisTimeRange(TypedDict):
    start: UtcTime
    end: UtcTime


class MotisAlert(TypedDict, total=False):
    headerText: str
    descriptionText: str
    url: str
    cause: str
    effect: str
    severityLevel: str
    impactPeriod: list[MotisTimeRange]
    communicationPeriod: list[MotisTimeRange]


class _Position(TypedDict):
    name: str
    lat: float
    lon: float
    vertexType: Literal["NORMAL", "TRANSIT"]


class MotisPlace(_Position, total=False):
    stopId: str
    parentId: str
    level: float
    tz: str
    track: str
    scheduledTrack: str
    arrival: UtcTime
    departure: UtcTime
    scheduledArrival: UtcTime
    scheduledDeparture: UtcTime
    pickupType: Permission
    dropoffType: Permission
    cancelled: bool
    description: str
    importance: float
    modes: list[Mode]
    alerts: list[MotisAlert]


Ends = TypedDict("Ends", {"from": MotisPlace, "to": MotisPlace})


class MotisRoute(TypedDict, total=False):
    mode: Mode
    routeId: str
    routeShortName: str
    routeLongName: str
    routeType: int
    routeColor: str
    routeTextColor: str
    agencyId: str
    agencyName: str
    agencyUrl: str


class MotisTrip(MotisRoute, total=False):
    tripId: Annotated[str, About("The name of a run.")]
    tripShortName: str
    displayName: str
    headsign: str
    directionId: str
    tripFrom: MotisPlace
    tripTo: MotisPlace
    realTime: bool
    cancelled: bool
    bikesAllowed: bool
    wheelchairAccessible: Literal["ACCESSIBLE", "NOT_ACCESSIBLE"]
    alerts: list[MotisAlert]


class MotisPolyline(TypedDict):
    points: str
    precision: int
    length: int
