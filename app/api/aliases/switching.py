"""Switching an alias, and telling what became of the live data that its answers had."""

import asyncio
from contextlib import suppress
from typing import Any

from app.api.common.live_data import Standing, look_up, open_timetable
from app.runtime.services import Services
from solver.runtime.errors import Notice
from solver.runtime.schema import listed_warnings
from worker.kinds import Kind
from worker.runtime.errors import EXPECTED, UnknownIdError
from worker.runtime.readings import Reading

_MESSAGES = {
    "live-left-behind": "Live sources that were not sent through this alias stay with the old timetable.",
    "live-replaced": "Live sources of the new timetable were replaced by the alias's own of the same names.",
    "live-unfit": "Less of these live sources applies to the new timetable than to the old. See their `warnings`.",
}


async def switch_alias(services: Services, name: str, kind: Kind[Any], reference: str) -> dict[str, Any]:
    async def put(reading: Reading) -> dict[str, Any]:
        await services.model_of(kind, reading)  # loaded before the traffic arrives
        old, new = await _standing(services, name), await _standing(services, reading.upload_id)
        record = await asyncio.to_thread(services.backend.aliases.put, name, kind, reading.upload_id)
        warnings = []
        if old and new and old.reading != new.reading:
            with suppress(*EXPECTED):  # the alias has moved, whatever goes wrong now
                warnings = _warnings(name, old, new, await _recount(services, name, reading.upload_id))
        return {**record, "warnings": listed_warnings(warnings)}

    return await services.follow(kind, reference, put)


async def _standing(services: Services, reference: str) -> Standing | None:
    try:
        return await look_up(services, reference)
    except UnknownIdError:  # a new alias, or a graph
        return None


async def _recount(services: Services, alias: str, timetable_id: str) -> set[str]:
    """Count anew what applies of the sources that have come along. Returns those of which less does."""
    version = (await open_timetable(services, timetable_id, live=True)).version
    assert version is not None
    fit_worse = set()
    for record in version.state.in_force:
        if record.alias == alias and (counted := version.recounted(record)) != record:
            await asyncio.to_thread(services.backend.live_store.recount, timetable_id, counted)
            if counted.applied < record.applied or counted.alerts < record.alerts:
                fit_worse.add(record.name)
    return fit_worse


def _warnings(alias: str, old: Standing, new: Standing, fit_worse: set[str]) -> list[Notice]:
    """`old` and `new` are the two timetables just before the switch."""
    moved = {record.name for record in old.state.in_force if record.alias == alias}
    had, found = ({record.name for record in each.state.in_force} for each in (old, new))
    causes = {"live-left-behind": had - moved - found, "live-replaced": moved & found, "live-unfit": fit_worse}
    return [Notice(code, _MESSAGES[code], len(names), sorted(names)) for code, names in causes.items() if names]
