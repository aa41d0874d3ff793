"""A feed's label, which comes from the name of its file or folder."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath

from solver.runtime.errors import Fault, InputError, LimitError, shown
from solver.timetables.model.feeds import id_prefix

MOST_FEEDS = 500
COMPRESSED = (".gz", ".bz2", ".xz")
_LONGEST_LABEL = 255


def label_of(name: str | None) -> str:
    """The last part of a path, without its extension. It is empty if there is none."""
    path = PurePosixPath((name or "").replace("\\", "/"))
    if path.suffix.lower() in COMPRESSED:
        path = path.with_suffix("")
    return "" if path.name.lower() == ".zip" else path.stem.strip()


def check_feed_count(count: int) -> None:
    if count > MOST_FEEDS:
        raise LimitError(f"Too many feeds: a timetable is made of at most {MOST_FEEDS}. Leave some out.")


def check_labels(names: Sequence[str | None]) -> None:
    """Refuse the names of files or folders whose labels could not keep the feeds' ids apart."""
    check_feed_count(len(names))
    faults, earlier = [], list[str]()
    for number, name in enumerate(names, 1):
        label = label_of(name)
        if flaw := _flaw_of(label, earlier):
            faults.append(Fault(shown(name) if name else f"file {number}", flaw))
        earlier.append(label)
    if faults:
        cause = "Each of several feeds needs a label of its own, which is its name without the extension."
        raise InputError(f"{cause} Give the files or folders different names.", faults)


@contextmanager
def naming_feed(label: str) -> Iterator[None]:
    """Make the errors of one feed among several say which it is."""
    try:
        yield
    except InputError as error:
        faults = [Fault(f"{label}, {fault.where}", fault.message) for fault in error.faults]
        remedy = None if error.remedy and error.remedy.code == "maybe-graph" else error.remedy
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise kind(f"Feed {shown(label)}: {error.detail}", faults, remedy) from error


def _flaw_of(label: str, earlier: list[str]) -> str | None:
    if not label:
        return "has no name"
    if len(label) > _LONGEST_LABEL or not "".join(label.split()).isprintable():
        return f"has a name of over {_LONGEST_LABEL} characters, or with characters that cannot be shown"
    if label in earlier:
        return f"has the label {shown(label)}, as another feed does"
    for other in earlier:
        if label.startswith(id_prefix(other)) or other.startswith(id_prefix(label)):
            return f"has a label whose ids could be taken for those of {shown(other)}"
    return None
