"""`apnp follow`."""

import os
import sys
from datetime import UTC, datetime
from typing import Annotated

import typer

from app.cli.terminal import printable

KEY_VARIABLE = "APNP_FOLLOW_KEY"
HEADERS_VARIABLE = "APNP_FOLLOW_HEADERS"

# Extra arguments are refused by `follow` itself, since the usual error would print them, and one may be a secret.
CONTEXT_SETTINGS = {"allow_extra_args": True}


def follow(
    context: typer.Context,
    url: Annotated[str, typer.Argument(metavar="URL", envvar="APNP_FOLLOW_URL", help="The live feed to poll.")],
    to: Annotated[str, typer.Option(metavar="URL", help="Such as http://127.0.0.1:8000/v1/timetables/ALIAS.")],
    source: Annotated[str, typer.Option(help="The feed's name in the service. Give each feed its own.")] = "trips",
    every: Annotated[float, typer.Option(min=0.1, max=86400, help="Seconds from one poll to the next.")] = 15,
    header: Annotated[
        list[str] | None,
        typer.Option(help=f'"Name: value", for the feed alone. Repeat it, or list them in {HEADERS_VARIABLE}.'),
    ] = None,
    feed: Annotated[str | None, typer.Option(help="Of several feeds, the label of the one whose ids it uses.")] = None,
    max_age: Annotated[int, typer.Option(min=0, help="Seconds until a message lapses. 0 is never.")] = 600,
    timeout: Annotated[float, typer.Option(min=0.1, max=3600, help="Seconds that a whole answer may take.")] = 30,
    max_bytes: Annotated[int, typer.Option(min=1, help="The largest message to fetch.")] = 64 << 20,
) -> None:
    """Poll a live feed and pass it on to a timetable. APNP_FOLLOW_KEY holds the service's key, if it needs one."""
    from app.cli.following.arguments import read_headers, read_key, read_url, source_url
    from app.cli.following.exchanges import Failure
    from app.cli.following.feed import Feed
    from app.cli.following.polling import Follower, run_until_stopped
    from app.cli.following.service import Service

    if context.args:
        sys.exit('apnp: `follow` takes one URL. Put quotes around a header, as in --header "Name: value".')
    if max_age and not every <= max_age / 2:
        sys.exit("apnp: --every may be at most half of --max-age, or messages would lapse between polls.")
    headers = read_headers([*os.environ.get(HEADERS_VARIABLE, "").splitlines(), *(header or [])])
    target = source_url(read_url(to, "--to"), source, feed, max_age)
    key = read_key(os.environ.get(KEY_VARIABLE, ""), KEY_VARIABLE, target)
    publisher = Feed(read_url(url, "The feed's URL"), headers, timeout, max_bytes)
    try:
        run_until_stopped(Follower(publisher, Service(target, key, timeout), every, max_age, _log))
    except Failure as failure:
        sys.exit(f"apnp: {printable(str(failure))}")


def _log(text: str) -> None:
    """Not through `logging`: once that is set up, httpx logs every URL whole."""
    print(f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} {printable(text)}", file=sys.stderr, flush=True)
