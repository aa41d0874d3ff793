"""An upload's stored form: a zip of JSON, .npy arrays and Arrow tables, with no pickle."""

import io
import json
import zipfile
from typing import Any

import numpy as np
import polars as pl

Parts = dict[str, Any]
"""By name: numpy arrays, polars frames, and values that JSON can hold."""


def pack(parts: Parts) -> memoryview:
    buffer = io.BytesIO()
    plain = {}
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, part in parts.items():
            if isinstance(part, np.ndarray):
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, part, allow_pickle=False)
            elif isinstance(part, pl.DataFrame):
                table = io.BytesIO()
                part.write_ipc(table, compression="lz4", compat_level=pl.CompatLevel.oldest())
                archive.writestr(f"{name}.arrow", table.getvalue())
            else:
                plain[name] = part
        archive.writestr("plain.json", json.dumps(plain))
    return buffer.getbuffer()


def unpack(data: bytes) -> Parts:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts: Parts = json.loads(archive.read("plain.json"))
        for member in archive.namelist():
            name, _, extension = member.rpartition(".")
            if extension == "npy":
                with archive.open(member) as file:
                    parts[name] = np.load(file, allow_pickle=False)
            elif extension == "arrow":
                parts[name] = pl.read_ipc(archive.read(member))
    return parts
