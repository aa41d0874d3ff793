"""Numbers as they are written: their marks for decimals and thousands, and digits that a float cannot hold."""

import re
from decimal import Decimal

import numpy as np
import polars as pl

from solver.files.column import Column
from solver.kernels.arrays import Float64s, Numbers

GROUP_SPACES = " '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"

_SAFE_DIGITS = 15
_LONG_FRACTION = r"[0-9.]{17,}(?:[eE][+-]?[0-9]+)?|[0-9.]+[eE]-[0-9]{3,}"
_STRING_OR_FRACTION = re.compile(
    rb'"(?:[^"\\]++|\\.)*+"|(-?[0-9]++(?:\.[0-9]++|(?=[eE]))(?:[eE][+-]?[0-9]++)?)|[0-9]++'
)


def grouped_form(separators: str, decimal: str) -> str:
    """The pattern of a number with one of the separators between its thousands."""
    return rf"^[+-]?[1-9][0-9]{{0,2}}([{separators}][0-9]{{3}})+([{decimal}][0-9]+)?$"


def plain_numbers(column: Column) -> pl.Series:
    """The texts with decimal points, and with nothing between thousands."""
    texts = column.values
    numeric = ~texts.str.contains(r"[^-+0-9.,eE]")  # a word with a stop in it says nothing about decimal marks
    if not numeric.all():
        spaced = texts.str.contains(grouped_form(GROUP_SPACES, ".,"))
        texts, numeric = texts.str.replace_all(f"[{GROUP_SPACES}]", "").zip_with(spaced, texts), numeric | spaced
    commas, points = (numeric & texts.str.contains(mark, literal=True) for mark in ",.")
    telling = texts.filter(texts.str.contains(r"\A[+-]?[0-9]{1,3}[.,][0-9]{3}[.,]"))  # as 1,200.5 or 1,200,000
    for separator, decimal, has_separator in (",", ".", commas), (".", ",", points):
        if telling.str.contains(form := grouped_form(separator, decimal)).any():
            complaint = f"does not have {separator!r} between its thousands, as other numbers do"
            column.refuse_together(has_separator & ~texts.str.contains(form), complaint)
            return texts.str.replace_all(separator, "", literal=True).str.replace(",", ".", literal=True)
    if not column.decimal_comma:
        return texts
    advice = "write numbers without thousands separators and with one kind of decimal mark"
    if commas.any() and points.any():
        column.refuse_together(commas, f"has a comma where other numbers have a point: {advice}")
    marked = commas | points
    if marked.any() and texts.filter(marked).str.contains(grouped_form(".,", ".,")).all():
        column.refuse_together(marked, f"could be thousands or a fraction: {advice}, or add a fourth decimal to one")
    return texts.str.replace(",", ".", literal=True)


def refuse_rounded(column: Column, texts: pl.Series, reals: Float64s) -> None:
    """Refuse different numbers that have become one float, and tiny ones that have become 0."""
    rounded = np.zeros(len(reals), np.bool_)
    zeros = np.flatnonzero(reals == 0)
    rounded[zeros] = texts.gather(zeros).str.contains(r"^[^eE]*[1-9]").to_numpy()
    rounded[_merged(texts, reals)] = True
    cure = "write the times as whole numbers or timestamps, or round them"
    column.refuse_together(rounded, f"would be rounded to equal another number in a 64-bit float: {cure}")


def has_ties(numbers: Numbers) -> bool:
    ordered = np.sort(numbers)
    return bool((ordered[1:] == ordered[:-1]).any())


def _merged(texts: pl.Series, reals: Float64s) -> list[int]:
    may_differ = (texts.str.len_bytes() > _SAFE_DIGITS).any() or ((reals != 0) & (np.abs(reals) < 1e-307)).any()
    if not may_differ or not has_ties(reals):
        return []
    spellings = pl.DataFrame({"text": texts, "real": reals}).with_row_index("row")
    spellings = spellings.filter(pl.col("text").is_first_distinct(), pl.col("real") != 0)
    first: dict[float, Decimal] = {}
    tied = spellings.filter(pl.col("real").is_duplicated()).iter_rows()
    return [row for row, text, real in tied if first.setdefault(real, Decimal(text)) != Decimal(text)]


def with_exact_fractions(json: bytes) -> bytes | None:
    """The JSON with quotes around the numbers that a parser would round. None if it has no such number."""
    written = pl.Series([json.decode()]).str.extract_all(_LONG_FRACTION).explode().drop_nulls().unique()
    doubtful = written.filter(written.cast(pl.Float64, strict=False).cast(pl.String) != written)
    rounded = {text.encode() for text in doubtful if not _is_shortest(text)}

    def quoted(found: re.Match[bytes]) -> bytes:
        return b'"%b"' % found[1] if found[1] and found[1].removeprefix(b"-") in rounded else found[0]

    return _STRING_OR_FRACTION.sub(quoted, json) if rounded else None


def _is_shortest(text: str) -> bool:
    """Whether the text has the value of its float as that is printed."""
    try:
        return Decimal(text) == Decimal(repr(float(text)))
    except ArithmeticError:  # an exponent of many digits
        return False
