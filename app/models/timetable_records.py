"""A stored timetable, as it is shown."""

from typing import Any

from pydantic import Field

from app.models.jobs import JobView
from app.models.shared import Answer, Created
from solver.schema import Notice, Time
from solver.timetables.model.feeds import FeedFacts


class Timetable(Answer):
    id: str = Field(examples=["3b5d5c3712955042212316173ccf37be"])
    name: str | None
    station_count: int = Field(examples=[64])
    trip_count: int = Field(examples=[185])
    timezone: str | None = Field(
        description="Null for a connection list, as the dates are.", examples=["Europe/Zurich"]
    )
    first_date: str | None = Field(examples=["2020-01-01"])
    last_date: str | None = Field(examples=["2079-12-31"])
    feeds: list[FeedFacts] = Field(description="In the order of their labels. Empty for a connection list.")
    default_depart_at: Time
    default_max_duration: int | None = Field(examples=[86400])
    reader_version: int = Field(description="Of the reader that made its tables from its file.", examples=[2])
    base_id: str | None = Field(description="Of the timetable that a scenario changes. Else null.", examples=[None])
    changes: list[dict[str, Any]] | None = Field(description="A scenario's, as they were sent.", examples=[None])
    trips_touched: list[int] | None = Field(description="For each of the changes.", examples=[None])
    warnings: list[Notice]


class UploadedTimetable(Timetable):
    job: JobView | None


class ListedTimetable(Timetable):
    created: Created


class TimetableList(Answer):
    items: list[ListedTimetable]
    total: int
