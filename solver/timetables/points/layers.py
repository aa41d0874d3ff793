"""The layer of a GeoPackage or of a zipped shapefile, read by GDAL.

GDAL picks a driver by a file's name and first bytes, and some drivers open whatever a file names. So it gets only files
that are written here, under fixed names, and that begin as these two formats do. It gets no view, no virtual table
and no coordinate system, and sizes are checked before it starts.
"""

import sqlite3
import struct
import tempfile
import warnings
import zipfile
from contextlib import closing
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from solver.files.containers import check_unpacked_size, open_zip, read_member
from solver.files.document import Document
from solver.files.frames import to_polars
from solver.runtime.errors import InputError, Remedy, shown
from solver.runtime.limits import Limits
from solver.timetables.points.shapes import Shapes, from_column
from solver.timetables.points.tables import check_size

_SHAPEFILE_START = b"\x00\x00\x27\x0a"
_INDEX_HEADER_BYTES = 100
_NOT_PLAIN = "type IN ('view', 'trigger') OR type = 'table' AND (sql NOT LIKE 'CREATE TABLE %' OR rootpage = 0)"
_LAYERS = """
    SELECT table_name, organization, organization_coordsys_id, definition
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)
    WHERE geometry_type_name NOT LIKE '%LINESTRING'
"""


class Layer(NamedTuple):
    frame: pl.DataFrame
    shapes: Shapes


def read_geopackage(document: Document, layer: str | None) -> Layer:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "points.gpkg")
        path.write_bytes(document.data)
        try:
            name, crs = _make_plain(path, layer, document.limits)
        except sqlite3.Error as error:
            raise _damaged("GeoPackage", str(error)) from error
        return _read(path, "GeoPackage", crs, layer=name, return_fids=True)


def read_zipped(document: Document, layer: str | None) -> Layer:
    archive = open_zip(document.data)
    members = {member.filename.lower(): member for member in archive.infolist() if "__MACOSX" not in member.filename}
    found = [PurePosixPath(member.filename) for name, member in members.items() if name.endswith(".shp")]
    if not found:
        raise InputError("The zip holds neither a shapefile nor just one table of points.")
    stem = str(found[_choose([path.stem for path in found], layer)].with_suffix("")).lower()
    own = {part: members[name] for part in ("shp", "shx", "dbf", "prj", "cpg") if (name := f"{stem}.{part}") in members}
    if missing := [f".{part}" for part in ("shx", "dbf") if part not in own]:
        raise InputError(f"The shapefile lacks its {' and its '.join(missing)}. Zip all its files together.")
    check_unpacked_size(list(own.values()), document.limits)
    check_size((own["shx"].file_size - _INDEX_HEADER_BYTES) // 8, 1, document.limits)
    return _read_shapefile(archive, own, document)


def _read_shapefile(archive: zipfile.ZipFile, members: dict[str, zipfile.ZipInfo], document: Document) -> Layer:
    parts = {part: read_member(archive, member) for part, member in members.items()}
    records = parts["shx"][_INDEX_HEADER_BYTES:]
    words = np.frombuffer(records, ">u4", len(records) // 8 * 2)[1::2]
    # An index could also list one large shape again and again.
    if not parts["shp"].startswith(_SHAPEFILE_START) or 2 * int(words.sum(dtype=np.int64)) > len(parts["shp"]):
        raise _damaged("shapefile", "its .shp does not fit its .shx")
    rows, header_bytes, row_bytes = struct.unpack_from("<4xIHH", parts["dbf"].ljust(12))
    if rows != len(words) or header_bytes + rows * row_bytes > len(parts["dbf"]):  # GDAL would pass over the rest
        raise _damaged("shapefile", f"its .dbf lacks a row for each of the {len(words):,} shapes")
    check_size(rows, header_bytes // 32, document.limits)  # a column takes 32 bytes of the header
    crs = parts.pop("prj", b"").decode("utf-8-sig", errors="replace").strip() or None
    with tempfile.TemporaryDirectory() as folder:
        for part, content in parts.items():
            Path(folder, f"points.{part}").write_bytes(content)
        return _read(Path(folder, "points.shp"), "shapefile", crs, encoding=document.options.encoding)


def _make_plain(path: Path, layer: str | None, limits: Limits) -> tuple[str, str | None]:
    """Leaves only stored values in a GeoPackage. Returns the layer's name and its coordinate system."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript(f"PRAGMA writable_schema = ON; DELETE FROM sqlite_master WHERE {_NOT_PLAIN}")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript("PRAGMA trusted_schema = OFF; PRAGMA ignore_check_constraints = ON")
        widths = {}
        for table, sql in database.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table'").fetchall():
            computed = database.execute("SELECT hidden FROM pragma_table_xinfo(?)", [table]).fetchall()
            if any(hidden == 2 for (hidden,) in computed):
                raise InputError(f"The table {shown(table)} has a computed column. Export the layer to a new file.")
            widths[table.lower()] = len(computed), len(sql)
        layers = database.execute(_LAYERS).fetchall()
        if not layers:
            raise InputError("The GeoPackage has no table of points or polygons.")
        name, authority, code, definition = layers[_choose([str(each[0]) for each in layers], layer)]
        if str(name).lower() not in widths:
            raise InputError(f"The layer {shown(name)} is a view, and no table. Export it to a new file.")
        quoted = name.replace('"', '""')
        (rows,) = database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()
        width, declared_bytes = widths[name.lower()]
        check_size(rows, width, limits)
        limits.check("max_unpacked_bytes", rows * declared_bytes, "bytes once unpacked")  # of columns' defaults
        database.executescript("DELETE FROM gpkg_spatial_ref_sys; UPDATE gpkg_geometry_columns SET srs_id = 0")
    if str(authority).upper() in ("EPSG", "ESRI"):
        return name, f"{authority}:{code}"
    is_stated = isinstance(definition, str) and "undefined" not in definition[:30].lower()
    return name, definition if is_stated else None


def _choose(names: list[str], layer: str | None) -> int:
    if layer is None and len(names) == 1:
        return 0
    if layer is None or names.count(layer) != 1:
        problem = "The file has several layers" if layer is None else f"There is no single layer {shown(layer)}"
        raise InputError(f"{problem}. Choose one with `layer`: {', '.join(map(shown, names[:20]))}.")
    return names.index(layer)


def _read(path: Path, what: str, crs: str | None, **options: Any) -> Layer:
    import pyarrow
    import pyogrio  # type: ignore[import-untyped]  # slow to import

    try:
        with warnings.catch_warnings(action="ignore"):
            about, table = pyogrio.read_arrow(path, **options)
        table.validate(full=True)
    except pyarrow.ArrowInvalid as error:
        raise InputError(f"The {what}'s text is not UTF-8. Name its `encoding`, such as windows-1252.") from error
    except (RuntimeError, ValueError, OSError) as error:
        raise _damaged(what, str(error).replace(f"{path.parent}/", "")) from error
    geometry = about["geometry_name"] or "wkb_geometry"
    if geometry not in table.column_names:
        raise _damaged(what, "it has no geometry")
    # The key is a column like any other only if it has a name of its own.
    frame = to_polars(table.drop_columns(geometry)).drop("fid", strict=False)
    return Layer(frame, from_column(pl.Series(table[geometry].to_pylist(), dtype=pl.Binary), crs))


def _damaged(what: str, cause: str) -> InputError:
    return InputError(f"The {what} is damaged or cut short ({cause}).", remedy=Remedy("damaged-file"))
