"""The names of vertices, and their numbering."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from solver.kernels.allocation import aligned_array, read_only
from solver.kernels.arrays import Bools, Int32s, Int64s, UInt32s
from solver.kernels.compiled import kernel
from solver.runtime.errors import MAX_EXAMPLES, Notice, UnknownNameError
from solver.runtime.lazy import cached_property

Name = str | int

_FEW_NAMES, _SEARCHES = 1000, 16


class Names:
    """Distinct names in index order. Names are text: 7 and "7" are the same, and "007" is another."""

    def __init__(self, given: pl.Series) -> None:
        self.given = given  # whole numbers where a caller gave only those, otherwise text
        self._searches_left = _SEARCHES if len(given) > _FEW_NAMES else 0

    def __len__(self) -> int:
        return len(self.given)

    @cached_property
    def texts(self) -> pl.Series:
        return self.given.cast(pl.String)

    @cached_property
    def everyone(self) -> UInt32s:
        return np.arange(len(self), dtype=np.uint32)

    def text(self, index: int) -> str:
        return self._listed[index]

    def get(self, name: Name) -> int | None:
        """Among many names, the first few are searched for: a search costs far less than building the index."""
        text = str(name)
        if self._searches_left > 0 and text.isprintable():  # polars cannot take half a surrogate pair
            self._searches_left -= 1
            return self.texts.index_of(text)
        return self._index.get(text)

    def build_index(self) -> None:
        self._searches_left = 0
        _ = self._index

    def find(self, name: Name) -> int:
        """The readers trim names, so one that was typed or pasted with spaces around it is trimmed too."""
        index = self.get(name)
        if index is None and (index := self.get(str(name).strip())) is None:
            raise UnknownNameError("vertex", str(name))
        return index

    @cached_property
    def _listed(self) -> list[str]:
        return self.texts.to_list()

    @cached_property
    def _index(self) -> dict[str, int]:
        return dict(zip(self._listed, range(len(self)), strict=True))


def lookalike_warnings(names: Names) -> list[Notice]:
    """Names such as "Bern" and "BERN." stay apart, but are more often one name typed in two ways."""
    if names.given.dtype != pl.String or not names.given.cast(pl.Int64, strict=False).has_nulls():
        return []
    folded = names.given.str.normalize("NFKC").str.to_lowercase().str.strip_chars(" .")
    # A data frame writes 2 as 2.0 in a column that once had a gap.
    folded = folded.str.replace_all(r"\s+", " ").str.replace(r"^(-?[0-9]+)\.0$", "${1}")
    if folded.n_unique() == len(names):
        return []
    groups = pl.DataFrame({"name": names.given, "key": folded}).filter(pl.col("key").is_duplicated())
    alike = groups.group_by("key", maintain_order=True).agg(pl.col("name").head(3).str.join(" / "))["name"]
    message = (
        "Some names differ only in case, spacing, spelling of accents, or a final stop or `.0`. They were kept apart."
    )
    return [Notice("similar-names", message, len(alike), alike.head(MAX_EXAMPLES).to_list())]


def number_names(columns: Sequence[pl.Series]) -> tuple[Names, list[UInt32s]]:
    """Number the names in the columns in sorted order: as numbers if all are whole, else as text."""
    numbers = [_as_whole_numbers(column) for column in columns]
    whole = [column.to_numpy() for column in numbers if column is not None]
    if len(whole) == len(columns):
        distinct, indices = number_integers(whole)
        given = pl.Series(distinct)
        was_text = any(column.dtype == pl.String and len(column) for column in columns)
        return Names(given.cast(pl.String) if was_text else given), indices
    texts = [column.cast(pl.String) for column in columns]
    given = pl.concat([column.unique() for column in texts]).unique().sort()
    return Names(given), [positions_in(given, column).astype(np.uint32) for column in texts]


def positions_in(distinct: pl.Series, column: pl.Series) -> Int32s:
    """Where each text of `column` stands in `distinct`, or -1."""
    if len(distinct) == 0:
        return np.full(len(column), -1, np.int32)
    return column.cast(pl.Enum(distinct), strict=False).to_physical().cast(pl.Int32).fill_null(-1).to_numpy()


def number_integers(columns: Sequence[Int64s]) -> tuple[Int64s, list[UInt32s]]:
    """The distinct values in order, and each column as indices into them."""
    offsets = [aligned_array(column.shape, np.uint32) for column in columns]
    ranges = [_narrow(read_only(column), into) for column, into in zip(columns, offsets, strict=True) if len(column)]
    low = min((least for least, _ in ranges), default=0)
    span = max((most for _, most in ranges), default=0) - low + 1
    if span > min(4 * sum(map(len, columns)) + 1024, 2**32):
        distinct = pl.concat([pl.Series(column) for column in columns]).unique().sort()
        indices = pl.int_range(len(distinct), dtype=pl.UInt32, eager=True)
        return distinct.to_numpy(), [
            pl.Series(column).replace_strict(distinct, indices).to_numpy(writable=True).astype(np.uint32)
            for column in columns
        ]
    used = np.zeros(span, np.bool_)
    for offset in offsets:
        _mark_offsets(offset, np.uint32(low % 2**32), used)
    if not used.all():
        index_of = np.cumsum(used, dtype=np.uint32) - np.uint32(1)
        for offset in offsets:
            _replace(offset, index_of)
    return np.flatnonzero(used) + low, offsets


@kernel
def _narrow(values: Int64s, low_bits: UInt32s) -> tuple[int, int]:
    """Returns the least and the greatest value, so that the wide column is read only once."""
    least = most = values[0]
    for position in range(len(values)):
        low_bits[position] = values[position] & 0xFFFFFFFF
        least, most = min(least, values[position]), max(most, values[position])
    return least, most


@kernel
def _mark_offsets(low_bits: UInt32s, low: np.uint32, used: Bools) -> None:
    """Turn each into its offset from `low`."""
    for position in range(len(low_bits)):
        offset = np.uint32((np.int64(low_bits[position]) - np.int64(low)) & 0xFFFFFFFF)
        low_bits[position] = offset
        used[offset] = True


@kernel
def _replace(offsets: UInt32s, index_of: UInt32s) -> None:
    for position in range(len(offsets)):
        offsets[position] = index_of[offsets[position]]


def _as_whole_numbers(column: pl.Series) -> pl.Series | None:
    numbers = column.cast(pl.Int64, strict=False)
    if numbers.has_nulls():
        return None
    if column.dtype != pl.String:
        return numbers
    # "007", "+7" and "-0" read as numbers, but are other names than "7" and "0". Each is longer than those.
    written = column.str.len_bytes().to_numpy().sum(dtype=np.int64)
    return numbers if written == _shortest_length(read_only(numbers.to_numpy())) else None


@kernel
def _shortest_length(numbers: Int64s) -> int:
    """The characters that all the numbers take when written plainly."""
    length, power, longer = len(numbers), 1, len(numbers)
    for at in range(len(numbers)):
        length += numbers[at] < 0
    while longer and power < 10**18:
        power, longer = 10 * power, 0
        for at in range(len(numbers)):
            longer += (numbers[at] >= power) | (numbers[at] <= -power)
        length += longer
    return length
