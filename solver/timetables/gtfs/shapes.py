"""shapes.txt. It is often a feed's largest file and few callers need it, so it stays packed until one does."""

from typing import NamedTuple

import polars as pl

from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.runtime.errors import InputError, Notice
from solver.runtime.limits import Limits
from solver.timetables.gtfs import values
from solver.timetables.gtfs.feed import Feed, Report, Wanted, open_sheet, read_columns
from solver.timetables.gtfs.values import GAP_WORDS, empty_unless_known
from solver.timetables.model.timetable import TimetableModel

_FILE = "shapes.txt"
_WANTED = Wanted(["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"], extra=["shape_dist_traveled"])
_CHECKED_BYTES = 1000
_POINTS = {"shape": pl.String, "lat": pl.Float64, "lon": pl.Float64, "distance": pl.Float64, "shape_file": pl.Int32}


class Shapes(NamedTuple):
    points: pl.DataFrame  # shape after shape, in order; a trip's are those with its `shape_file` and `shape`
    warnings: list[Notice]


def shapes_of(model: TimetableModel) -> Shapes:
    def build() -> Shapes:
        report = Report()
        points = [pl.DataFrame(schema=_POINTS)]
        for number, (packed, encoding) in enumerate(model.tables.shape_files.iter_rows()):
            points.append(
                _points(report, packed, encoding, model.limits).with_columns(shape_file=pl.lit(number, pl.Int32))
            )
        return Shapes(pl.concat(points), report.warnings)

    return model.derived("shapes", build)


def keep_shapes(feed: Feed, trips: pl.DataFrame) -> tuple[pl.DataFrame | None, pl.DataFrame]:
    """`Tables.shape_files`, and the trips with their `shape_file` and `shape`."""
    packed = _packed(feed)
    if packed is None:
        return None, trips.drop("shape")
    shape = trips["shape"]
    if shape.is_in(GAP_WORDS).any():
        known = _points(Report(), packed, feed.encoding, feed.limits)["shape"]
        shape = empty_unless_known(feed, shape, known, "trips.txt, column shape_id")
    files = pl.DataFrame({"zip": [packed], "encoding": [feed.encoding]})
    return files, trips.with_columns(shape=shape, shape_file=pl.when(shape.is_not_null()).then(0))


def _packed(feed: Feed) -> bytes | None:
    """The file, if its header is sound."""
    if not feed.has("shapes"):
        return None
    try:
        feed.check_size("shapes")
        beginning = feed.beginning("shapes", _CHECKED_BYTES)
        # The cut may fall inside a letter. Without its other bytes, a header reads alike in every encoding.
        letters = bytes(byte for byte in beginning if 0 < byte < 128)
        sheet = open_sheet(Report(), letters, _FILE, _WANTED, feed.limits, None)
        if sheet.header is None and beginning.strip():
            raise InputError("It has no header.")
        return feed.zipped_alone("shapes")
    except InputError as error:
        feed.warn_unused_file(_FILE, error)
        return None


def _points(report: Report, packed: bytes, encoding: str | None, limits: Limits) -> pl.DataFrame:
    try:
        archive = open_zip(packed)
        check_unpacked_size(archive.infolist(), limits)
        sheet = open_sheet(report, read_member(archive, archive.infolist()[0]), _FILE, _WANTED, limits, encoding)
        table = values.having_values(report, read_columns(report, sheet, _WANTED, limits), *_WANTED.required)
    except InputError as error:
        report.warn_unused_file(_FILE, error)
        return pl.DataFrame(schema=_POINTS)
    lat, lon = values.coordinates(report, table["shape_pt_lat"], table["shape_pt_lon"])
    points = pl.DataFrame(
        {
            "shape": table["shape_id"].values,
            "lat": lat,
            "lon": lon,
            "distance": values.distances(report, table["shape_dist_traveled"]),
            "sequence": values.whole_numbers(report, table["shape_pt_sequence"], -(2**62), 2**62, values.SKIP_ROW),
        }
    )
    return points.drop_nulls(["lat", "sequence"]).sort("shape", "sequence", maintain_order=True).drop("sequence")
