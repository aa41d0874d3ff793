"""Making a scenario of a stored timetable."""

from contextlib import suppress
from typing import Any

from app.models.scenarios import NewScenario
from app.runtime.services import Services
from worker.kinds import TIMETABLE
from worker.readings import ReplacedReadingError


async def save_scenario(services: Services, reference: str, body: NewScenario) -> dict[str, Any]:
    """The scenario's record. If the base is read anew or deleted meanwhile, it is looked up again."""
    save = services.backend.uploads.scenarios.save
    while True:
        base_id, model = await services.open(TIMETABLE, reference)
        with suppress(ReplacedReadingError):
            return (await services.compute(save, base_id.reading, model, body.name, body.changes)).record
