"""A block of a study as the bytes that the cache holds: a zip of compressed Arrow tables."""

import io
import zipfile

import polars as pl

from solver.matrix.studies import Tally


def pack(tally: Tally) -> memoryview:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, table in tally.items():
            member = io.BytesIO()
            table.write_ipc(member, compression="zstd")
            archive.writestr(name, member.getbuffer())
    return buffer.getbuffer()


def unpack(data: bytes) -> Tally | None:
    """None if the checksums fail: the block left the cache, or was written again, while it was being read."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return {name: pl.read_ipc(archive.read(name)) for name in archive.namelist()}
    except (zipfile.BadZipFile, ValueError):
        return None
