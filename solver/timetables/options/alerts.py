"""The options of a list of alerts."""

from dataclasses import dataclass
from typing import Annotated

from solver.options import Option, Options
from solver.schema import Time
from solver.timetables.options.travel import LanguageOption, Moment


@dataclass(frozen=True, kw_only=True)
class AlertOptions(Options):
    at: Annotated[
        Moment | None,
        Option("List those that are active then. Default: now.", written_as=str | int | None, echoed_as=Time),
    ] = None
    route: Annotated[str | None, Option("Only those that concern this route, by its id.")] = None
    station: Annotated[str | None, Option("Only those that concern this station, by its id or name.")] = None
    lang: LanguageOption = None
