"""MOTIS's `one-to-all`."""

import math
from typing import Annotated

from fastapi import Request, Response
from pydantic import Field
from typing_extensions import TypedDict

from app.api.motis.answering import answer, motis_router
from app.api.motis.parameters import RoutingQuery, without_level
from app.api.motis.places import OlderVersion, station_place, with_levels
from app.api.motis.views import MotisPlace
from app.api.motis.writer import Writer, utc
from solver.runtime.json_stream import list_of
from solver.runtime.schema import About
from solver.timetables.options import TravelOptions
from solver.timetables.queries.ends import find_end
from solver.timetables.queries.reach import find_reach
from solver.timetables.queries.zones import zone_of


class OneToAllQuery(RoutingQuery):
    one: str = Field(description="A stop, a station or `lat,lon`.", examples=["DUN"])


class MotisReachablePlace(TypedDict):
    place: MotisPlace
    duration: Annotated[int, About("Minutes from `time`, rounded up.", 12)]
    k: Annotated[int, About("The fewest rides with which it takes no longer.", 1)]


class MotisReachable(TypedDict):
    one: MotisPlace
    all: list[MotisReachablePlace]


router = motis_router()


@router.get("/{version}/one-to-all", response_model=MotisReachable)
async def motis_one_to_all(
    request: Request, timetable_id: str, version: OlderVersion, query: OneToAllQuery
) -> Response:
    """Every station that can be reached, soonest first, or with `arriveBy` every one that leads there in time."""
    return await answer(
        request, timetable_id, lambda model, live: _reach(Writer(model, live, query.lang, with_levels(version)), query)
    )


def _reach(writer: Writer, query: OneToAllQuery) -> MotisReachable:
    model, inwards = writer.model, query.arrive_by
    end = find_end(model, without_level(model, query.one))
    point = end.point
    options = query.search_options(model, from_point=bool(point) and not inwards, to_point=bool(point) and inwards)
    reach = find_reach(model, end, TravelOptions(depart_at=query.time, **options), writer.live, inwards)

    def items(piece: slice) -> list[MotisReachablePlace]:
        found: list[MotisReachablePlace] = []
        columns = (column[piece].tolist() for column in (reach.stations, reach.seconds, reach.rides))
        for station, seconds, rides in zip(*columns, strict=True):
            place = writer.station(station)
            if inwards:
                place["departure"] = utc(reach.time - seconds)
            else:
                place["arrival"] = utc(reach.time + seconds)
            found.append({"place": place, "duration": math.ceil(seconds / 60), "k": rides})
        return found

    if point:
        one = writer.point(point.text, point.lat, point.lon, zone_of(model, end.station))
    else:
        one = station_place(writer, end.places)
    one["arrival" if inwards else "departure"] = utc(reach.time)
    return {"one": one, "all": list_of(len(reach.stations), items)}
