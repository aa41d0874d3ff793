"""The options of requests about runs."""

from dataclasses import dataclass

from solver.options import Options
from solver.timetables.options.travel import LanguageOption, LiveOption


@dataclass(frozen=True, kw_only=True)
class RunOptions(Options):
    live: LiveOption = None
    lang: LanguageOption = None
