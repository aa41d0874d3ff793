"""Checking the command's arguments. No error repeats one, since it may hold a secret."""

import re
import sys
from collections.abc import Iterable
from urllib.parse import quote

import httpx

_HEADER = re.compile(r"([\w!#$%&'*+.^`|~-]+):[ \t]*([\t -~]*)", re.ASCII)
_TIMETABLE_PATH = re.compile(r".*/timetables/[^/]+")


def read_url(given: str, what: str) -> httpx.URL:
    try:
        url = httpx.URL(given.strip())
        is_usable = url.scheme in ("http", "https") and bool(url.host) and 0 <= (url.port or 0) <= 65535
    except (httpx.InvalidURL, ValueError):
        is_usable = False
    if not is_usable:
        sys.exit(f"apnp: {what} must be a well-formed address that starts with http:// or https://.")
    return url


def source_url(timetable: httpx.URL, source: str, feed: str | None, max_age: int) -> httpx.URL:
    path = timetable.raw_path.decode().rstrip("/")
    if timetable.query or not _TIMETABLE_PATH.fullmatch(path):
        sys.exit("apnp: --to must be a timetable's address, which ends with /v1/timetables/ID.")
    if not source.strip(".") or "/" in source:
        sys.exit("apnp: --source must be a name, such as trips or alerts.")
    options = {"max_age": str(max_age)} | ({"feed": feed} if feed else {})
    return timetable.copy_with(raw_path=f"{path}/live/{quote(source)}".encode()).copy_merge_params(options)


def read_headers(lines: Iterable[str]) -> httpx.Headers:
    headers = []
    for number, line in enumerate(filter(None, map(str.strip, lines)), 1):
        match = _HEADER.fullmatch(line)
        if match is None:
            sys.exit(f'apnp: Header {number} must have the form "Name: value", in ASCII and on one line.')
        headers.append((match[1], match[2]))
    return httpx.Headers(headers)


def read_key(given: str, variable: str, target: httpx.URL) -> str | None:
    key = given.strip()
    if not (key.isascii() and key.isprintable()):
        sys.exit(f"apnp: {variable} must be one key, in ASCII.")
    if key and target.userinfo:
        sys.exit(f"apnp: Give either {variable} or a password in --to: a request can carry only one of them.")
    return key or None
