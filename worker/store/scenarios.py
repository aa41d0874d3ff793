"""Scenarios in the store. Only a record with the changes is kept, and each process applies them for itself."""

import hashlib
import json
import re
from collections.abc import Sequence
from itertools import count
from typing import Any

from solver.runtime.cancellation import StoppedError
from solver.runtime.errors import InputError, LimitError
from solver.runtime.memo import MEMO
from solver.runtime.schema import listed_warnings
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.scenarios.change import Change
from solver.timetables.scenarios.scenario import MOST_CHANGES, Scenario, apply_changes, read_changes
from worker.kinds import TIMETABLE
from worker.runtime.errors import WrongStateError
from worker.runtime.readings import Reading, ReplacedReadingError
from worker.store.connections import Connections
from worker.store.disk import Disk
from worker.store.entries import ENTRY_FIELDS, Entry, upload_key

LONGEST_NAME = 200


class Scenarios:
    def __init__(self, connections: Connections) -> None:
        self._connections, self._store = connections, connections.store

    def save(self, base: Reading, model: TimetableModel, name: str | None, changes: Sequence[Change]) -> Entry:
        """Store these changes to that reading, whose tables `model` has, unless they are there already."""
        lineage = self.lineage(base.upload_id)
        total = len(changes) + sum(len(entry.stored_record["changes"]) for entry in lineage[1:])
        if total > MOST_CHANGES:
            raise LimitError(f"Too many changes, with those of the base: {total} is past the limit of {MOST_CHANGES}.")
        scenario_id = _id_of(base.upload_id, changes)
        scenario = apply_changes(model, changes, self._connections.settings.max_scenario_bytes)
        name = name and self._free_name(name, base.upload_id, scenario_id)
        given = {"id": scenario_id, "name": name, "changes": [change.as_given() for change in changes]}
        record = json.dumps(_record_of(scenario, given, lineage[-1].stored_record))
        self._connections.check_format()
        with Disk(self._connections).room_for_upload(len(record)):
            fields = self._connections.run("publish_scenario", scenario_id, TIMETABLE.name, record, *base)
        if fields is None:
            raise ReplacedReadingError
        MEMO.get((TIMETABLE.name, base._replace(upload_id=scenario_id)), lambda: scenario.model, TIMETABLE.memory)
        return Entry.of(TIMETABLE, *fields)

    def rename(self, scenario_id: str, name: str) -> Entry:
        self._connections.check_format()
        while True:
            fields = self._store.hmget(upload_key(scenario_id), ENTRY_FIELDS)
            if not fields[0]:
                raise TIMETABLE.unknown(scenario_id)
            entry = Entry.of(TIMETABLE, *fields)
            if entry.base_id is None:
                raise WrongStateError("Only a scenario can be renamed. An uploaded timetable can have an alias.")
            record = json.dumps(entry.stored_record | {"name": self._free_name(name, entry.base_id, scenario_id)})
            Disk(self._connections).require_room_for_record(len(record))
            if self._connections.run("rename_scenario", scenario_id, fields[0], record):
                return Entry.of(TIMETABLE, record.encode(), *fields[1:])

    def lineage(self, timetable_id: str) -> list[Entry]:
        """The uploaded timetable, and then each scenario on the way from it to this one."""
        entries: list[Entry] = []
        next_id: str | None = timetable_id
        while next_id is not None:
            entry = self._entry(next_id)
            if entry is None:
                raise TIMETABLE.unknown(timetable_id)
            entries.append(entry)
            next_id = entry.base_id
        return entries[::-1]

    def renewed(self, base_record: dict[str, Any], base: TimetableModel) -> dict[str, dict[str, str]]:
        """By id, the fields of each scenario that rests on this timetable, once that has this new reading."""
        fields: dict[str, dict[str, str]] = {}
        for entry in self._made_of(base_record["id"]):
            try:
                scenario = _applied(base, entry)
            except WrongStateError as error:
                fields |= {each.id: {"refusal": str(error)} for each in self._family(entry)}
            else:
                record = _record_of(scenario, entry.stored_record, base_record)
                fields |= {entry.id: {"record": json.dumps(record)}} | self.renewed(record, scenario.model)
        return fields

    def _free_name(self, name: str, base_id: str, own_id: str) -> str:
        """With a number, if another scenario of that base has it in any case."""
        others = (entry.stored_record["name"] for entry in self._made_of(base_id) if entry.id != own_id)
        taken = {other.casefold() for other in others if other}
        if name.casefold() not in taken:
            return name
        stem = re.sub(r" \(\d{1,3}\)$", "", name)
        endings = (f" ({number})" for number in count(2))
        numbered = (stem[: LONGEST_NAME - len(ending)] + ending for ending in endings)
        return next(each for each in numbered if each.casefold() not in taken)

    def _made_of(self, base_id: str) -> list[Entry]:
        ids = self._store.smembers(upload_key(base_id) + ":scenarios")
        return [entry for each in ids if (entry := self._entry(each.decode()))]

    def _family(self, entry: Entry) -> list[Entry]:
        return [entry, *(each for child in self._made_of(entry.id) for each in self._family(child))]

    def _entry(self, timetable_id: str) -> Entry | None:
        fields = self._store.hmget(upload_key(timetable_id), ENTRY_FIELDS)
        return Entry.of(TIMETABLE, *fields) if fields[0] else None


def replayed(upload: TimetableModel, scenarios: Sequence[Entry]) -> TimetableModel:
    """The last of these scenarios, each of which is the base of the next."""
    model = upload
    for entry in scenarios:
        model = _applied(model, entry).model
    return model


def _applied(base: TimetableModel, entry: Entry) -> Scenario:
    """The limit on memory is for new scenarios, so that none that was stored is lost to it."""
    try:
        return apply_changes(base, read_changes(entry.stored_record["changes"]))
    except StoppedError:
        raise
    except InputError as error:  # the reader or a limit has changed since; no request is at fault
        cause = error.faults[0] if error.faults else error.detail.removesuffix(".")
        raise WrongStateError(
            f"The scenario {entry.id} no longer fits its base ({cause}). Make a new one from its `changes`."
        ) from error


def _id_of(base_id: str, changes: Sequence[Change]) -> str:
    described = ["scenario", base_id, [change.identity() for change in changes]]
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()[:32]


def _record_of(scenario: Scenario, given: dict[str, Any], base_record: dict[str, Any]) -> dict[str, Any]:
    """`given` has the id, the name and the changes."""
    return {
        **TIMETABLE.describe(scenario.model),
        **{name: given[name] for name in ("id", "name", "changes")},
        "base_id": base_record["id"],
        "trips_touched": scenario.trips_touched,
        "warnings": base_record["warnings"] + listed_warnings(scenario.warnings),
    }
