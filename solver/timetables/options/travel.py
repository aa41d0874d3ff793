"""The options of journeys and matrices, and those that other requests share with them."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

from solver.options import Option, Options, Sources, Targets
from solver.schema import Time

Moment = str | int | datetime | timedelta

LONGEST_WAIT = 604_800
MOST_JOURNEYS = 50

TIME_FORMS = "A timestamp, read in the timetable's zone if it has no offset; a clock time; or `now`."
CursorOption = Annotated[str | None, Option("`earlier` or `later` of a page, in place of a time.", echoed_as=None)]
LiveOption = Annotated[
    bool | None,
    # The version of the live data is in the key of a matrix, so this need not be.
    Option("Use the live data. Default: true for a query, and false for a job.", echoed_as=bool, shapes_rows=False),
]
LanguageOption = Annotated[str | None, Option("The language of alerts, such as de, where they have it.")]


@dataclass(frozen=True, kw_only=True)
class TravelOptions(Options):
    """Those that every query, board and job takes."""

    depart_at: Annotated[Moment | None, Option(TIME_FORMS, written_as=str | int | None, echoed_as=Time | None)] = None
    max_duration: Annotated[int | None, Option("Seconds. A later arrival counts as unreachable.", least=0)] = None
    min_transfer: Annotated[int | None, Option("Seconds that a change usually takes.", least=0, echoed_as=int)] = None
    walk_radius: Annotated[int | None, Option("Metres of an unlisted walk.", least=0, most=2000, echoed_as=int)] = None
    live: LiveOption = None


@dataclass(frozen=True, kw_only=True)
class MatrixOptions(TravelOptions):
    window: Annotated[int | None, Option("Seconds, in which each minute is a departure.", least=1, most=86400)] = None
    percentile: Annotated[int | None, Option("Of the window's travel times. Default: 50.", least=1, most=100)] = None
    sources: Sources = None
    targets: Targets = None


@dataclass(frozen=True, kw_only=True)
class JourneyOptions(TravelOptions):
    arrive_by: Annotated[Moment | None, Option(TIME_FORMS, written_as=str | int | None, echoed_as=Time | None)] = None
    max_transfers: Annotated[int | None, Option("The most changes of a journey.", least=0)] = None
    count: Annotated[int | None, Option("List so many, in order of departure.", least=1, most=MOST_JOURNEYS)] = None
    cursor: CursorOption = None
    lang: LanguageOption = None
