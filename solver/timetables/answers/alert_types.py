"""The shapes of alerts in answers."""

from typing import Annotated, Any

from typing_extensions import TypedDict

from solver.schema import About, Notice, Time


class AlertPeriod(TypedDict):
    """The end is not part of it. Null leaves a side open."""

    start: Time | None
    end: Time | None


class AlertConcern(TypedDict):
    """One thing that an alert concerns: whatever fits all the parts that are not null."""

    agency: str | None
    route: Annotated[str | None, About(example="IC")]
    route_type: Annotated[str | None, About(example="rail")]
    direction: int | None
    trip: str | None
    date: Annotated[str | None, About("The trip's service date.", "2030-05-06")]
    start_time: Annotated[str | None, About("The trip's first departure.", "08:00:00")]
    stop: Annotated[str | None, About("A stop or a station.", "DUN")]


class Alert(TypedDict):
    """A message from the operator. It changes no routing."""

    id: str
    header: Annotated[str | None, About(example="The lift to platform 2 is out of order")]
    description: str | None
    url: Annotated[str | None, About("As the publisher gave it. Check its scheme before you link to it.")]
    cause: Annotated[str | None, About("GTFS-Realtime's name in lower case, or null if unknown.", "maintenance")]
    effect: Annotated[str | None, About("Written like `cause`.", "accessibility_issue")]
    severity: Annotated[str | None, About("`info`, `warning`, `severe` or null.", "info")]
    periods: Annotated[list[AlertPeriod], About("When it is active. Empty means always.")]
    concerns: list[AlertConcern]


AlertView = Alert
"""The name for code that also handles the model's `Alert`. OpenAPI shows the class's own."""


class AlertList(TypedDict):
    items: list[Alert]
    total: int
    live_version: Annotated[str | None, About("The version of the live data, or null if there is none.")]
    options: dict[str, Any]
    warnings: list[Notice]
