"""All of MOTIS's routes."""

from fastapi import APIRouter

router = APIRouter()
