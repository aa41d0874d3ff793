"""The source of a timetable that includes the feeds and streets of stored ones."""

from collections.abc import Iterator, Sequence
from itertools import count

from solver.files.options import codec_named
from solver.runtime.errors import InputError, shown
from solver.runtime.limits import Limits
from solver.timetables.osm.pbf import is_extract
from solver.timetables.readers.extracts import is_named_pbf
from solver.timetables.readers.labels import label_of
from worker.kinds.kind import SourceFile
from worker.store.connections import Connections
from worker.store.entries import Entry
from worker.store.sources import Source


def joined(sent: Source, entries: Sequence[Entry], connections: Connections, limits: Limits) -> Source:
    """What was sent, with the sources of `entries`. Streets that were sent take the place of theirs."""
    if scenario := next((entry for entry in entries if entry.base_id is not None), None):
        raise InputError(f"{shown(_name_of(scenario))} is a scenario, which has no feed of its own. Include its base.")
    size = sum(sum(entry.require_source().sizes) for entry in entries)
    limits.check("max_unpacked_bytes", size, "bytes in the timetables that are included")
    stored = [entry.require_source().fetch(connections.store) for entry in entries]
    files = [file for file in sent.files if file.content or file.name]
    sources = stored if all(map(_is_streets, files)) and not sent.reading_options["encoding"] else [*stored, sent]
    has_streets = any(map(_is_streets, files))
    for entry, source in zip(entries, stored, strict=True):
        for file in source.files:
            if any(file.content == other.content for other in files) or (has_streets and _is_streets(file)):
                continue
            if _is_streets(file):
                files.append(SourceFile(f"the streets of {_name_of(entry)}.osm.pbf", file.content))
            else:
                taken = {label_of(other.name) for other in files if not _is_streets(other)}
                label = next(each for each in _labels(file.name or _name_of(entry)) if each not in taken)
                files.append(SourceFile(f"{label}.zip", file.content))
    options = {
        "encoding": _common_encoding(sources),
        "skip_bad_rows": any(source.reading_options.get("skip_bad_rows") for source in [sent, *stored]),
    }
    return Source(files, options, {digest: codec for source in stored for digest, codec in source.encodings.items()})


def _name_of(entry: Entry) -> str:
    return str(entry.stored_record["name"] or entry.id)


def _is_streets(file: SourceFile) -> bool:
    return is_named_pbf(file.name) or is_extract(file.content)


def _labels(name: str) -> Iterator[str]:
    """Many feeds are published as gtfs.zip, and a stored one cannot be given another name."""
    label = label_of(name) or "feed"
    yield label
    yield from (f"{label}-{number}" for number in count(2))


def _common_encoding(sources: Sequence[Source]) -> str | None:
    given = [source.reading_options.get("encoding") for source in sources]
    if len(codecs := {codec_named(name or "utf-8") for name in given}) > 1:
        raise InputError(
            f"The feeds are in different encodings ({', '.join(sorted(codecs))}), and one must serve for all. "
            "Save them as UTF-8, and send them again."
        )
    return next(filter(None, given), None)
