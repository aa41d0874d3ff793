"""The values of points: their coordinates, and amounts such as jobs or population."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.files.numbers import GROUP_SPACES, grouped_form
from solver.kernels.arrays import Float64s
from solver.runtime.errors import MAX_EXAMPLES, Fault, InputError, Notice, shown
from solver.runtime.limits import Limits

_FULL_TURN = 360

_MISSING = ["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"]
# Statistics offices and GIS write these for a value that is withheld or unknown: -666666666, -9999, -99997, -3.4e38.
_MISSING_CODES = [
    *(-int(digit * length) for digit in "123456789" for length in range(7, 11)),
    *(-int("9" * length + last) for length in range(3, 9) for last in "56789"),
]
_SHORT_CODES = [-99, -999]  # only where no other value is negative
_NO_DATA = -1e30
_EXACT_FLOATS = 2**53
_LARGEST = 1e100  # so that every sum is finite
_MESSAGES = {
    "empty-numbers": "Empty numbers count as 0.",
    "missing-codes": "Codes for a missing value, such as -9999 or -666666666, count as 0.",
    "column-not-numeric": "Columns with text among their numbers were left out. Correct the text to use them.",
    "may-be-thousands": "Numbers such as 1.200 were read as fractions. If they are thousands, take out the points.",
    "thousands-separators": "Marks between groups of three digits were read as separators of thousands.",
}


def refuse_other_systems(latitudes: Column, longitudes: Column) -> None:
    """Where most rows are wrong in the same way, say how, instead of blaming each."""
    lat, lon = np.abs(read_coordinates(latitudes)), np.abs(read_coordinates(longitudes))
    half = np.count_nonzero(~np.isnan(lat + lon)) / 2
    in_metres = (lat > _FULL_TURN) | (lon > _FULL_TURN)
    if np.count_nonzero(in_metres) > half:
        row = int(in_metres.argmax())
        column = latitudes if lat[row] > _FULL_TURN else longitudes
        raise InputError(
            "The coordinates look like metres. Send degrees, or name their system with `crs`, as in EPSG:3067.",
            [Fault(column.place(row), f"{column.values[row]} is not in degrees")],
        )
    swapped = (lat > 90) & (lat <= 180) & (lon <= 90)
    if np.count_nonzero(swapped) > half:
        raise InputError(
            "Latitude and longitude look swapped. Exchange them, or name a table's with `columns`, as in id,lon,lat. "
            "GeoJSON has the longitude first.",
            latitudes.faults(np.flatnonzero(swapped)[:1], "is past the 90 degrees that a latitude can have"),
        )


def read_degrees(column: Column, most: int) -> Float64s:
    degrees = read_coordinates(column.require())
    column.refuse(~(np.abs(degrees) <= most), f"is not a number of degrees from -{most} to {most}")
    return degrees


def has_decimal_comma(column: Column) -> bool:
    return column.values.dtype == pl.String and bool(column.values.str.contains(",", literal=True).any())


def proves_decimal_comma(column: Column) -> bool:
    """Whether it has a number whose comma cannot separate thousands."""
    is_text = column.decimal_comma and column.values.dtype == pl.String
    return is_text and bool(column.values.str.contains(r"^-?[0-9.]+,([0-9]{1,2}|[0-9]{4,})$").any())


def zero_warnings(latitudes: Column, lat: Float64s, lon: Float64s) -> list[Notice]:
    message = "Some points lie at 0,0, which often stands for a place that is not known."
    return latitudes.warnings("points-at-zero", message, (lat == 0) & (lon == 0))


def read_coordinates(column: Column) -> Float64s:
    """NaN where a value is missing or no number."""
    values = column.values
    if values.dtype in (pl.String, pl.Categorical, pl.Enum):
        values = values.cast(pl.String).str.strip_chars().str.strip_suffix("°")
        values = values.str.replace_many([",", "\N{MINUS SIGN}"], [".", "-"])
    elif not values.dtype.is_numeric():
        return np.full(len(values), np.nan)
    numbers: Float64s = values.cast(pl.Float64, strict=False).to_numpy() + 0.0  # so that -0.0 is 0.0
    return numbers


class Amounts:
    """Gathers the numeric columns, and passes over the others.

    The coordinates' decimal mark tells whether 1,234 is a fraction or over a thousand.
    """

    def __init__(self, decimal_comma: bool, limits: Limits) -> None:
        self._decimal_comma, self._limits = decimal_comma, limits
        self._columns: dict[str, pl.Series] = {}
        self._counts = dict.fromkeys(_MESSAGES, 0)
        self._examples: dict[str, list[str]] = {code: [] for code in _MESSAGES}

    def add(self, title: str, column: Column) -> None:
        numbers = self._numbers(column)
        if numbers is None:
            return
        self._note("empty-numbers", numbers.null_count(), [column.place(row) for row in _first(numbers.is_null())])
        coded = _are_missing_codes(numbers)
        self._note(
            "missing-codes", int(coded.sum()), [f"{column.place(row)}: {column.values[row]}" for row in _first(coded)]
        )
        numbers = numbers.fill_null(0).set(coded, 0)
        self._limits.check("max_name_length", len(title), "characters in a column's name")
        if title in self._columns:
            raise InputError(f"Two columns of numbers are called {shown(title)}. Rename one.")
        is_whole = ((numbers == numbers.floor()) & (numbers.abs() < _EXACT_FLOATS)).all()
        self._columns[title] = numbers.cast(pl.Int64) if is_whole else numbers

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame(self._columns)

    def warnings(self) -> list[Notice]:
        return [
            Notice(code, _MESSAGES[code], count, self._examples[code][:MAX_EXAMPLES])
            for code, count in self._counts.items()
            if count
        ]

    def _numbers(self, column: Column) -> pl.Series | None:
        """Null where a value is missing. None if this is no column of numbers."""
        values = column.values
        regrouped: list[int] = []
        if values.dtype.is_numeric():
            numbers = values.cast(pl.Float64).fill_nan(None)
            given = numbers.is_not_null()
        elif values.dtype in (pl.String, pl.Categorical, pl.Enum):
            texts = values.cast(pl.String).str.strip_chars()
            given = ~texts.str.to_lowercase().is_in(_MISSING).fill_null(True)
            numbers, regrouped = self._parsed(texts)
        else:
            return None
        numbers = pl.select(pl.when(given & numbers.is_finite() & (numbers < _LARGEST)).then(numbers)).to_series()
        bad = given & numbers.is_null()
        if numbers.count() == 0 or bad.sum() > numbers.count():
            return None
        if bad.any():
            self._note("column-not-numeric", 1, list(map(str, column.faults(bad.arg_true().to_numpy()[:1], "is text"))))
            return None
        self._note(
            "thousands-separators", len(regrouped), [f"{column.place(row)}: {values[row]}" for row in regrouped[:1]]
        )
        if column.decimal_comma and not self._decimal_comma and not regrouped:
            self._note_doubtful_points(column)
        return numbers

    def _note_doubtful_points(self, column: Column) -> None:
        """A spreadsheet that writes semicolons groups digits with points, but leaves coordinates in text alone."""
        texts = column.values.cast(pl.String)
        pointed = texts.str.contains(".", literal=True).fill_null(False)
        if _is_grouped(texts.filter(pointed), ".", ",").all():
            self._note("may-be-thousands", int(pointed.sum()), list(map(column.place, _first(pointed))))

    def _parsed(self, texts: pl.Series) -> tuple[pl.Series, list[int]]:
        """The numbers, and the rows that had separators of thousands."""
        texts = texts.str.replace("\N{MINUS SIGN}", "-", literal=True)
        decimal, other = ",." if self._decimal_comma else ".,"
        has_other = texts.str.contains(rf"^[+-]?[0-9]*[{other}][0-9]+([eE][+-]?[0-9]+)?$")
        if (has_other & ~_is_grouped(texts, other, decimal)).any():  # such as 1,5 beside coordinates with points
            decimal, other = other, decimal
        grouped = _is_grouped(texts, other + GROUP_SPACES, decimal).fill_null(False)
        plain = texts.str.replace_all(f"[{other}{GROUP_SPACES}]", "").zip_with(grouped, texts)
        numbers = plain.str.replace(decimal, ".", literal=True).cast(pl.Float64, strict=False)
        return numbers, grouped.arg_true().to_list()

    def _note(self, code: str, count: int, examples: Sequence[str]) -> None:
        self._counts[code] += count
        self._examples[code] += examples


def _is_grouped(texts: pl.Series, separators: str, decimal: str) -> pl.Series:
    return texts.str.contains(grouped_form(separators, decimal))


def _are_missing_codes(numbers: pl.Series) -> pl.Series:
    coded = numbers.is_in(list(map(float, _MISSING_CODES))) | (numbers < _NO_DATA)
    with_short = coded | numbers.is_in(list(map(float, _SHORT_CODES)))
    return (coded if ((numbers < 0) & ~with_short).any() else with_short).fill_null(False)


def _first(marked: pl.Series) -> list[int]:
    return marked.arg_true().head(MAX_EXAMPLES).to_list()
