"""Requests about stations and their boards."""

from pydantic import Field

from app.models.derived import with_options
from app.models.shared import PageQuery, Question
from app.models.timetables import STATION_HELP
from solver.timetables.options.boards import BoardOptions


@with_options(BoardOptions)
class DeparturesQuery(Question):
    station: str = Field(description=STATION_HELP, examples=["Dunmere Junction"])


class StationsQuery(PageQuery):
    q: str = Field("", description="The start of any words of the name. Case, accents and a typo do not matter.")
    near: str | None = Field(None, description="lat,lon: nearest first.", examples=["47.01,7.49"])
