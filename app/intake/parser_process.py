"""The start of a parser process. It imports the readers only once the collector is paused."""

import multiprocessing
import os
import signal
from threading import Thread

from worker.runtime.logs import set_up_logging
from worker.runtime.settings import Settings
from worker.runtime.start_up import pause_collection, resume_collection


def prepare_parser(settings: Settings) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the API ends it, after the upload in hand
    Thread(target=_exit_with_parent, daemon=True).start()
    set_up_logging(settings.log_level)
    pause_collection()
    from app.intake.ingest import connect
    from worker.warm_up import warm_readers, warm_up

    connect(settings)
    warm_up(warm_readers)
    resume_collection()


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
