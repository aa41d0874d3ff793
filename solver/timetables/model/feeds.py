"""The feeds that a timetable was made of, and the labels that keep their ids apart."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Annotated

from typing_extensions import TypedDict

from solver.runtime.schema import About


@dataclass(frozen=True)
class Period:
    """A feed's dates, as days since 1970."""

    first: int
    last: int
    busiest: int
    most_trips: int
    valid_from: int | None  # as feed_info.txt says
    valid_to: int | None

    def vouches_for(self, day: int) -> bool:
        return (self.valid_from or day) <= day <= (self.valid_to or day)


@dataclass(frozen=True)
class MergedFeed:
    """What is kept of one feed among several."""

    label: str
    period: Period
    trip_count: int
    first_service: int  # its services lie together in the calendar
    service_count: int
    zone: str | None = None  # if it is not the timetable's

    @property
    def services(self) -> slice:
        return slice(self.first_service, self.first_service + self.service_count)


class FeedFacts(TypedDict):
    """One of a timetable's GTFS feeds."""

    label: Annotated[str | None, About("What its ids start with, before a colon. Null for a single feed.", "rail")]
    first_date: Annotated[str, About(example="2020-01-01")]
    last_date: Annotated[str, About(example="2079-12-31")]
    trip_count: Annotated[int, About(example=185)]


def id_prefix(label: str) -> str:
    return f"{label}:"


def ids_meant(given: str, known: Container[str], labels: Sequence[str]) -> list[str]:
    """That very id if it is known, or else each known id that is `given` with a feed's label before it."""
    if given in known:
        return [given]
    labelled = (id_prefix(label) + given for label in labels)
    return [full_id for full_id in labelled if full_id in known]
