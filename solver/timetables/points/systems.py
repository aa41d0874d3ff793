"""Coordinate systems that a file or a user states, and the way from them to degrees of WGS 84.

A definition can name files and URLs for PROJ to open. So only a code, or a definition that names none, gets to PROJ.
"""

import re
from typing import TYPE_CHECKING

import numpy as np

from solver.kernels.arrays import Float64s
from solver.runtime.errors import InputError, shown

if TYPE_CHECKING:
    from pyproj import CRS

_CODE = re.compile(r"(?i)(?:(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?(\w+)[:/](?:[\d.]*[:/])?)?(\w+)")
_OWN_CODE = re.compile(r'(?:AUTHORITY|ID)\["(EPSG|ESRI)",\s*"?(\d+)"?\]\s*\]$')  # the last of a definition
_NAMES_A_FILE = re.compile(r'(?i)=|"PROJ[ -]|PROJ4|PARAMETERFILE|GEOIDMODEL|PARAMETER\["[^"]*",\s*"')
_LONGEST_DEFINITION = 100_000
_ADVICE = "Give its code as `crs`, as in EPSG:3067."


class System:
    """`stated` is a code such as EPSG:3067, or a definition in WKT or PROJJSON."""

    def __init__(self, stated: str) -> None:
        self._crs = _parsed(stated.strip())
        if not (self._crs.is_geographic or self._crs.is_projected):
            raise InputError(f"The coordinate system {shown(self._crs.name)} is not one of a map. {_ADVICE}")

    @property
    def is_projected(self) -> bool:
        return self._crs.is_projected

    def to_degrees(self, positions: Float64s) -> Float64s:
        """Each row is east and north, as in all GIS files. What lies outside the system becomes infinite."""
        from pyproj import Transformer, exceptions
        from pyproj.network import is_network_enabled, set_network_enabled  # type: ignore[attr-defined]

        was_online = is_network_enabled()
        set_network_enabled(False)  # or PROJ might fetch a grid
        try:
            transformer = Transformer.from_crs(self._crs, "OGC:CRS84", always_xy=True)
            return np.column_stack(transformer.transform(*positions.T))
        except exceptions.ProjError as error:
            raise InputError(f"{shown(self._crs.name)} cannot be converted to WGS 84. {_ADVICE}") from error
        finally:
            set_network_enabled(was_online)


def _parsed(stated: str) -> "CRS":
    from pyproj import CRS, exceptions  # slow to import

    try:
        if code := _CODE.fullmatch(stated) or _OWN_CODE.search(stated):
            return CRS.from_authority((code[1] or "EPSG").upper(), code[2])
        if len(stated) <= _LONGEST_DEFINITION and not _NAMES_A_FILE.search(stated) and "\\u00" not in stated:
            crs = CRS.from_json(stated) if stated.startswith("{") else CRS.from_wkt(stated)
            if not _NAMES_A_FILE.search(crs.to_wkt()):
                return crs
    except (exceptions.CRSError, ValueError, RecursionError) as error:
        raise InputError(f"The coordinate system {shown(stated)} is not known. {_ADVICE}") from error
    raise InputError(f"The coordinate system {shown(stated)} may refer to other files, so it is not read. {_ADVICE}")
