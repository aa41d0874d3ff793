"""The query string of a request for many pairs."""

from app.models.derived import with_options
from app.models.graphs import GraphQuery
from solver.graphs.options import PathOptions
from solver.options import NARROWING


@with_options(PathOptions, leave_out=("algorithm", "threshold", *NARROWING))
class PathsQuery(GraphQuery):
    pass
