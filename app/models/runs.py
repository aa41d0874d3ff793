"""Requests about runs."""

from app.models.derived import with_options
from app.models.shared import Question
from solver.timetables.options.runs import RunOptions


@with_options(RunOptions)
class RunQuery(Question):
    pass
