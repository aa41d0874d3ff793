"""The table in an .xlsx workbook, as fastexcel reads it, with the digits that it loses restored."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Literal, NamedTuple

import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.containers import check_unpacked_size, open_zip, read_member, stored_zip
from solver.files.sheet import SAMPLE_ROWS, HeaderTest, Sheet, find_header, plain_name, title_warnings, trimmed
from solver.files.values import looks_like_value
from solver.runtime.errors import MAX_EXAMPLES, InputError, Notice, shown
from solver.runtime.limits import Limits

_CELL_BYTES = 32
_LONG_DIGITS = rb"-?(?:[0-9]{16,40}(?:\.0*)?|[0-9](?:\.[0-9]{1,40})?[eE]\+?0?(?:1[5-9]|[2-9][0-9]|[12][0-9]{2}))"
_LONG_NUMBER = re.compile(rb"v>" + _LONG_DIGITS + rb"</")
_LONG_CELL = re.compile(
    rb'(<(?:\w+:)?c)((?: (?!t=)[\w:]+="[^"]*"| t="n")*+)'
    rb"(>(?:<(?:\w+:)?f\b[^>]*+>(?:[^<]*+</(?:\w+:)?f>)?)?<(?:\w+:)?v>)(" + _LONG_DIGITS + rb")(?=</)"
)

_MILLISECONDS_A_DAY = 86_400_000
_NOISE_MILLISECONDS = 0.01  # a date saved with 15 digits is off by up to half of this
_DATE = r"^[0-9]{4}-[0-9]{2}-[0-9]{2} "
# Excel holds a time of day or a duration as a date just after the start of its calendar.
_EARLY_DATE = r"^(1899-12-3[01]|1900-01-[0-9]{2}|1904-01-0[1-9]) [0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?$"
_DURATION_AS_DATE = r"^(18[0-9]{2}|19[0-4][0-9])-[0-9]{2}-[0-9]{2} "


class _Page(NamedTuple):
    """A visible sheet that is not empty."""

    name: str
    frame: pl.DataFrame
    rows: list[list[str]]  # the first ones


class WorkbookSheet(Sheet):
    def __init__(self, data: bytes, is_header: HeaderTest, limits: Limits) -> None:
        self._long_numbers: list[str] = []
        parts = {name: self._keep_long_numbers(content) for name, content in _checked_parts(data, limits).items()}
        # As text, a number has only nine decimals, and a time three. So the cells are also read as numbers.
        (title, frame, rows), passed = _table_page(parts, is_header)
        unstyled = {name: content for name, content in parts.items() if name.lower() != "xl/styles.xml"}
        # Without styles, dates and times are numbers of days.
        _, self._numbers = next(_visible_sheets(unstyled, "float", title))
        at = find_header(rows, is_header)
        self._start = 0 if at is None else at + 1
        self._frame, self.width = frame.slice(self._start), frame.width
        self.header = None if at is None else list(map(plain_name, rows[at]))
        self.titles = () if at is None else rows[at]
        self.sample = list(filter(any, rows[self._start :]))
        self.warnings = title_warnings(rows[: at or 0])
        if passed:
            message = f"The table was taken from the sheet {shown(title)}, and those before it were left out."
            self.warnings.append(Notice("sheets-skipped", message, len(passed), passed[:MAX_EXAMPLES]))

    def read(self, positions: Sequence[int], bad_rows: BadRows | None = None) -> list[Column]:
        filled = self._frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        self._refuse_merged_times()
        return [self._column(position).rows(filled) for position in positions]

    def _refuse_merged_times(self) -> None:
        if not self.times_at:
            return
        texts = [self._frame.to_series(position) for position in self.times_at]
        days = [self._numbers[column.name].slice(self._start).alias("days") for column in texts]
        cells = pl.DataFrame({"text": pl.concat(texts), "days": pl.concat(days)})
        milliseconds = pl.col("days") * _MILLISECONDS_A_DAY
        later = (milliseconds - milliseconds.min().over("text")) > _NOISE_MILLISECONDS
        merged = cells.select(pl.col("text").str.contains(_DATE) & later).to_series()
        complaint = "differs from another time by less than a millisecond, which is not read: store the times as text"
        for number, position in enumerate(self.times_at):
            column = Column(texts[number], partial(self._place, position))
            column.refuse(merged.slice(number * len(self._frame), len(self._frame)), complaint)

    def _place(self, position: int, row: int) -> str:
        return f"row {self._start + row + 1}, column {self.label(position)}"

    def _keep_long_numbers(self, part: bytes) -> bytes:
        """Numbers of 16 digits or more become text, since they would be rounded on their way through a float."""

        def as_text(cell: re.Match[bytes]) -> bytes:
            tag, attributes, opening, digits = cell.groups()
            number = Decimal(digits.decode())
            text = str(int(number)) if number == int(number) and abs(number) < 2**63 else digits.decode()
            self._long_numbers.append(text)
            return tag + attributes.replace(b' t="n"', b"") + b' t="str"' + opening + text.encode()

        return _LONG_CELL.sub(as_text, part) if _LONG_NUMBER.search(part) else part

    def _column(self, position: int) -> Column:
        texts = self._frame.to_series(position)
        numbers = self._numbers[texts.name].slice(self._start)
        values = _restore_digits(texts, numbers)
        values = _restore_durations(values, numbers) if position == self.durations_at else _restore_clock_times(values)
        column = Column(values, partial(self._place, position))
        message = "A spreadsheet keeps 15 digits, so longer numbers may have been rounded in it. Store them as text."
        is_long = texts.is_in(pl.Series(self._long_numbers, dtype=pl.String).implode())
        self.warnings += column.warnings("long-numbers", message, is_long)
        milliseconds = numbers * _MILLISECONDS_A_DAY
        finer = texts.str.contains(_DATE) & ((milliseconds - milliseconds.round()).abs() > _NOISE_MILLISECONDS)
        message = "Times were rounded to milliseconds. To keep finer ones, store them as text."
        self.warnings += column.warnings("times-rounded", message, finer)
        return column


def _checked_parts(data: bytes, limits: Limits) -> dict[str, bytes]:
    archive = open_zip(data)
    check_unpacked_size(archive.infolist(), limits)
    parts = {member.filename: read_member(archive, member) for member in archive.infolist()}
    for content in parts.values():
        _check_rectangle(content, limits)
    return parts


def _check_rectangle(content: bytes, limits: Limits) -> None:
    """The reader holds a sheet's whole rectangle, however few of its cells are filled."""
    cells = re.findall(
        rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})([0-9]{1,9})"[^>]*[^/]>|r="([A-Z]{1,3})([0-9]{1,9})">', content
    )
    if cells:
        columns = max((a or c for a, _, c, _ in cells), key=lambda letters: (len(letters), letters))
        width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(columns[::-1]))
        height = max(int(b or d) for _, b, _, d in cells)
        limits.check("max_unpacked_bytes", width * height * _CELL_BYTES, "bytes once unpacked")


