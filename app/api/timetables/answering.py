"""Answering a question about a timetable on the spot."""

from collections.abc import Callable, Mapping

from fastapi import Request, Response

from app.api.common.live_data import open_timetable
from app.api.common.sending import send_whole_or_in_pieces
from app.runtime.services import services_of
from solver.timetables.model.live import Live
from solver.timetables.model.timetable import TimetableModel


async def answer_query(
    request: Request, timetable_id: str, live: bool | None, work: Callable[[TimetableModel, Live], Mapping[str, object]]
) -> Response:
    services = services_of(request)
    opened = await open_timetable(services, timetable_id, live)
    return await services.compute(lambda: send_whole_or_in_pieces(services, work(opened.model, opened.live)))
