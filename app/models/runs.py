"""Requests about runs, routes and the map of the network."""

from app.models.derived import with_options
from app.models.shared import Question
from solver.timetables.options.runs import MapOptions, RouteListOptions, RouteOptions, RunListOptions, RunOptions


@with_options(RunOptions)
class RunQuery(Question):
    pass


@with_options(RunListOptions)
class RunsQuery(Question):
    pass


@with_options(RouteListOptions)
class RoutesQuery(Question):
    pass


@with_options(RouteOptions)
class RouteQuery(Question):
    pass


@with_options(MapOptions)
class NetworkQuery(Question):
    pass
