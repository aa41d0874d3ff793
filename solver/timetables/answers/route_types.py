"""The shapes of the answers about routes."""

from typing import Annotated

from typing_extensions import TypedDict

from solver.schema import About


class Route(TypedDict):
    id: Annotated[str, About(example="IC")]
    name: Annotated[str, About(example="IC")]
    type: Annotated[str | None, About(example="rail")]
    color: Annotated[str | None, About(example="#D62728")]
    short_name: Annotated[str | None, About(example="IC")]
    long_name: Annotated[str | None, About(example="Valley express")]
    text_color: Annotated[str | None, About("For text on `color`.", "#FFFFFF")]
    agency: Annotated[str | None, About("The operator's name.", "Lakeland Rail")]
