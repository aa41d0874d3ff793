"""All of MOTIS's routes."""

from fastapi import APIRouter

from app.api.motis import boards, journeys, maps, reach, stations

router = APIRouter()
for module in journeys, boards, reach, stations, maps:
    router.include_router(module.router)
