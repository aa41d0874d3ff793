"""Single answers of `apnp solve`, as lines of text."""

from collections.abc import Iterator
from typing import Literal

from solver.graphs.measures.task import GraphProblem
from solver.graphs.routing.paths import edges_between, vertices_along
from solver.matrix.task import Progress
from solver.runtime.arithmetic import ceil_div
from solver.timetables.queries.journey_json import Journey, RideLeg, WalkLeg
from solver.timetables.queries.views import Place, Point


def path_lines(
    problem: GraphProblem, source: str, target: str, progress: Progress, shortest: bool = True
) -> Iterator[str]:
    graph = problem.graph
    start, end = graph.names.find(source), graph.names.find(target)
    if shortest or not problem.rows_hold_paths:
        edges = problem.search(start).edges_to(end)
    else:
        edges = edges_between(graph, problem.row(start, progress), start, end)
    if len(edges) == 0:
        yield (
            f"{source} is the target: the path has no edges." if start == end else f"No path from {source} to {target}."
        )
        return
    names = list(map(graph.names.text, vertices_along(graph, start, edges).tolist()))
    weights, arrivals = (graph.scale.json_list(times[edges]) for times in (graph.weights, graph.arrival_times))
    yield f"OPT({source}, {target}) = {problem.scale.json(problem.value(problem.cell_of(edges)))}"
    for tail, head, weight, arrival in zip(names, names[1:], weights, arrivals, strict=False):
        yield f"  {tail} -> {head}  {weight}" + ("" if graph.arrivals is None else f" to {arrival}")


def journey_lines(journeys: list[Journey], source: str, target: str) -> Iterator[str]:
    if not journeys:
        yield f"No journey from {source} to {target}."
    for number, journey in enumerate(journeys):
        changes = {0: "no change", 1: "1 change"}.get(journey["transfers"], f"{journey['transfers']} changes")
        if number:
            yield ""
        yield f"{journey['departure']} to {journey['arrival']}: {_duration(journey)}, {changes}"
        for leg in journey["legs"]:
            leaves, arrives = _time(leg["departure"]), _time(leg["arrival"])
            yield f"  {leaves}  {_place(leg['from'])}{_delay(leg, 'departure_delay')}"
            yield f"  {' ' * len(leaves)}    {_means(leg)}"
            if leg["mode"] == "ride" and leg["geometry"]:
                yield f"  {' ' * len(leaves)}    polyline {leg['geometry']}"
            yield f"  {arrives}  {_place(leg['to'])}{_delay(leg, 'arrival_delay')}"


def _duration(journey: Journey) -> str:
    if isinstance(journey["departure"], int):  # such times have no unit
        return str(journey["duration"])
    hours, minutes = divmod(ceil_div(journey["duration"], 60), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _time(time: str | int) -> str:
    return str(time) if isinstance(time, int) or "T" not in time else time[11:19]


def _delay(leg: RideLeg | WalkLeg, field: Literal["departure_delay", "arrival_delay"]) -> str:
    seconds = leg[field] if leg["mode"] == "ride" else None
    return f" ({abs(seconds)} s {'late' if seconds > 0 else 'early'})" if seconds else ""


def _place(place: Place | Point) -> str:
    return place["name"] + (f", platform {place['platform']}" if place["platform"] else "")


def _means(leg: RideLeg | WalkLeg) -> str:
    if leg["mode"] == "walk":
        return f"walk {leg['distance']} m" if leg["distance"] else "change" if leg["change"] else "walk"
    onward = (f", and from {part['from']['name']} as {_means(part)}" for part in leg["parts"][1:])
    return f"{leg['train'] or 'ride'} towards {leg['headsign']}" + "".join(onward)
