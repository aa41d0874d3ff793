"""The doubt about a graph whose input names no direction. It bears on every answer, so they all repeat it."""

from collections.abc import Iterable

from solver.runtime.errors import Notice

_CODE = "assumed-directed"


def assumed_directed(cause: str) -> Notice:
    return Notice(_CODE, f"{cause} If edges work both ways, as contacts do, read the graph as undirected.")


def direction_doubts(warnings: Iterable[Notice]) -> list[Notice]:
    return [warning for warning in warnings if warning.code == _CODE]
