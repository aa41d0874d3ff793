"""The files inside a multipart body."""

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, FormParser, parse_options_header

from solver.runtime.errors import InputError
from solver.timetables.readers.labels import check_feed_count
from worker.kinds.kind import SourceFile

_ADVICE_FOR_ONE = "Send one part, named `file`, and give options in the query string."
_ADVICE_FOR_SEVERAL = "Send each file as a part named `file`, and give options in the query string."
_LONGEST_NAME = 255


def file_fields(body: bytes, content_type: str, several: bool) -> list[SourceFile]:
    """The part or parts named `file`, or the body itself if it is not multipart."""
    media_type, parameters = parse_options_header(content_type)
    boundary = parameters.get(b"boundary")
    if media_type.lower() != b"multipart/form-data" or not boundary:
        return [SourceFile(None, body)]
    advice = _ADVICE_FOR_SEVERAL if several else _ADVICE_FOR_ONE
    parts: list[SourceFile] = []

    def keep(part: Field | File) -> None:
        if part.field_name != b"file" or (parts and not several):
            raise InputError(f"The form has a part too many, {(part.field_name or b'')[:60]!r}. {advice}")
        parts.append(_source_file(part))
        check_feed_count(len(parts))

    try:
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(body) + 1}
        parser = FormParser("multipart/form-data", keep, keep, boundary=boundary, config=in_memory)
        parser.write(body)
    except FormParserError as error:
        raise InputError(f"The multipart body is not well formed ({error}). {advice}") from error
    if not parts or b"--" + boundary + b"--" not in body[-len(boundary) - 1024 :]:
        raise InputError(f"The multipart body has no whole part named `file`. {advice}")
    return parts


def _source_file(part: Field | File) -> SourceFile:
    if isinstance(part, Field):
        return SourceFile(None, part.value or b"")
    name = (part.file_name or b"").decode(errors="replace")[-_LONGEST_NAME:]
    part.file_object.seek(0)
    return SourceFile(name or None, part.file_object.read())
