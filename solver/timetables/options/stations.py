"""The options of station search, and of one station."""

from dataclasses import dataclass
from typing import Annotated

from solver.options import Option, Options


@dataclass(frozen=True, kw_only=True)
class StationOptions(Options):
    routes: Annotated[bool, Option("List each station's routes. If false, `routes` is empty.")] = True
    lang: Annotated[str | None, Option("The language of names, such as de, where the feed has it.")] = None


@dataclass(frozen=True, kw_only=True)
class StationSearchOptions(StationOptions):
    near: Annotated[str | None, Option("lat,lon, as in 47.01,7.49: nearest first.")] = None
    merge: Annotated[bool, Option("Give twins one entry, whose id stands for them all.")] = False
