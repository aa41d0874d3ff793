"""The options for reading any file. The command reads them for its help, so nothing heavy is imported here."""

import codecs
from dataclasses import dataclass
from typing import Annotated

from solver.runtime.errors import InputError, shown
from solver.runtime.options import Option, Options

# Python decodes bytes with these, but no file is saved in them.
_NOT_FOR_FILES = {"charmap", "idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}


@dataclass(frozen=True, kw_only=True)
class FileOptions(Options):
    encoding: Annotated[
        str | None,
        Option("The text's encoding, such as windows-1250. Default: UTF-8, or what a byte order mark says."),
    ] = None
    skip_bad_rows: Annotated[bool, Option("Leave out the rows that cannot be used, with a warning.")] = False


def codec_named(encoding: str) -> str:
    """Python's own name for a text encoding, which is the same for all of its spellings."""
    try:
        name = codecs.lookup(encoding).name
        if name not in _NOT_FOR_FILES:
            "a".encode(name)  # raises for codecs such as zlib and base64
            return name
    except (LookupError, ValueError):
        pass
    examples = "utf-8, windows-1250, iso-8859-2 or shift_jis"
    raise InputError(f"`encoding` must name a text encoding such as {examples}, not {shown(encoding)}.")
