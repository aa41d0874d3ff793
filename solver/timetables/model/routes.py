"""Finding routes by id and by name."""

from collections import defaultdict

from solver.runtime.errors import UnknownNameError
from solver.timetables.model.ids import ids_of
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.model.train_numbers import spelling

_BYTES_PER_ROUTE = 1200


def routes_of(model: TimetableModel) -> "Routes":
    return model.derived("route names", lambda: Routes(model))


def route_with_id(model: TimetableModel, route_id: str) -> int:
    route = ids_of(model, "routes").find(route_id)
    if route is None:
        raise UnknownNameError("route", route_id)
    return route


def routes_meant(model: TimetableModel, given: str) -> list[int]:
    """The route of that id, or else all that have that name."""
    route = ids_of(model, "routes").find(given)
    found = routes_of(model).called(given) if route is None else [route]
    if not found:
        raise UnknownNameError("route", given)
    return found


class Routes:
    def __init__(self, model: TimetableModel) -> None:
        agencies = dict(enumerate(model.tables.agencies["name"]))
        routes = model.tables.routes.select("name", "long_name", "agency")
        self.memory = _BYTES_PER_ROUTE * len(routes)
        self._by_name: dict[str, list[int]] = defaultdict(list)
        self._words: list[str] = []  # each with a space before it
        for route, (name, long_name, agency) in enumerate(routes.iter_rows()):
            names = {spelling(name), spelling(long_name or name)}
            for spelt in names:
                self._by_name[spelt].append(route)
            self._words.append(" ".join(["", *names, spelling(agencies.get(agency) or "")]))

    def called(self, name: str) -> list[int]:
        return self._by_name.get(spelling(name), [])

    def search(self, text: str) -> list[int]:
        """Those of that very name, and then the others in which each word of the text starts a word."""
        starts = {f" {word}" for word in spelling(text).split()}
        found = [route for route, words in enumerate(self._words) if all(start in words for start in starts)]
        return list(dict.fromkeys([*self.called(text), *found]))
