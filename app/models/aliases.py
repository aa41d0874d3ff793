"""Aliases."""

from pydantic import Field

from app.models.shared import Answer, Question, example


class AliasTarget(Question):
    """Give one of the two."""

    model_config = example(timetable_id="3b5d5c3712955042212316173ccf37be")

    timetable_id: str | None = None
    graph_id: str | None = None


class Alias(Answer):
    name: str = Field(examples=["current"])
    timetable_id: str | None = Field(None, examples=["3b5d5c3712955042212316173ccf37be"])
    graph_id: str | None = None


class AliasList(Answer):
    items: list[Alias]
    total: int