def _table_page(parts: dict[str, bytes], is_header: HeaderTest) -> tuple[_Page, list[str]]:
    """The first sheet that has the header, or that begins with a row of values, and the names of those before it."""
    names: list[str] = []
    widest = None
    for name, cells in _visible_sheets(parts, "string"):
        frame = trimmed(cells)
        frame = frame.select(column for column in frame.iter_columns() if column.null_count() < len(column))
        if frame.is_empty():
            continue
        page = _Page(name, frame, [[cell or "" for cell in row] for row in frame.head(SAMPLE_ROWS).rows()])
        first = list(filter(None, next(filter(any, page.rows), [])))
        if find_header(page.rows, is_header) is not None or (len(first) >= 3 and any(map(looks_like_value, first))):
            return page, names
        if widest is None or widest.frame.width < min(3, frame.width):
            widest = page
        names.append(name)
    if widest is None:
        raise InputError("The workbook's visible sheets are empty. Put the table into one, or unhide its sheet.")
    return widest, names[: names.index(widest.name)]


def _visible_sheets(
    parts: dict[str, bytes], cells_as: Literal["string", "float"], only: str | None = None
) -> Iterator[tuple[str, pl.DataFrame]]:
    import fastexcel

    try:
        reader = fastexcel.read_excel(stored_zip(parts.items()))
        for name in reader.sheet_names if only is None else [only]:
            sheet = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=cells_as)
            if sheet.visible == "visible":
                yield name, sheet.to_polars()
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
        raise InputError(f"The workbook cannot be read ({error}). Save it again, or as CSV.") from error


def _restore_digits(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    """A cell of text, such as 007, reads as the same number both ways, and so stays as it is."""
    rounded = (texts.cast(pl.Float64, strict=False) != numbers).fill_null(False)
    return numbers.cast(pl.String).zip_with(rounded, texts)


def _restore_durations(values: pl.Series, days: pl.Series) -> pl.Series:
    seconds = (days * _MILLISECONDS_A_DAY).round() / 1000
    is_duration = values.str.contains(_DURATION_AS_DATE) & days.is_not_null()
    return (seconds.cast(pl.String) + "s").zip_with(is_duration.fill_null(False), values)


def _restore_clock_times(values: pl.Series) -> pl.Series:
    early = values.str.contains(_EARLY_DATE).fill_null(False)
    if not early.any():
        return values
    moment = pl.lit(values).str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False)
    start = pl.when(moment.dt.year() == 1904).then(pl.datetime(1904, 1, 1)).otherwise(pl.datetime(1899, 12, 31))
    hours = (moment - start).dt.total_hours().clip(0)
    clock = pl.format("{}:{}", hours, moment.dt.strftime("%M:%S%.f"))
    return pl.select(pl.when(early).then(clock).otherwise(values)).to_series()
