"""When to poll, when to send, and when to stop."""

import asyncio
import random
import signal
import time
from collections.abc import Callable
from contextlib import suppress

from app.cli.following.exchanges import Failure
from app.cli.following.feed import Feed, Message
from app.cli.following.service import Service

_LONGEST_BACKOFF = 120
_LONGEST_SILENCE = 300  # even a message that never lapses is sent again, in case the service has lost it


class Follower:
    def __init__(self, feed: Feed, service: Service, every: float, max_age: int, log: Callable[[str], None]) -> None:
        self._log = log
        self._feed = feed
        self._service = service
        self._every = every
        self._renewal = min(max_age / 2 or _LONGEST_SILENCE, _LONGEST_SILENCE)
        self._sent: Message | None = None
        self._sent_at = 0.0

    async def run(self) -> None:
        self._log(f"Following {self._feed.host} every {self._every:g} s, for {self._service.host}.")
        backoff = self._every
        while True:
            started = time.monotonic()
            try:
                await self._pass_on()
            except Failure as failure:
                if failure.is_final:
                    raise
                # Spread a little, so that followers that failed together do not come back together.
                wait = max(backoff * random.uniform(1, 1.2), failure.retry_after)
                backoff = max(min(2 * backoff, _LONGEST_BACKOFF), self._every)
                self._log(f"{failure} Trying again in {wait:.1f} s.")
            else:
                wait = started + self._every - time.monotonic()
                backoff = self._every
            await asyncio.sleep(wait)

    async def _pass_on(self) -> None:
        """Only what the feed has just vouched for is sent, so the delays of a feed that is down do lapse."""
        now = time.monotonic()
        is_due = self._sent is not None and now + self._every - self._sent_at >= self._renewal
        message = await self._feed.fetch(whole=is_due)
        if message == self._sent and not is_due:
            return
        self._sent = None  # after a failure, the service may hold either
        outcome = await self._service.send(message)
        self._sent, self._sent_at = message, now
        self._log(f"Sent {len(message.body):,} bytes: {outcome}.")


def run_until_stopped(follower: Follower) -> None:
    """Raises the `Failure` that is final, if there is one."""

    async def run() -> None:
        task = asyncio.create_task(follower.run())
        for stop in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(stop, task.cancel)
        with suppress(asyncio.CancelledError):
            await task

    asyncio.run(run())
