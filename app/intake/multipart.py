"""The file inside a multipart body."""

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, FormParser, parse_options_header

from solver.errors import InputError

_ADVICE = "Send one part, named `file`, and give options in the query string."


def file_field(body: bytes, content_type: str) -> bytes:
    """The part named `file`, or the body itself if it is not multipart."""
    media_type, parameters = parse_options_header(content_type)
    boundary = parameters.get(b"boundary")
    if media_type.lower() != b"multipart/form-data" or not boundary:
        return body
    parts: list[bytes] = []

    def keep(part: Field | File) -> None:
        if part.field_name != b"file" or parts:
            raise InputError(f"The form has a part too many, {(part.field_name or b'')[:60]!r}. {_ADVICE}")
        if isinstance(part, File):
            part.file_object.seek(0)
        parts.append(part.file_object.read() if isinstance(part, File) else part.value or b"")

    try:
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(body) + 1}
        parser = FormParser("multipart/form-data", keep, keep, boundary=boundary, config=in_memory)
        parser.write(body)
    except FormParserError as error:
        raise InputError(f"The multipart body is not well formed ({error}). {_ADVICE}") from error
    if not parts or b"--" + boundary + b"--" not in body[-len(boundary) - 1024 :]:
        raise InputError(f"The multipart body has no whole part named `file`. {_ADVICE}")
    return parts[0]
