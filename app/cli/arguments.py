"""The arguments that the commands which ask a timetable one question share."""

from pathlib import Path
from typing import Annotated

import typer

Files = Annotated[list[Path], typer.Argument(help="A timetable or several GTFS feeds; - for standard input.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the whole answer, as the API gives it.")]
LiveFiles = Annotated[
    list[Path] | None, typer.Option(help="A file of GTFS-Realtime or plain updates. Repeat it for several.")
]
