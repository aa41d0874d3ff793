"""Text tables separated by comma, semicolon, tab, bar or spaces."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

import numpy as np
import polars as pl

from solver.files.bad_rows import BadRows
from solver.files.column import Column
from solver.files.comments import are_rows, blank_comments, could_be_row
from solver.files.quotes import requote
from solver.files.sheet import SAMPLE_ROWS, HeaderTest, Sheet, find_header, plain_name, title_warnings, trimmed
from solver.files.values import looks_like_value
from solver.kernels.arrays import Bools, UInt8s
from solver.kernels.compiled import kernel
from solver.runtime.errors import MAX_EXAMPLES, MAX_FAULTS, Fault, InputError, Notice, Remedy, fault_at
from solver.runtime.lazy import cached_property

_NEWLINE, _SPACE, _QUOTE = b'\n "'
_SEPARATORS = "\t;,| "
_SEPARATOR_LINE = re.compile(rb'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_WORD = r'"(?:[^"]|"")*"|[^ \t]+'
_MAX_WIDTH = 2000
_MOST_REMARKS = 10_000
_MAX_LINE_BYTES = 100_000


class DelimitedSheet(Sheet):
    """`text` is UTF-8 with newlines. `file` names it in messages, where it is one of several."""

    def __init__(self, text: bytes, is_header: HeaderTest, comments: bool = False, file: str = "") -> None:
        self._prefix = f"{file}, " if file else ""
        self.warnings = []
        declared = _SEPARATOR_LINE.match(text)
        text = text[declared.end() :] if declared else text
        remarks: list[str] = []
        if comments:
            text, remarks = _without_comments(text, is_header)
        first, lines = _first_lines(text)
        self.separator = declared[1].decode("latin-1") if declared else _choose_separator(lines, is_header)
        if self.separator not in _SEPARATORS:
            raise fault_at(f"{self._prefix}line 1", "the separator must be a comma, semicolon, tab, bar or space")
        rows = [_split(line, self.separator) for line in lines]
        at = find_header(rows, is_header)
        self.titles = () if at is None else _titles(lines[at], self.separator)
        self.header = None if at is None else list(map(plain_name, self.titles))
        self.sample = rows if at is None else rows[at + 1 :]
        start = 0 if at is None else first[at].end() + 1
        tail = text[-1000:]  # empty rows at the end are common, and dear to filter out later
        stop = len(text) - max(0, len(tail) - len(tail.rstrip(b"\n")) - 1)
        self._body, self._first_line = text[start:stop], text.count(b"\n", 0, start) + 1
        self.warnings += title_warnings(rows[: at or 0])
        self._requote()
        self.width = len(self.header) if self.header else _usual_width(self.sample)
        if self.width > _MAX_WIDTH:
            cause = f"{self._prefix}The first rows have over {_MAX_WIDTH:,} columns."
            raise InputError(cause, remedy=Remedy("line-ends-lost"))
        if remarks:
            self._read_comments(remarks, text.count(b"\n", 0, first[0].start()) if first else 0, is_header)

    def read(self, positions: Sequence[int], bad_rows: BadRows | None = None) -> list[Column]:
        self._refuse_unclosed(bad_rows)
        # One column more than there should be shows rows that are too long.
        wanted = sorted({0, *positions, self.width})
        frame = self._read_frame(wanted)
        if self._body and _may_need_trimming(np.frombuffer(self._body, np.uint8), np.uint8(ord(self.separator))):
            frame = trimmed(frame)
        filled = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        surplus = Column(frame[str(self.width)], self._place)
        if surplus.values.null_count() < len(frame):
            complaint = f"is one value more than the {self.width} columns: quote names that hold the separator"
            too_long = surplus.values.is_not_null().to_numpy()
            if bad_rows is None:
                surplus.refuse(too_long, complaint)
            else:
                bad_rows.note(int(too_long.sum()), surplus.faults(np.flatnonzero(too_long), complaint))
                filled = filled & ~too_long
        return [self._column(frame[str(position)], position, filled) for position in positions]

    def _requote(self) -> None:
        requoted = requote(self._body, self.separator)
        self._unclosed = requoted.unclosed
        if requoted.text is not self._body:
            self._body = requoted.text
            self.sample = [_split(line, self.separator) for line in _first_lines(self._body)[1]]
        if requoted.guessed:
            message = "Quote marks that neither enclose a value nor are doubled were kept as part of the value."
            examples = list(map(self._line, requoted.guessed[:MAX_EXAMPLES]))
            self.warnings.append(Notice("stray-quotes", message, len(requoted.guessed), examples))

    def _refuse_unclosed(self, bad_rows: BadRows | None) -> None:
        count = len(self._unclosed)
        faults = [Fault(self._line(line), "a quote is not closed") for line in self._unclosed[:MAX_FAULTS]]
        if bad_rows is not None:
            bad_rows.note(count, faults)
        elif faults:
            rows = "1 row" if count == 1 else f"{count:,} rows"
            raise InputError(f"A quote is not closed in {rows}, starting at {faults[0].where}. Close it.", faults)

    def _column(self, values: pl.Series, position: int, filled: Bools) -> Column:
        label = self.label(position)
        may_have_comma = (b'"' if self.separator == "," else b",") in self._body
        decimal_comma = self.separator == ";" or (may_have_comma and _has_comma(values))
        return Column(values, lambda row: f"{self._place(row)}, column {label}", decimal_comma).rows(filled)

    def _read_comments(self, remarks: list[str], lines_before_rows: int, is_header: HeaderTest) -> None:
        self.comments = remarks[:lines_before_rows]
        # SNAP and numpy.savetxt write the header as the last comment before the rows.
        for separator in self.separator, " ":
            titles = _split(self.comments[-1].lstrip("#% \t"), separator) if self.comments else []
            names = list(map(plain_name, titles))
            if self.header is None and len(names) == self.width and is_header(names):
                self.header, self.titles = names, titles
        edges = [
            remark for remark in remarks[:_MOST_REMARKS] if could_be_row(_split(remark, self.separator), self.width)
        ]
        if edges:
            message = "Lines that start with # or % were left out as comments. Quote such names to keep them."
            self.warnings.append(Notice("comments-skipped", message, len(edges), [edge[:80] for edge in edges[:3]]))

    def _read_frame(self, positions: list[int]) -> pl.DataFrame:
        body, separator = self._body, self.separator
        if not body or body.isspace():
            return pl.DataFrame(schema=dict.fromkeys(map(str, positions), pl.String))
        if separator == " " and _is_unevenly_spaced(body):
            return _read_words(body, positions)
        if body.startswith(b"x"):  # polars would take a name such as x^2 for the start of a zlib stream
            body = codecs.BOM_UTF8 + body
        try:
            return pl.read_csv(
                body,
                has_header=False,
                separator=separator,
                schema=dict.fromkeys(map(str, range(self.width + 1)), pl.String),
                columns=positions,
                truncate_ragged_lines=True,
                missing_columns="insert",
                extra_columns="ignore",
            )
        except pl.exceptions.PolarsError as error:
            raise InputError(f"{self._prefix}The rows cannot be split into values ({error}).") from error

    def _place(self, row: int) -> str:
        starts = self._row_starts
        return self._line(starts[row] if row < len(starts) else row)

    def _line(self, line_of_body: int) -> str:
        return f"{self._prefix}line {self._first_line + line_of_body}"

    @cached_property
    def _row_starts(self) -> list[int]:
        """Each row's line, where quoted values may span lines. Worked out only for a message."""
        if b'"' not in self._body or self.separator == " ":
            return []
        reader = csv.reader(io.StringIO(self._body.decode()), delimiter=self.separator)
        try:
            return [0, *(reader.line_num for _ in reader)]
        except csv.Error:
            return []


