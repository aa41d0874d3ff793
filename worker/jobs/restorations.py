"""Restoring a succeeded job's matrix to the cache.

A restoration is leased and retried like a job, but it has a record of its own, so the job's stays as it ended.
"""

RESTORATION_SUFFIX = ":restoration"


def restoration_of(job_id: str) -> str:
    return job_id + RESTORATION_SUFFIX


def job_behind(work_id: str) -> str:
    """The job that a message or a lease is about. These name either a job or its restoration."""
    return work_id.removesuffix(RESTORATION_SUFFIX)
