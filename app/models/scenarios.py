"""The body that makes a scenario."""

from pydantic import Field

from app.models.shared import Question, example
from solver.timetables.scenarios.scenario import Changes


class NewScenario(Question):
    model_config = example(name="No moor line", changes=[{"type": "remove", "routes": ["R2"]}])

    name: str | None = Field(None, max_length=200, description="A label for lists.")
    changes: Changes
