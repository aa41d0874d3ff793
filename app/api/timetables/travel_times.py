"""Earliest arrivals in a timetable, from a cached matrix where there is one."""

from functools import partial

import numpy as np
from fastapi import Request, Response

from app.api.common.live_data import open_timetable
from app.api.common.option_models import options_from
from app.api.common.rows import Rows
from app.api.common.sending import send_whole_or_in_pieces
from app.api.timetables.models import OriginQuery, ReachableListQuery, StationPairQuery
from app.http.file_schemas import GEOJSON, or_geojson
from app.http.routing import new_router, send
from app.runtime.services import services_of
from solver.runtime.json_stream import as_geojson
from solver.timetables.analysis.arrivals import ArrivalQuery, EarliestArrival, ReachableStations
from solver.timetables.options import TravelOptions

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")


@router.get("/earliest-arrival", response_model=EarliestArrival)
async def get_earliest_arrival(request: Request, timetable_id: str, query: StationPairQuery) -> Response:
    """When a traveller who stands at the origin from `depart_at` can first be at the target."""
    asked, rows = await _open(request, timetable_id, query, query.to)
    assert asked.target is not None
    targets = asked.target.places
    found = []
    for origin in asked.origin.places:
        cells = None if rows is None else await rows.cached_cells(origin, targets)
        if cells is None:
            cells = (await services_of(request).compute(asked.row, origin))[targets].tolist()
        found += [(cell, origin, target) for cell, target in zip(cells, targets, strict=True)]
    cell, origin, target = min(found)
    return send(asked.earliest_arrival(origin, target, cell, rows.job_id if rows else None))


@router.get("/reachable", response_model=ReachableStations, responses=or_geojson())
async def list_reachable_stations(request: Request, timetable_id: str, query: ReachableListQuery) -> Response:
    """Every other station that can be reached, soonest first."""
    asked, rows = await _open(request, timetable_id, query, target=None)
    services = services_of(request)
    row_of = partial(services.compute, asked.row) if rows is None else rows.row
    row = np.min([await row_of(origin) for origin in asked.origin.places], axis=0)
    describe = partial(asked.reachable, row, query.offset, query.limit, rows.job_id if rows else None)
    if query.format == "geojson":
        return await services.compute(lambda: send_whole_or_in_pieces(services, as_geojson(describe()), GEOJSON))
    return await services.compute(lambda: send_whole_or_in_pieces(services, describe()))


async def _open(
    request: Request, timetable_id: str, query: OriginQuery, target: str | None
) -> tuple[ArrivalQuery, Rows | None]:
    services = services_of(request)
    options = options_from(query, TravelOptions)
    opened = await open_timetable(services, timetable_id, options.live)
    asked = ArrivalQuery(opened.model, options, opened.live, query.source, target)
    task = asked.task()
    return asked, None if task is None else await Rows.of(services, opened.upload_id, task)
