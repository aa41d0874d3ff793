"""Demand in the service. It has no jobs of its own: a timetable's jobs and comparisons name it."""

from typing import Any

from solver.files.document import Document
from solver.matrix.demand import DemandModel
from solver.runtime.limits import Limits
from solver.runtime.schema import listed_warnings
from solver.timetables.demand.reading import demand_from
from worker.kinds.archive import Parts
from worker.kinds.kind import Kind

_FIRST_PAIRS = 3


class DemandKind(Kind[DemandModel]):
    name = "demand"
    has_jobs = False

    @property
    def path(self) -> str:
        return "/v1/demand"

    def read(self, document: Document, reading_options: dict[str, Any]) -> tuple[DemandModel, list[Any]]:
        """Jobs name it by id alone. So its pairs go into the id, which changes just if a file is read otherwise."""
        model = demand_from(document, reading_options["columns"])
        return model, [model.digest]

    def describe(self, model: DemandModel) -> dict[str, Any]:
        return {
            "place_count": len(model.ids),
            "pair_count": len(model.pairs),
            "travellers": model.travellers,
            "first_pairs": model.rows(_FIRST_PAIRS).to_dicts(),
            "warnings": listed_warnings(model.warnings),
        }

    def to_parts(self, model: DemandModel) -> Parts:
        return {"ids": model.ids.to_frame("id"), "pairs": model.pairs}

    def from_parts(self, parts: Parts, limits: Limits) -> DemandModel:
        return DemandModel(parts["ids"]["id"], parts["pairs"])

    def memory(self, model: DemandModel) -> int:
        return int(model.ids.estimated_size() + model.pairs.estimated_size())

    def build_indexes(self, model: DemandModel) -> None:
        """No query looks anything up in it."""
