"""What the reader has to say about a feed: one warning for each kind of repair."""

from collections.abc import Iterable, Sequence

import polars as pl

from solver.files.column import Column
from solver.kernels.compiled import Array
from solver.runtime.errors import MAX_EXAMPLES, Fault, InputError, Notice

_LONGEST_EXAMPLE = 200


class Report:
    def __init__(self) -> None:
        self.warnings: list[Notice] = []
        self._unreadable: dict[str, tuple[int, list[Fault]]] = {}

    def note(self, code: str, message: str, count: int, examples: Sequence[str]) -> None:
        """Add to the warning of that code, or begin it."""
        for at, earlier in enumerate(self.warnings):
            if earlier.code == code:
                both = list(dict.fromkeys([*earlier.examples, *examples]))
                self.warnings[at] = Notice(code, earlier.message, earlier.count + count, both[:MAX_EXAMPLES])
                return
        self.warnings.append(Notice(code, message, count, list(examples[:MAX_EXAMPLES])))

    def adopt(self, warnings: Iterable[Notice]) -> None:
        for warning in warnings:
            self.note(warning.code, warning.message, warning.count, warning.examples)

    def warn(self, code: str, message: str, examples: pl.Series) -> None:
        """One warning for all of `examples`, if there are any."""
        if len(examples):
            shown = examples.unique(maintain_order=True).head(MAX_EXAMPLES).cast(pl.String).fill_null("").to_list()
            self.note(code, message, len(examples), [text[:_LONGEST_EXAMPLE] for text in shown])

    def warn_rows(self, code: str, message: str, column: Column, marked: Array) -> None:
        """The same, with the rows' places as the examples."""
        rows = marked.nonzero()[0]
        if len(rows):
            places = [column.place(row).split(", column")[0] for row in rows[:MAX_EXAMPLES].tolist()]
            self.note(code, message, len(rows), places)

    def warn_unreadable(self, code: str, message: str, count: int, faults: list[Fault]) -> None:
        """A warning whose faults also explain a later refusal of their file."""
        self.note(code, message, count, list(map(str, faults)))
        file = faults[0].where.split(",")[0]
        earlier_count, earlier = self._unreadable.get(file, (0, []))
        self._unreadable[file] = earlier_count + count, earlier + faults

    def refusal(self, cause: str, files: Sequence[str], faults: Sequence[Fault] = ()) -> InputError:
        """The error for a feed that cannot be used, with all that could not be read in those files."""
        found = [self._unreadable[file] for file in files if file in self._unreadable]
        total = sum(count for count, _ in found)
        if total:
            cause += " 1 value is not usable." if total == 1 else f" {total:,} values are not usable."
        return InputError(cause, [*(fault for _, listed in found for fault in listed), *faults])

    def warn_unused_file(self, file: str, error: InputError) -> None:
        cause = str(error.faults[0]) if error.faults else f"{file}: {error.detail}"
        self.note("file-unreadable", "Files that cannot be read, and that no journey needs, were left out.", 1, [cause])
