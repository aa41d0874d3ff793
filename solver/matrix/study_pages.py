"""A study's rows, or some of them, as a table that can be exported."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, cast, get_args

import polars as pl

from solver.matrix.studies import LoadsBy, StudyTable
from solver.matrix.tables import NameFilter
from solver.runtime.errors import InputError
from solver.runtime.json_stream import PIECE_ITEMS, LongList, list_of
from solver.runtime.schema import Notice

NO_MAP = "This table has no map. GeoJSON is for loads `by` hop or station, and for the `criticality` of stations."
_PIECE_ROWS = 1 << 15


def checked_by(by: str) -> LoadsBy:
    if by not in get_args(LoadsBy):
        raise InputError(f"`by` must be one of {', '.join(get_args(LoadsBy))}.")
    return cast(LoadsBy, by)


@dataclass(frozen=True)
class StudyPage:
    table: StudyTable
    warnings: Sequence[Notice]
    offset: int = 0
    limit: int | None = None

    def frames(self, name_in_csv: NameFilter | None = None) -> Iterator[pl.DataFrame]:
        wholes = iter(self.table.rows(range(self.table.total)[self._window]))
        first = next(wholes)
        yield first.clear()
        for whole in chain([first], wholes):
            for frame in whole.iter_slices(_PIECE_ROWS):
                if name_in_csv is None:
                    yield frame
                else:
                    yield pl.DataFrame([name_in_csv(each) if each.dtype == pl.String else each for each in frame])

    def json(self, is_flat: bool = False) -> Mapping[str, Any]:
        pieces = (piece.to_dicts() for frame in self.frames() for piece in frame.iter_slices(PIECE_ITEMS))
        return {**self._head(self.table.total), "items": LongList(pieces)}

    def geojson(self) -> Mapping[str, Any]:
        """Here the features are paged and counted, and not the rows."""
        if self.table.features is None:
            raise InputError(NO_MAP)
        features = self.table.features()
        chosen = features[self._window]
        listed = list_of(len(chosen), chosen.__getitem__)
        return {"type": "FeatureCollection", **self._head(len(features)), "features": listed}

    @property
    def _window(self) -> slice:
        return slice(self.offset, None if self.limit is None else self.offset + self.limit)

    def _head(self, total: int) -> dict[str, Any]:
        return {**self.table.totals, "warnings": self.warnings, "total": total}
