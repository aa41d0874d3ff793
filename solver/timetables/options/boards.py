"""The options of a station's boards."""

from dataclasses import dataclass
from typing import Annotated

from solver.options import Option
from solver.timetables.options.travel import CursorOption, LanguageOption, TravelOptions

MOST_ON_A_BOARD = 1000
WIDEST_RADIUS = 2000


@dataclass(frozen=True, kw_only=True)
class BoardOptions(TravelOptions):
    count: Annotated[int | None, Option("List so many. Default: 20.", least=1, most=MOST_ON_A_BOARD)] = None
    cursor: CursorOption = None
    lang: LanguageOption = None
    cancelled: Annotated[bool, Option("Also list cancelled runs and skipped calls, marked so.")] = False
    radius: Annotated[
        int | None, Option("Also list the stations within so many metres.", least=0, most=WIDEST_RADIUS)
    ] = None
