"""Journeys and alerts."""

from fastapi import Request, Response

from app.api.common.option_models import options_from
from app.api.timetables.answering import answer_query
from app.api.timetables.models import AlertsQuery, JourneysQuery
from app.http.routing import new_router
from solver.timetables.options import AlertOptions, JourneyOptions
from solver.timetables.queries.alerts import AlertList, list_alerts
from solver.timetables.queries.journey_json import Journeys, journeys_json
from solver.timetables.queries.journeys import plan_journeys

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/journeys", response_model=Journeys)
async def find_journeys(request: Request, timetable_id: str, query: JourneysQuery) -> Response:
    """The quickest journey, then those with fewer rides. With `count`, a page in order of departure."""
    options = options_from(query, JourneyOptions)
    return await answer_query(
        request,
        timetable_id,
        options.live,
        lambda model, live: journeys_json(plan_journeys(model, query.source, query.to, options, live)),
    )


@router.get("/alerts", response_model=AlertList)
async def get_alerts(request: Request, timetable_id: str, query: AlertsQuery) -> Response:
    """The alerts of all live sources that are active at one moment."""
    options = options_from(query, AlertOptions)
    return await answer_query(
        request, timetable_id, live=True, work=lambda model, live: list_alerts(model, live, options)
    )
