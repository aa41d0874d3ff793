"""A feed's names and descriptions in other languages."""

from collections import defaultdict
from collections.abc import Iterable

from solver.timetables.model.tables import Tables

_KINDS = ("station", "stop", "route")


class Translations:
    """A text is known by its kind of row, such as "station", that row's number, and its column."""

    def __init__(self, tables: Tables) -> None:
        self._texts: dict[tuple[str, int, str], dict[str, str]] = defaultdict(dict)
        for kind in _KINDS:
            columns = (tables.translations[name].to_list() for name in (kind, "column", "language", "text"))
            for row, column, language, text in zip(*columns, strict=True):
                if row is not None and row >= 0:
                    self._texts[kind, row, column][_tag(language)] = text

    def all_of(self, kind: str, row: int, column: str) -> Iterable[str]:
        return self._texts.get((kind, row, column), {}).values()

    def text(self, kind: str, row: int, column: str, lang: str | None) -> str | None:
        """In that very language, or else in another region's form of it, or else None."""
        texts = self._texts.get((kind, row, column)) if lang else None
        if not lang or not texts:
            return None
        wanted = _tag(lang)
        related = (text for language, text in texts.items() if language.partition("-")[0] == wanted.partition("-")[0])
        return texts.get(wanted) or next(related, None)


def _tag(language: str) -> str:
    return language.lower().replace("_", "-")
