"""Reading one feed or several, from a bundle or from several files."""

from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solver.files.containers import Source
from solver.files.document import Document
from solver.files.encoding import NO_ENCODINGS, Encodings
from solver.files.options import FileOptions
from solver.runtime.errors import InputError
from solver.runtime.limits import Limits
from solver.timetables.gtfs.reading import read_feed
from solver.timetables.model.merging import merge_feeds
from solver.timetables.model.tables import Tables
from solver.timetables.model.timetable import TimetableModel
from solver.timetables.osm.pbf import Pbf, is_extract
from solver.timetables.osm.reading import with_streets
from solver.timetables.readers.bundles import FoundFeed, Unpacking
from solver.timetables.readers.extracts import NEEDS_FEED, begins_as_extract, check_extract_size, is_named_pbf
from solver.timetables.readers.labels import check_labels, label_of, naming_feed

_COUNTED = {
    "max_vertices": "stops",
    "max_edges": "calls",
    "max_hops": "hops that frequencies.txt expands to",
    "max_walks": "pairs of stops in transfers.txt",
}


class NamedSource(NamedTuple):
    name: str | None  # plain bytes have none
    source: Source
    encodings: Encodings = NO_ENCODINGS


def read_zip(document: Document, unpacked_bytes: int) -> TimetableModel:
    """A zip that is a feed, or that holds several. `unpacked_bytes` were spent on reaching it."""
    unpacking = Unpacking(document.limits)
    unpacking.count_bytes(unpacked_bytes)
    return _read(unpacking.feeds_in(document, name=None), unpacking, document.limits)


def read_files(files: Sequence[NamedSource], limits: Limits, options: FileOptions) -> TimetableModel:
    """Several files, of which each is a feed, holds some, or is the streets."""
    unpacking, found = Unpacking(limits), []
    feeds = [file for file in files if not _take_streets(file, unpacking, limits)]
    if len(feeds) > 1:
        check_labels([file.name for file in feeds])
    for name, source, encodings in sorted(feeds, key=lambda file: label_of(file.name)):
        with naming_feed(label_of(name)) if len(feeds) > 1 else nullcontext():
            document = Document(source, limits, options, encodings)
            if isinstance(source, bytes) and document.data is not source:  # it was compressed once more
                unpacking.count_bytes(len(document.data))
            if len(feeds) == 1 and (document := document.unzipped).format != "zip":
                raise InputError(NEEDS_FEED)
            found += unpacking.feeds_in(document, name)
    return _read(found, unpacking, limits)


def _take_streets(file: NamedSource, unpacking: Unpacking, limits: Limits) -> bool:
    """Whether the file is an extract, by its name or by its first bytes."""
    name, source, _ = file
    if isinstance(source, bytes):
        if not is_named_pbf(name) and not is_extract(source):
            return False
    else:
        path = Path(source)
        if not path.is_file() or not (is_named_pbf(name) or begins_as_extract(path)):
            return False
        check_extract_size(path.stat().st_size, limits)
        source = path.read_bytes()
    unpacking.extracts.add(name, source)
    return True


def _read(found: list[FoundFeed], unpacking: Unpacking, limits: Limits) -> TimetableModel:
    if not found:
        raise InputError(NEEDS_FEED)
    streets = None if unpacking.extracts.data is None else Pbf(unpacking.extracts.data)  # refused first, if cut short
    if len(found) == 1:
        model = read_feed(found[0].open())
    else:
        check_labels([feed.name for feed in found])
        unpacking.count_bytes(sum(feed.table_bytes for feed in found))
        model = merge_feeds(_read_each(found, limits), limits)
    model = TimetableModel(model.tables, model.timing, limits, [*unpacking.warnings, *model.warnings])
    return model if streets is None else with_streets(model, streets)


def _read_each(found: list[FoundFeed], limits: Limits) -> dict[str, TimetableModel]:
    """By label, in order. Reading stops at the feed that takes a sum past its limit."""
    models = {}
    sums: Counter[str] = Counter()
    for feed in sorted(found, key=lambda feed: label_of(feed.name)):
        label = label_of(feed.name)
        with naming_feed(label):
            models[label] = read_feed(feed.open())
        sums.update(_amounts(models[label].tables))
        for limit, what in _COUNTED.items():
            limits.check(limit, sums[limit], f"{what} in the feeds together")
    return models


def _amounts(tables: Tables) -> dict[str, int]:
    """By limit, what one feed takes of it."""
    start_counts = np.bincount(tables.starts["trip"].to_numpy(), minlength=len(tables.trips))
    connections = start_counts * (tables.trips["call_count"].to_numpy() - 1)
    return {
        "max_vertices": len(tables.stops),
        "max_edges": len(tables.calls),
        "max_hops": int(connections[tables.trips["has_frequencies"].to_numpy()].sum()),
        "max_walks": len(tables.rules),
    }
