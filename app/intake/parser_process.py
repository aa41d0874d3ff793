"""The start of a parser process. It imports the readers only once the collector is paused."""

from worker.runtime.logs import set_up_logging
from worker.runtime.settings import Settings
from worker.runtime.start_up import end_with_parent, pause_collection, resume_collection


def prepare_parser(settings: Settings) -> None:
    end_with_parent()
    set_up_logging(settings.log_level)
    pause_collection()
    from app.intake.ingest import connect
    from worker.compiling import is_compiled
    from worker.warm_up import warm_readers

    connect(settings)
    if is_compiled():  # or else an upload would wait for the kernels of all readers
        warm_readers()
    resume_collection()
