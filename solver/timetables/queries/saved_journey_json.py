"""The check of a saved journey, as the API and the library show it."""

from typing import Annotated, Any, Literal

from typing_extensions import TypedDict

from solver.runtime.options import EchoOf
from solver.runtime.schema import About, Notice, listed_warnings
from solver.timetables.options import CheckOptions
from solver.timetables.queries.geometry import geometry_warnings
from solver.timetables.queries.journey_json import Journey, JourneyWriter
from solver.timetables.queries.journey_problems import ProblemCode
from solver.timetables.queries.saved_journeys import CheckedJourney
from solver.timetables.queries.views import LiveVersion
from solver.timetables.queries.zones import text_in, zone_of


class JourneyProblem(TypedDict):
    code: ProblemCode
    leg: Annotated[int, About("The index of the first leg that cannot be travelled.", 1)]
    message: Annotated[str, About(example="Train IC 1 reaches Dunmere Junction too late for train R 5.")]


class JourneyCheck(TypedDict):
    status: Literal["holds", "broken"]
    journey: Annotated[Journey | None, About("As it now runs. Null if a train or a call of it is gone.")]
    problem: Annotated[JourneyProblem | None, About("Null if it holds.")]
    alternatives: Annotated[list[Journey], About("If it is broken, the ways on from where the traveller is.")]
    live_version: LiveVersion
    options: Annotated[dict[str, Any], EchoOf(CheckOptions, "ResolvedCheckOptions")]
    warnings: list[Notice]


def check_json(check: CheckedJourney) -> JourneyCheck:
    plan, problem, options = check.plan, check.problem, check.options
    model = plan.asked.model
    journeys = [JourneyWriter(plan).journey(journey) for journey in plan.journeys]
    at = text_in(model, zone_of(model, plan.origin.station) if options.local_times else None, check.at)
    return {
        "status": "holds" if problem is None else "broken",
        "journey": journeys[0] if journeys else None,
        "problem": problem and {"code": problem.code, "leg": check.problem_leg, "message": problem.message},
        "alternatives": [] if check.alternatives is None else JourneyWriter(check.alternatives).journeys(),
        "live_version": plan.asked.live.version,
        "options": options.echo() | {"at": at},
        "warnings": listed_warnings([*check.warnings, *(geometry_warnings(model) if options.geometry else [])]),
    }
