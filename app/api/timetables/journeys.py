"""Journeys and alerts."""

from fastapi import Request, Response

from app.api.common.option_models import options_from
from app.api.timetables.answering import answer_query
from app.api.timetables.models import AlertsQuery, JourneyCheckQuery, JourneysQuery
from app.http.routing import new_router
from solver.timetables.options import AlertOptions, CheckOptions, JourneyOptions
from solver.timetables.queries.alerts import AlertList, list_alerts
from solver.timetables.queries.journey_json import Journeys, journeys_json
from solver.timetables.queries.journeys import plan_journeys
from solver.timetables.queries.saved_journey_json import JourneyCheck, check_json
from solver.timetables.queries.saved_journeys import check_journey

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


@router.get("/journeys/{journey_id}", response_model=JourneyCheck)
async def check_saved_journey(
    request: Request, timetable_id: str, journey_id: str, query: JourneyCheckQuery
) -> Response:
    """Whether a journey still works, and if not, why, and how to go on from where the traveller is."""
    options = options_from(query, CheckOptions)
    return await answer_query(
        request,
        timetable_id,
        options.live,
        lambda model, live: check_json(check_journey(model, journey_id, options, live)),
    )


@router.get("/alerts", response_model=AlertList)
async def get_alerts(request: Request, timetable_id: str, query: AlertsQuery) -> Response:
    """The alerts of all live sources that are active at one moment."""
    options = options_from(query, AlertOptions)
    return await answer_query(
        request, timetable_id, live=True, work=lambda model, live: list_alerts(model, live, options)
    )
