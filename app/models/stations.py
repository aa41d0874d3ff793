"""Requests about stations and their boards."""

from pydantic import Field

from app.models.derived import with_options
from app.models.shared import PageQuery, Question
from app.models.timetables import STATION_HELP
from solver.timetables.options.boards import BoardOptions
from solver.timetables.options.stations import StationOptions, StationSearchOptions


@with_options(BoardOptions)
class BoardQuery(Question):
    station: str = Field(description=STATION_HELP, examples=["Dunmere Junction"])


@with_options(StationSearchOptions)
class StationsQuery(PageQuery):
    q: str = Field(
        "",
        description="The start of any words of a name or description. "
        "Case, accents, abbreviations and a typo do not matter.",
    )


@with_options(StationOptions)
class StationQuery(Question):
    pass
