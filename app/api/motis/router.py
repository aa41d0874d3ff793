"""All of MOTIS's routes."""

from fastapi import APIRouter

from app.api.motis import journeys

router = APIRouter()
for module in (journeys,):
    router.include_router(module.router)