def _first_lines(text: bytes) -> tuple[list[re.Match[bytes]], list[str]]:
    """The first lines that hold a value: where they are, and their text."""
    found = list(islice(re.finditer(rb"(?m)^[^\n]*[^\s,;|\"][^\n]*", text), SAMPLE_ROWS))
    return found, [match[0][:_MAX_LINE_BYTES].decode(errors="ignore") for match in found]


def _has_comma(values: pl.Series) -> bool:
    return bool(values.str.contains(",", literal=True).any())


def _without_comments(text: bytes, is_header: HeaderTest) -> tuple[bytes, list[str]]:
    blanked, remarks = blank_comments(text)
    tight = [remark for remark in remarks[:_MOST_REMARKS] if remark[1:2].strip()][:SAMPLE_ROWS]
    if not tight:
        return blanked, remarks
    first, lines = _first_lines(blanked)
    separator = _choose_separator(lines + tight * (len(lines) < 2), is_header)
    rows, marked = ([_split(line, separator) for line in part] for part in (lines, tight))
    at = find_header(rows, is_header)
    width = _usual_width(rows or marked) if at is None else len(rows[at])
    marked = [cells for cells in marked if could_be_row(cells, width)]
    rows = rows if at is None else rows[at + 1 :]
    last_line = text.count(b"\n", 0, text.rfind(tight[-1].encode()))
    all_on_top = bool(first) and last_line < blanked.count(b"\n", 0, first[0].start())
    # Between spaces, a few words and a number have the shape of a row too.
    may_be_prose = separator == " " and (all_on_top or all(looks_like_value(row[0]) for row in rows))
    if marked and not (all_on_top and at is not None) and are_rows(marked, rows, blanked, may_be_prose):
        return blank_comments(text, separator)
    return blanked, remarks


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [_unquote(word) for word in re.findall(_WORD, line)]
    return [
        cell.strip()
        for cell in next(csv.reader([line[:_MAX_LINE_BYTES]], delimiter=separator, skipinitialspace=True), [])
    ]


