"""The garbage collector at a process's start."""

import gc


def pause_collection() -> None:
    """Imports make no garbage, and looking for some takes a fifth of their time."""
    gc.disable()


def resume_collection() -> None:
    """What exists by now is set aside, or each full collection would walk it, which shows in the slowest requests."""
    gc.freeze()
    gc.enable()
