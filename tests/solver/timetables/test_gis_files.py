"""Points from the files of GIS programs, polygons in results, and that no file makes GDAL or PROJ open another."""

import io
import json
import os
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import geopandas
import numpy as np
import polars as pl
import pyogrio
import pyproj
import pytest
import shapely

import solver
from solver import InputError, read_points
from solver.files.document import Document
from solver.runtime.errors import LimitError
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.points.reading import points_from
from tests.support.data import DATA, EXAMPLE_FEED, ROOT, needs_data

PLACES = np.array([(7.02, 46.905), (7.17, 46.95)])
RADIUS = 6_378_137
METRES = [(RADIUS * np.radians(lon), RADIUS * np.arcsinh(np.tan(np.radians(lat)))) for lon, lat in PLACES]
SQUARES = [shapely.box(x - 50, y - 50, x + 50, y + 50) for x, y in METRES]
SQUARES[1] = shapely.MultiPolygon([SQUARES[1].difference(shapely.Point(METRES[1]).buffer(10))])
ZONES = geopandas.GeoDataFrame({"id": ["007", "ä"], "jobs": [10, 20]}, geometry=SQUARES, crs=3857)
UNNAMED = pyproj.CRS("+proj=tmerc +lon_0=7.3 +x_0=1234 +ellps=WGS84")


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def shapefile(folder, zones=ZONES):
    zones.to_file(folder / "zones.shp")
    return {f"export/{path.name}": path.read_bytes() for path in folder.glob("zones.*")}


def geopackage(folder, script="", zones=ZONES):
    zones.to_file(folder / "zones.gpkg", SPATIAL_INDEX=False)
    with closing(sqlite3.connect(folder / "zones.gpkg")) as database:
        database.executescript(script)
    return (folder / "zones.gpkg").read_bytes()


def geoparquet(zones):
    buffer = io.BytesIO()
    zones.to_parquet(buffer)
    return buffer.getvalue()


def table(texts):
    return pl.DataFrame({"id": ZONES["id"], "jobs": ZONES["jobs"], "WKT": list(texts)}).write_csv().encode()


FORMS = {
    "geopackage": geopackage,
    "zipped geopackage": lambda folder: zipped({"zones.gpkg": geopackage(folder)}),
    "geopackage, own system": lambda folder: geopackage(folder, zones=ZONES.to_crs(UNNAMED)),
    "shapefile": lambda folder: zipped(shapefile(folder)),
    "shapefile, own system": lambda folder: zipped(shapefile(folder, ZONES.to_crs(UNNAMED))),
    "geoparquet": lambda _: geoparquet(ZONES),
    "geoparquet, own system": lambda _: geoparquet(ZONES.to_crs(UNNAMED)),
    "geoparquet in degrees": lambda _: geoparquet(ZONES.to_crs(4326)),
    "geojson": lambda _: ZONES.to_json().encode(),
    "wkt": lambda _: table(ZONES.to_crs(4326).geometry.to_wkt(rounding_precision=-1)),
    "wkt with srid": lambda _: table(f"SRID=3857;{shapely.force_3d(shape, 5).wkt}" for shape in SQUARES),
    "hexadecimal": lambda _: table(shapely.to_wkb(shapely.set_srid(SQUARES, 3857), hex=True, include_srid=True)),
    "geopandas": lambda _: ZONES,
    "its own frame": lambda _: read_points(ZONES).to_polars(),
}


def assert_are_the_zones(shapes):
    assert shapely.hausdorff_distance(shapes, ZONES.to_crs(4326).geometry.to_numpy()).max() < 1e-8


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_polygons(form, tmp_path):
    frame = read_points(FORMS[form](tmp_path)).to_polars()
    assert frame.drop("lat", "lon", "geometry").rows() == [("007", 10), ("ä", 20)]
    assert frame.select("lon", "lat").to_numpy() == pytest.approx(PLACES, abs=1e-7)
    assert_are_the_zones(shapely.from_wkb(frame["geometry"].to_numpy()))


def test_crs_and_layer(tmp_path):
    german = "id;x;y;jobs\n" + "".join(f"{at};{x};{y};1.200\n".replace(".", ",", 2) for at, (x, y) in enumerate(METRES))
    bare = {name: content for name, content in shapefile(tmp_path).items() if not name.endswith(".prj")}
    for source in german.encode(), table(shape.wkt for shape in SQUARES), zipped(bare):
        with pytest.raises(InputError, match="`crs`"):
            read_points(source)
        frame = read_points(source, crs="epsg:3857").to_polars()
        assert frame.select("lon", "lat").to_numpy() == pytest.approx(PLACES, abs=1e-7)
        assert frame["jobs"][0] in (10, 1200)
    with_both = read_points(f'lat,lon,wkt\n46.9,7,"{SQUARES[0].wkt}"\n'.encode(), crs="3857").to_polars()
    assert with_both.row(0)[1:3] == (46.9, 7) and shapely.from_wkb(with_both["geometry"][0]).contains(
        shapely.Point(PLACES[0])
    )
    geopackage(tmp_path)
    ZONES[:1].to_file(tmp_path / "zones.gpkg", layer="first")
    with pytest.raises(InputError, match=r"several layers.*'first'"):
        read_points(tmp_path / "zones.gpkg")
    assert len(read_points(tmp_path / "zones.gpkg", layer="first")) == 1


def test_wkt_beside_decimal_commas():
    points = read_points(b"wkt;jobs;share\nPOINT (7.5 46.5);2.000;1,25\n")
    assert points.to_polars().rows() == [("1", 46.5, 7.5, 2000, 1.25)]


