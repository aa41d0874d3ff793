"""Lines that start with # or %: comments, or rows whose first name starts that way, as a hashtag does."""

import re
from collections.abc import Sequence

from solver.files.values import looks_like_value

_MARKS = ("#", "%")
_QUOTED_LINES = re.compile(rb'"(?<=[,;\t|\n]")(?:[^"\n]++|"")*+\n(?:[^"]++|"")*+"(?=[,;\t|\n]|\Z)')
_QUOTED = rb'"(?<=[,;\t|\n]")(?:[^"]++|"")*+"(?=[,;\t|\n]|\Z)'
_NAMES_LOOKED_UP = 20


def blank_comments(text: bytes, rows_by: str | None = None) -> tuple[bytes, list[str]]:
    """Empty the comment lines, so that the others keep their numbers.

    With the separator `rows_by`, a line stays if it has a name at its mark, and then that separator and a digit.
    """
    if b"#" not in text and b"%" not in text:
        return text, []
    separators = re.escape((rows_by or "").replace(" ", " \t")).encode()
    no_row = rb"(?![^\s#%%][^\n%b]*+[%b][^\n0-9]*+[0-9])" % (separators, separators) if rows_by else b""
    comment = re.compile(rb"\n[ \t]*[#%]" + no_row + rb"[^\n]*")
    text = b"\n" + text
    remarks = comment.findall(text)
    if remarks and _QUOTED_LINES.search(text):  # a line within a quoted value is no comment
        quoted_or_comment = re.compile(_QUOTED + b"|(" + comment.pattern + b")")
        remarks = list(filter(None, quoted_or_comment.findall(text)))
        text = quoted_or_comment.sub(lambda found: b"\n" if found[1] else found[0], text)
    elif remarks:
        text = comment.sub(b"\n", text)
    return text[1:], [remark.decode().strip() for remark in remarks]


def could_be_row(cells: list[str], width: int) -> bool:
    return len(cells) == width and bool(re.match(r".[^\s#%]", cells[0])) and any(map(looks_like_value, cells))


def are_rows(marked: Sequence[list[str]], rows: Sequence[list[str]], text: bytes, may_be_prose: bool) -> bool:
    """Whether the `marked` lines, which could all be rows, are so. `rows` are the first of the others in `text`.

    They are if such names occur elsewhere too, and otherwise unless someone seems to have commented rows out.
    """
    if not rows or any(cell.startswith(_MARKS) and cell[1:2].isalnum() for row in marked for cell in row[1:2]):
        return True
    if any(_is_value_in(text, row[0]) for row in marked[:_NAMES_LOOKED_UP]):
        return True
    if may_be_prose or all(looks_like_value(row[0].lstrip("#%")) for row in (*rows, *marked)):
        return False
    return not all(_is_value_in(text, row[0][1:]) for row in marked[:_NAMES_LOOKED_UP])


def _is_value_in(text: bytes, name: str) -> bool:
    written = re.escape(name.encode())
    return bool(re.search(rb'%b(?<![^\s,;|"]%b)(?![^\s,;|"])' % (written, written), text))
