"""What a file that is no edge list holds instead, by the headers that the other readers know."""

from contextlib import suppress

from solver.files.document import Document
from solver.runtime.errors import InputError, Remedy
from solver.timetables.demand.telling import holds_demand
from solver.timetables.points.telling import holds_points


def refusal_as_other_kind(document: Document) -> InputError | None:
    """Demand is tried first, since a table of it may also say where its places lie."""
    with suppress(InputError):
        if holds_demand(document.unzipped):
            return InputError("This is a table of demand, not a graph.", remedy=Remedy("is-demand"))
    with suppress(InputError):
        if holds_points(document.unzipped):
            is_layered = document.unzipped.format == "geopackage"
            cause = "The file is a GeoPackage, which holds points." if is_layered else "These are points, not a graph."
            return InputError(cause, remedy=Remedy("is-points"))
    return None
