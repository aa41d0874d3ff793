"""The options of a station's boards."""

from dataclasses import dataclass
from typing import Annotated

from solver.options import Option
from solver.timetables.options.travel import CursorOption, LanguageOption, TravelOptions

MOST_DEPARTURES = 1000


@dataclass(frozen=True, kw_only=True)
class BoardOptions(TravelOptions):
    count: Annotated[int | None, Option("List so many. Default: 20.", least=1, most=MOST_DEPARTURES)] = None
    cursor: CursorOption = None
    lang: LanguageOption = None
    cancelled: Annotated[bool, Option("Also list cancelled runs and skipped calls, marked so.")] = False
