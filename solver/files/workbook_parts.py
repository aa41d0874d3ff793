"""The XML inside an .xlsx workbook: its size, and the digits that a reader of cells would lose."""

import io
import re
import zipfile
from decimal import Decimal

from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.runtime.limits import Limits

_CELL_BYTES = 32
_LONG_DIGITS = rb"-?(?:[0-9]{16,40}(?:\.0*)?|[0-9](?:\.[0-9]{1,40})?[eE]\+?0?(?:1[5-9]|[2-9][0-9]|[12][0-9]{2}))"
_LONG_NUMBER = re.compile(rb"v>" + _LONG_DIGITS + rb"</")
_LONG_CELL = re.compile(
    rb'(<(?:\w+:)?c)((?: (?!t=)[\w:]+="[^"]*"| t="n")*+)'
    rb"(>(?:<(?:\w+:)?f\b[^>]*+>(?:[^<]*+</(?:\w+:)?f>)?)?<(?:\w+:)?v>)(" + _LONG_DIGITS + rb")(?=</)"
)


class WorkbookParts:
    """Numbers of 16 digits or more are turned into text, since they would be rounded on their way through a float."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        archive = open_zip(data)
        check_unpacked_size(archive.infolist(), limits)
        self.long_numbers: set[str] = set()
        self._parts: dict[str, bytes] = {}
        for member in archive.infolist():
            content = read_member(archive, member)  # also proves the stated size true
            _check_rectangle(content, limits)
            if _LONG_NUMBER.search(content):
                content = _LONG_CELL.sub(self._as_text, content)
            self._parts[member.filename] = content

    def zipped(self, styles: bool) -> bytes:
        """The workbook. Without its styles, dates and times are plain numbers of days."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, content in self._parts.items():
                if styles or name.lower() != "xl/styles.xml":
                    archive.writestr(zipfile.ZipInfo(name), content)
        return buffer.getvalue()

    def _as_text(self, cell: re.Match[bytes]) -> bytes:
        tag, attributes, opening, digits = cell.groups()
        number = Decimal(digits.decode())
        whole = number == int(number) and abs(number) < 2**63
        text = str(int(number)) if whole else digits.decode()
        self.long_numbers.add(text)
        return tag + attributes.replace(b' t="n"', b"") + b' t="str"' + opening + text.encode()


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
