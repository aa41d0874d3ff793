"""A timetable's routes, and its map."""

from app.http.routing import new_router

router = new_router("/v1/timetables/{timetable_id}", "timetable queries")
