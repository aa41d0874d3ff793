"""What the command shows on a terminal."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from solver.runtime.errors import MAX_EXAMPLES, Notice


def printable(text: str, lines: bool = False) -> str:
    """Text from a file, with the characters that could steer a terminal spelled out."""
    return "".join(
        letter if letter.isprintable() or (lines and letter == "\n") else ascii(letter)[1:-1] for letter in text
    )


def print_lines(lines: Iterable[str]) -> None:
    print("\n".join(map(printable, lines)))


def warn(warnings: Iterable[Notice]) -> None:
    for warning in warnings:
        examples = f" ({'; '.join(warning.examples[:MAX_EXAMPLES])})" if warning.examples else ""
        print(printable(f"Warning: {warning.message}{examples}"), file=sys.stderr)


def warn_of(answer: Mapping[str, Any]) -> None:
    warn(Notice(**warning) for warning in answer["warnings"])


def show(answer: Mapping[str, Any], lines: Iterable[str], as_json: bool) -> None:
    warn_of(answer)
    if as_json:
        print(json.dumps(answer))
    else:
        print_lines(lines)


@contextmanager
def progress_bar(task: str) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, where that is a terminal. It goes away when the work is done."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        row = bar.add_task(task, total=None)
        yield lambda fraction: bar.update(row, total=1, completed=fraction)