def _titles(line: str, separator: str) -> list[str]:
    requoted = requote(line.encode(), separator)
    return _split(line if requoted.unclosed else requoted.text.decode().removesuffix("\n"), separator)


def _unquote(word: str) -> str:
    return word[1:-1].replace('""', '"') if len(word) > 1 and word[0] == word[-1] == '"' else word


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(int(np.flatnonzero([True, *map(bool, row)])[-1]) for row in rows)
    return widths.most_common(1)[0][0] if widths else 0


def _choose_separator(lines: list[str], is_header: HeaderTest) -> str:
    """The first separator that shows a header, else the first that gives most rows three columns."""
    tables = {}
    for separator in filter("".join(lines).__contains__, _SEPARATORS):
        rows = tables[separator] = [_split(line, separator) for line in lines]
        at = find_header(rows, is_header)
        # A header may be typed with tabs above rows that have spaces.
        if at is not None and (separator != "\t" or all(map(_may_have_tabs, lines[at + 1 : at + 2]))):
            return separator
    widths = {separator: _usual_width(rows) for separator, rows in tables.items()}
    if any(widths.get(mark) == 2 and _joins_words(mark, lines) for mark in ";,|"):
        widths.pop(" ", None)  # two columns whose values have spaces in them
    return next((separator for least in (3, 2) for separator in widths if widths[separator] >= least), ",")


def _may_have_tabs(line: str) -> bool:
    """An open quote means that the row goes on in the next line."""
    return "\t" in line or (line.startswith('"') and line.count('"') % 2 == 1)


def _joins_words(mark: str, lines: list[str]) -> bool:
    """Whether nearly every line has the mark somewhere other than in a number or between quotes."""

    def joins(word: str) -> bool:
        return mark in word and _unquote(word) == word and not looks_like_value(word)

    return sum(any(map(joins, re.findall(_WORD, line))) for line in lines) >= 0.8 * len(lines)


def _is_unevenly_spaced(body: bytes) -> bool:
    return body.startswith(b" ") or any(mark in body for mark in (b"\t", b'"', b"  ", b"\n "))


def _read_words(body: bytes, positions: list[int]) -> pl.DataFrame:
    words = pl.Series([body.decode()]).str.split("\n").explode().str.extract_all(_WORD)
    frame = pl.DataFrame({str(position): words.list.get(position, null_on_oob=True) for position in positions})
    if b'"' not in body:
        return frame
    return frame.select(pl.all().str.replace(r'^"(.*)"$', "$1").str.replace_all('""', '"', literal=True))


@kernel
def _may_need_trimming(text: UInt8s, separator: np.uint8) -> bool:
    """Whether any value is quoted, or may start or end with white space. It costs a thirtieth of trimming."""
    found = not (_SPACE < text[0] < 128 and (_SPACE < text[-1] < 128 or text[-1] == _NEWLINE))
    for at in range(len(text) - 1):
        one, other = text[at], text[at + 1]
        one_ends, other_ends = (one == separator) | (one == _NEWLINE), (other == separator) | (other == _NEWLINE)
        one_blank, other_blank = (one <= _SPACE) | (one >= 128), (other <= _SPACE) | (other >= 128)
        found |= (one == _QUOTE) | ((one_ends != other_ends) & ((one_ends & other_blank) | (other_ends & one_blank)))
    return found
