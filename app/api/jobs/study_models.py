"""The JSON of loads and criticality, for OpenAPI."""

from typing import Annotated

from pydantic import Field

from app.http.models import Answer
from solver.runtime.schema import Notice, Time

_Travellers = Annotated[int | float, Field(examples=[120])]
_Seconds = Annotated[int | float | None, Field(examples=[300])]
_From = Annotated[str, Field(alias="from", examples=["ALD"])]


class _Run(Answer):
    trip: str | None
    train: str | None


class _WholeRun(_Run):
    route: str | None
    source: _From
    to: str
    departure: Time


class RunLoad(_WholeRun):
    run: str
    boardings: _Travellers = Field(description="Staying seated is no boarding.")
    peak: _Travellers = Field(description="The most who are aboard at once.")


class HopLoad(_Run):
    """A run from one stop to the next."""

    run: str
    source: _From
    to: str
    from_name: str | None
    to_name: str | None
    departure: Time
    arrival: Time
    board: _Travellers
    alight: _Travellers
    aboard: _Travellers


class StationLoad(Answer):
    id: str
    name: str | None
    lat: float | None
    lon: float | None
    start: _Travellers
    end: _Travellers
    change: _Travellers


class ChangeLoad(Answer):
    from_run: str
    from_train: str | None
    to_run: str
    to_train: str | None
    station: str = Field(description="Where they alight.")
    name: str | None
    to_station: str = Field(description="Where they board.")
    arrival: Time
    departure: Time
    travellers: _Travellers
    spare: int = Field(description="The seconds that are left over.")


class PairLoad(Answer):
    """The journey's figures are null where nobody is served."""

    source: _From
    to: str
    travellers: _Travellers
    unserved: _Travellers
    travel_time: _Seconds
    rides: int | float | None
    walk: _Seconds
    wait: _Seconds
    ride: _Seconds


class _Study(Answer):
    total: int
    warnings: list[Notice]


class Loads(_Study):
    travellers: _Travellers
    served: _Travellers
    unserved: _Travellers
    on_foot: _Travellers = Field(description="Those of the served who take no ride.")
    boardings: _Travellers
    changes: _Travellers
    items: list[RunLoad | HopLoad | StationLoad | ChangeLoad | PairLoad] = Field(description="As `by` says.")


class CriticalRoute(Answer):
    id: str
    name: str | None
    lost: _Travellers = Field(description="Who no longer arrive without it.")
    later: _Travellers
    seconds: int | float = Field(description="That both lose together. The lost arrive at `max_duration`.")


class CriticalRun(_WholeRun, CriticalRoute):
    pass


class CriticalStation(CriticalRoute):
    lat: float | None
    lon: float | None


class TimetableCriticality(_Study):
    travellers: _Travellers
    served: _Travellers
    items: list[CriticalRun | CriticalStation | CriticalRoute]


class CriticalVertex(Answer):
    id: str
    lost: int = Field(description="The pairs of other vertices that no path joins without it.")
    later: int = Field(description="Those whose OPT rises.")


class GraphCriticality(_Study):
    pairs: int = Field(description="The reachable ones.")
    critical: int = Field(description="The vertices without which any pair is lost or later.")
    items: list[CriticalVertex]
