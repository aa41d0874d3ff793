"""Choosing the columns that hold the id, the latitude and the longitude."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from solver.files.column import Column
from solver.files.sheet import HeaderTest, plain_name
from solver.runtime.errors import InputError, shown

# In order of preference. The last ones hold metres, and are known so that the error can say that.
_NAMES = {
    "lat": ("lat", "latitude", "latitud", "y", "point_y", "ycoord", "y_coord", "intptlat", "northing"),
    "lon": ("lon", "lng", "long", "longitude", "longitud", "x", "point_x", "xcoord", "x_coord", "intptlon", "easting"),
}
_WORDS = {"lat": {"lat", "latitude"}, "lon": {"lon", "lng", "long", "longitude"}}  # as in stop_lat
_FURTHER_IDS = ("point_id", "location_id", "zone_id", "cell_id", "hex_id", "stop_id", "geoid", "fid", "objectid")
_ID_TITLE = re.compile(r"(?i:(^|[\s_.-])(id|gid|code|fips|taz)($|[\s_.-])|geoid|(?<![ql])uid$)|[a-z]I[Dd]$")
_PADDED_CODE = r"^0[0-9]{4,}$"
GEOMETRIES = ("geometry", "geom", "wkt", "wkt_geom", "the_geom", "geometry_wkt", "geom_wkt")
_ADVICE = "Name them with `columns`, by header or by position from 1, as in id,lat,lon or 1,3,2."


@dataclass(frozen=True)
class Chosen:
    """What the option `columns` says, through `plain_name`."""

    id: str | None = None
    lat: str | None = None
    lon: str | None = None


def parse_columns(columns: str | Sequence[str | int] | None) -> Chosen:
    if columns is None:
        return Chosen()
    names = [plain_name(str(part)) for part in (columns.split(",") if isinstance(columns, str) else columns)]
    if not 1 <= len(names) <= 3 or len(set(names)) < len(names) or not all(names):
        forms = "id,lat,lon, or lat,lon, or the id alone"
        raise InputError(f"`columns` must name different columns, as {forms}, and not {shown(columns)}.")
    return Chosen(None, *names) if len(names) == 2 else Chosen(*names)


def header_test(chosen: Chosen) -> HeaderTest:
    def is_header(cells: list[str]) -> bool:
        if chosen.lat is None or chosen.lon is None:
            return has_coordinates(cells, chosen) or any(name in cells for name in GEOMETRIES)
        return _is_titled(cells, chosen.lat) and _is_titled(cells, chosen.lon)

    return is_header


def has_coordinates(header: list[str], chosen: Chosen) -> bool:
    return chosen.lat is not None or bool(_candidates(header, "lat") and _candidates(header, "lon"))


def geometry_position(header: list[str], columns: list[Column]) -> int | None:
    found = (header.index(name) for name in GEOMETRIES if name in header)
    return next((at for at in found if columns[at].values.dtype in (pl.String, pl.Binary)), None)


def coordinate_positions(header: list[str], chosen: Chosen, preview: str) -> tuple[int, int]:
    """`header` has been through `plain_name`. `preview` is a sentence that shows the input."""
    if chosen.lat is None or chosen.lon is None:
        return _usual_position(header, "lat", preview), _usual_position(header, "lon", preview)
    lat, lon = position_of(header, chosen.lat, preview), position_of(header, chosen.lon, preview)
    if lat == lon:
        raise InputError("`columns` names one column twice.")
    return lat, lon


def further_id_positions(titles: list[str], columns: list[Column]) -> Iterator[int]:
    """The columns that may serve as ids in a table that has no `id`, best first."""
    header = list(map(plain_name, titles))
    yield from (header.index(name) for name in _FURTHER_IDS if name in header)
    yield from (at for at, title in enumerate(titles) if _ID_TITLE.search(title.strip()))
    for at, column in enumerate(columns):
        if titles[at] and column.values.dtype == pl.String and column.values.str.contains(_PADDED_CODE).any():
            yield at


def position_of(header: list[str], name: str, preview: str) -> int:
    if header.count(name) == 1:
        return header.index(name)
    if _is_position(name, len(header)):
        return int(name) - 1
    raise InputError(f"There is no single column {shown(name)} among the {len(header)}. {preview} {_ADVICE}")


def _is_position(name: str, width: int) -> bool:
    return name.isdecimal() and len(name) < 10 and 1 <= int(name) <= width


def _is_titled(cells: list[str], name: str) -> bool:
    if not name.isdecimal():
        return name in cells
    return _is_position(name, len(cells)) and bool(re.match(r"[^\W\d_][^,;|]*$", cells[int(name) - 1]))


def _usual_position(header: list[str], role: str, preview: str) -> int:
    found = _candidates(header, role)
    if len(found) > 1:
        raise InputError(f"Both {shown(header[found[0]])} and {shown(header[found[1]])} could be `{role}`. {_ADVICE}")
    if found:
        return found[0]
    raise InputError(
        f"Points need the columns lat and lon, or WKT in a column `geometry`, and none has a usual name for `{role}`. "
        f"{preview} {_ADVICE}"
    )


def _candidates(header: list[str], role: str) -> list[int]:
    bare = [re.sub(r"_?[(\[].*", "", name) for name in header]  # without a unit
    by_word = [at for at, name in enumerate(bare) if not _WORDS[role].isdisjoint(re.split(r"[_.]", name))]
    for usual in _NAMES[role]:
        if usual in bare and (usual in _WORDS[role] or not _has_words(bare)):
            return [at for at, name in enumerate(bare) if name == usual]
    return by_word


def _has_words(header: list[str]) -> bool:
    """Whether the header speaks of both latitude and longitude, so that its x and y are something else."""
    words = {word for name in header for word in re.split(r"[_.]", name)}
    return not any(words.isdisjoint(own) for own in _WORDS.values())
