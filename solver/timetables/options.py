"""The options of each kind of request on a timetable. docs/timetables.md defines them.

None stands for the default, which depends on the timetable. `answers/resolving.py` fills those in.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

from solver.options import Option, Options, Sources, Targets
from solver.schema import Time

Moment = str | int | datetime | timedelta

LONGEST_WAIT = 604_800
MOST_JOURNEYS = 50
MOST_DEPARTURES = 1000

_TIME_FORMS = "A timestamp, read in the timetable's zone if it has no offset; a clock time; or `now`."
_Cursor = Annotated[str | None, Option("`earlier` or `later` of a page. It takes the time's place.", echoed_as=None)]
_Live = Annotated[
    bool | None,
    # The version of the live data is in the key of a matrix, so this need not be.
    Option("Use the live data. Default: true for a query, and false for a job.", echoed_as=bool, shapes_rows=False),
]
_Language = Annotated[str | None, Option("The language of alerts, such as de, where they have it.")]


@dataclass(frozen=True, kw_only=True)
class TravelOptions(Options):
    """Those that every query, board and job takes."""

    depart_at: Annotated[Moment | None, Option(_TIME_FORMS, written_as=str | int | None, echoed_as=Time | None)] = None
    max_duration: Annotated[int | None, Option("Seconds. A later arrival counts as unreachable.", least=0)] = None
    min_transfer: Annotated[int | None, Option("Seconds that a change usually takes.", least=0, echoed_as=int)] = None
    walk_radius: Annotated[int | None, Option("Metres of an unlisted walk.", least=0, most=2000, echoed_as=int)] = None
    live: _Live = None


@dataclass(frozen=True, kw_only=True)
class MatrixOptions(TravelOptions):
    window: Annotated[int | None, Option("Seconds, in which each minute is a departure.", least=1, most=86400)] = None
    percentile: Annotated[int | None, Option("Of the window's travel times. Default: 50.", least=1, most=100)] = None
    sources: Sources = None
    targets: Targets = None


@dataclass(frozen=True, kw_only=True)
class JourneyOptions(TravelOptions):
    arrive_by: Annotated[Moment | None, Option(_TIME_FORMS, written_as=str | int | None, echoed_as=Time | None)] = None
    max_transfers: Annotated[int | None, Option("The most changes of a journey.", least=0)] = None
    count: Annotated[int | None, Option("List so many, in order of departure.", least=1, most=MOST_JOURNEYS)] = None
    cursor: _Cursor = None
    lang: _Language = None


@dataclass(frozen=True, kw_only=True)
class BoardOptions(TravelOptions):
    count: Annotated[int | None, Option("List so many. Default: 20.", least=1, most=MOST_DEPARTURES)] = None
    cursor: _Cursor = None
    lang: _Language = None
    cancelled: Annotated[bool, Option("Also list cancelled runs and skipped calls, marked so.")] = False


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    live: _Live = None
    lang: _Language = None


@dataclass(frozen=True, kw_only=True)
class AlertOptions(Options):
    at: Annotated[
        Moment | None,
        Option("List those that are active then. Default: now.", written_as=str | int | None, echoed_as=Time),
    ] = None
    route: Annotated[str | None, Option("Only those that concern this route, by its id.")] = None
    station: Annotated[str | None, Option("Only those that concern this station, by its id or name.")] = None
    lang: _Language = None
