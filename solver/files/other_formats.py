"""Formats that are not read, told by their first bytes so that a refusal can name them."""

import re
from collections.abc import Sequence

from solver.runtime.errors import InputError

_HEAD_BYTES = 4096
_SAVE = "Save it as CSV, .xlsx, Parquet or JSON; gzip is fine."
_EXPORT = "Export its layer as GeoJSON or CSV."
_UNPACK = "Unpack it, and use the file inside or make a zip."
_NO_TABLE = "Send the table or the feed itself."
_MARKUP = rb"(?i:(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)*+%b)"

_FORMATS = (
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook", _SAVE),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a zstd archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"(?=.{0,256}\x00).{257}ustar[\x00 ]", "a tar archive", _UNPACK),
    (rb"%PDF-", "a PDF", _SAVE),
    (rb"\{\\rtf", "a rich text document", "Save it as plain text."),
    (rb"\x89PNG", "a PNG image", _NO_TABLE),
    (rb"\xff\xd8\xff", "a JPEG image", _NO_TABLE),
    (rb"GIF8[79]a(?=.{0,999}\x00)", "a GIF image", _NO_TABLE),
    (rb"II\*\x00|MM\x00\*", "a TIFF image", _NO_TABLE),
    (rb"RIFF....WEBP", "a WebP image", _NO_TABLE),
    (rb"SQLite format 3\x00", "an SQLite database", "Export its table as CSV."),
    (rb"\x00\x00\x27\x0a", "a part of a shapefile", "For points, zip it together with its .shx, .dbf and .prj."),
    (
        rb"\x00\x00\x00.\x0a\x09OSMHeader",
        "an extract of OpenStreetMap",
        "It gives streets to a GTFS feed, so send it together with one.",
    ),
    (rb"ARROW1\x00", "an Arrow or Feather file", _SAVE),
    (rb"\x89HDF", "an HDF5 file", _SAVE),
    (rb"\x93NUMPY", "a numpy array", _SAVE),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", _SAVE),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file that it stands for, with `git lfs pull`."),
    (
        _MARKUP % rb"(?:<!doctype\s+html|<(?:html|head|body)\b[^>]*>(?![,;|])(?![ \t]+<\w+>[ \t]+\d))",
        "an HTML page",
        "A download may have given an error or a login page. Check its address, and fetch the data again.",
    ),
    (_MARKUP % rb"<(?:graphml|gexf)\b", "GraphML or GEXF", "Save its edges as CSV or as node-link JSON."),
    (_MARKUP % rb"<(?:kml|gpx)\b", "KML or GPX", _EXPORT),
    (rb"(?:\xef\xbb\xbf)?\s*<\?xml\s", "XML", f"It may be the error message of a download. {_NO_TABLE}"),
)
_ZIPPED = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a document of Numbers or Pages",
}


def refuse_other_formats(data: bytes) -> None:
    for start, what, cure in _FORMATS:
        if re.match(start, data[:_HEAD_BYTES], re.DOTALL):
            raise InputError(f"The file is {what}. {cure}")


def refuse_other_documents(members: Sequence[str]) -> None:
    """The same for formats that are zips, by the names of their members."""
    for member, what in _ZIPPED.items():
        if member in members:
            raise InputError(f"The file is {what}. {_SAVE}")
