"""The four types of weight, and how each is shown. All are held as int64 but reals, as float64."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

import numpy as np
import polars as pl

from solver.kernels.arrays import AnyArray, Numbers

WeightType = Literal["integer", "real", "timestamp", "clock"]
Weight = int | float | datetime | timedelta | np.datetime64
JsonWeight = int | float | str

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Scale:
    type: WeightType
    utc: bool = False  # timestamps that came with offsets
    unit: Literal["us", "ns"] = "us"  # of timestamps; clock times are seconds
    unsigned: bool = False  # for the differences of integers that lie 2^63 or more apart

    @property
    def is_number(self) -> bool:
        return self.type in ("integer", "real")

    @property
    def storage(self) -> np.dtype[Any]:
        return np.dtype(np.float64 if self.type == "real" else np.uint64 if self.unsigned else np.int64)

    @property
    def ticks(self) -> int:
        """How many of its units make a second, or 1 for plain numbers."""
        return {"us": 10**6, "ns": 10**9}[self.unit] if self.type == "timestamp" else 1

    @property
    def dtype(self) -> np.dtype[Any]:
        times = {"timestamp": f"datetime64[{self.unit}]", "clock": "timedelta64[s]"}
        return np.dtype(times.get(self.type, self.storage))

    def array(self, values: Numbers) -> AnyArray:
        return values.view(self.dtype)

    def python(self, value: float) -> Weight:
        if self.type == "clock":
            return timedelta(seconds=value)
        if self.type != "timestamp":
            return value
        if self.unit == "ns":
            return np.datetime64(int(value), "ns")
        return (_EPOCH + timedelta(microseconds=value)).replace(tzinfo=UTC if self.utc else None)

    def json(self, value: float) -> JsonWeight:
        if self.type == "clock":
            return clock_text(int(value))
        if self.type != "timestamp":
            return value
        text = str(np.datetime64(int(value), self.unit))
        while text.endswith("000"):
            text = text[:-3]
        return text.removesuffix(".") + ("Z" if self.utc else "")

    def json_list(self, values: Numbers) -> list[JsonWeight]:
        listed: list[JsonWeight] = values.tolist() if self.is_number else self.texts(values).to_list()
        return listed

    def column(self, values: Numbers) -> pl.Series:
        column = pl.Series(values)
        if self.type == "timestamp":
            return column.cast(pl.Datetime(self.unit, "UTC" if self.utc else None))
        return (column * 1000).cast(pl.Duration("ms")) if self.type == "clock" else column

    def texts(self, values: Numbers) -> pl.Series:
        if self.type == "timestamp":
            return self.column(values).dt.strftime("%Y-%m-%dT%H:%M:%S%.f" + ("Z" if self.utc else ""))
        if self.type == "clock":
            parts = values // 3600, values // 60 % 60, values % 60
            hours, minutes, seconds = (pl.Series(part).cast(pl.String).str.zfill(2) for part in parts)
            return hours + ":" + minutes + ":" + seconds
        return pl.Series(values).cast(pl.String)


def clock_text(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


INTEGER = Scale("integer")
