"""The version of what is stored."""

from worker.runtime.errors import NewerFormatError

STORE_FORMAT = 2
"""The version of everything in the store. docs/architecture.md says how to change it."""


def require_known_format(version: int, what: str) -> None:
    if version > STORE_FORMAT:
        raise NewerFormatError(
            f"{what} has format {version}, and this version of apnp reads up to {STORE_FORMAT}. "
            "Upgrade apnp. Nothing was changed."
        )