def test_rows_without_a_usable_geometry():
    text = b'id,geometry\na,POINT (7 46)\nb,"LINESTRING (1 2, 3 4)"\nc,\nd,POINT EMPTY\ne,POINT (7)\n'
    points = read_points(text, skip_bad_rows=True)
    assert points.to_polars().rows() == [("a", 46, 7)]
    assert points.warnings[0].count == 4 and points.warnings[0].examples[0].startswith("line 3, column geometry")


def test_results_have_the_polygons(tmp_path):
    options = {"origins": ZONES, "destinations": ZONES, "accessibility": {"columns": ["jobs"], "cutoffs": [3600]}}
    result = solver.solve_timetable(solver.read_timetable(EXAMPLE_FEED), "2030-05-06T07:50", **options)
    for table, jobs in (result, result.matrix()[:, 0].tolist()), (result.compare(result), [0, 0]):
        for format in "gpkg", "geojson", "parquet":
            table.write(tmp_path / f"out.{format}")
            frame = (geopandas.read_parquet if format == "parquet" else geopandas.read_file)(tmp_path / f"out.{format}")
            assert (list(frame["id"]), list(frame["jobs_3600"])) == (["007", "ä"], jobs)
            assert_are_the_zones(frame.to_crs(4326).geometry.to_numpy())


def test_limits_hold_before_gdal_starts(tmp_path, monkeypatch):
    lying = geopackage(tmp_path, "UPDATE gpkg_ogr_contents SET feature_count = 1")
    parts = shapefile(tmp_path)
    monkeypatch.delattr(pyogrio, "read_arrow")
    for source in lying, zipped(parts):
        for limit in {"max_points": 1}, {"max_edges": 3}, {"max_unpacked_bytes": 100}:
            with pytest.raises(LimitError):
                points_from(Document(source, replace(DEFAULT_LIMITS, **limit)), None)


def test_damaged_files(tmp_path):
    whole, parts = geopackage(tmp_path), shapefile(tmp_path)
    cut = [
        zipped(parts | {name: content[:-30]}) for name, content in parts.items() if name[-3:] in ("shp", "shx", "dbf")
    ]
    for source in whole[:100], whole[: len(whole) // 2], *cut:
        with pytest.raises(InputError, match=r"damaged|not usable"):
            read_points(source)
    with pytest.raises(InputError, match=r"lacks its \.shx and its \.dbf"):
        read_points(zipped({"zones.shp": parts["export/zones.shp"], "zones.prj": ""}))


@pytest.fixture
def mock():
    """A loopback server that notes what it is asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_no_file_has_another_opened(tmp_path, mock):
    url, asked = mock
    other = tmp_path / "other.csv"
    other.write_text("id,WKT\nsecret,POINT (7 46)\n")
    parts = shapefile(tmp_path)
    sources = []
    for number, target in enumerate([str(other), f"/vsicurl/{url}/other.csv"]):
        vrt = f"<OGRVRTDataSource><OGRVRTLayer name='other'><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>"
        vrt = f"{vrt}</OGRVRTDataSource>".encode()
        sources += [vrt, target.encode(), zipped({"a.vrt": vrt}), zipped(parts | {"export/zones.shp": vrt})]
        sources.append(b"SQLite format 3\x00" + bytes(52) + b"GPKG" + vrt)
        stand_ins = [
            f"CREATE VIEW zones AS SELECT 1 AS fid, gdal_get_pixel_value('{target}', 1, 'pixel', 0, 0) AS geom",
            "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', 'zones', 'zones', 0, "
            f"'CREATE VIRTUAL TABLE zones USING VirtualOGR(''{target}'')')",
        ]
        for at, script in enumerate(stand_ins):
            (folder := tmp_path / f"{number}-{at}").mkdir()
            sources.append(geopackage(folder, f"DROP TABLE zones; {script}"))
    link = {"type": "link", "properties": {"href": f"{url}/crs", "type": "proj4"}}
    sources.append(json.dumps(json.loads(ZONES.to_json()) | {"crs": link}).encode())
    for source in sources:
        with pytest.raises(InputError):
            read_points(source)

    with_grid = pyproj.CRS(f"+proj=longlat +ellps=bessel +nadgrids={url}/grid.tif")
    for stated in (
        f"{url}/crs",
        f"+init={other}:1",
        with_grid.to_wkt(),
        with_grid.to_wkt("WKT1_GDAL"),
        with_grid.to_json(),
    ):
        with pytest.raises(InputError, match=r"may refer to other files|/crs. is not known"):
            read_points(zipped(parts | {"export/zones.prj": stated}))
    assert asked == []


def test_the_libraries_load_late_and_fetch_no_grid(mock):
    url, asked = mock
    script = """
import sys, solver
solver.read_points(b"lat,lon\\n1,2\\n")
assert {"pyogrio", "pyproj", "shapely"}.isdisjoint(sys.modules)
print(round(solver.read_points(b"x,y\\n530000,180000\\n", crs="EPSG:27700").to_polars()["lat"][0], 3))
"""
    online = os.environ | {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": url}
    done = subprocess.run([sys.executable, "-c", script], env=online, cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr, asked) == ("51.504\n", "", [])


@needs_data
def test_helsinki():
    grid = geopandas.read_file(DATA / "points/helsinki.gpkg")
    frame = read_points(DATA / "points/helsinki.gpkg").to_polars()
    assert frame.select("id", "population").rows() == list(zip(map(str, grid["id"]), grid["population"], strict=True))
    assert shapely.equals(shapely.from_wkb(frame["geometry"].to_numpy()), grid.geometry.to_numpy()).all()
    assert shapely.contains_xy(grid.geometry.to_numpy(), frame.select("lon", "lat").to_numpy()).all()
