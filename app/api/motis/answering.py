"""The router that MOTIS's routes share, and answering one of them."""

import re
from collections.abc import Callable, Mapping, Sequence

from fastapi import APIRouter, Request, Response

from app.api.common.live_data import open_timetable
from app.api.common.sending import send_whole_or_in_pieces
from app.http.routing import new_router
from app.runtime.services import services_of
from solver.runtime.errors import InputError
from solver.runtime.json_stream import json_bytes
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel

Work = Callable[[TimetableModel, Live], Mapping[str, object] | Sequence[object]]

_PARAMETERS = {
    "depart_at": "time",
    "arrive_by": "time",
    "cursor": "pageCursor",
    "earlier": "previousPageCursor",
    "later": "nextPageCursor",
    "via_stay": "viaMinimumStay",
    "max_duration": "maxTravelTime",
}


def motis_router() -> APIRouter:
    """Its paths go on with `/{version}/plan` or `/v1/geocode`."""
    return new_router("/v1/timetables/{timetable_id}/motis/api", "MOTIS")


async def answer(request: Request, timetable_id: str, work: Work, live: bool = True) -> Response:
    """What `work` returns, as JSON. It runs as our own queries do."""
    services = services_of(request)
    opened = await open_timetable(services, timetable_id, live)

    def respond() -> Response:
        _refuse_without_dates(opened.model)
        try:
            content = work(opened.model, opened.live)
        except InputError as error:
            error.detail = re.sub(r"(?<=`)\w+(?=`)", lambda name: _PARAMETERS.get(name[0], name[0]), error.detail)
            raise
        if isinstance(content, Mapping):
            return send_whole_or_in_pieces(services, content)
        return Response(json_bytes(content), media_type="application/json")

    return await services.compute(respond)


def _refuse_without_dates(model: TimetableModel) -> None:
    timing = model.timing
    if timing.timezone is None and not re.search(r"T.*[Z+-]", str(timing.text(timing.first_departure))):
        raise InputError("MOTIS's API needs a GTFS feed, or a connection list whose times have dates and offsets.")
