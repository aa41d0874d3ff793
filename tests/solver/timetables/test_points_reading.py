"""Points from tables, GeoJSON and data frames."""

import gzip
import io
import json
from dataclasses import replace

import geopandas
import polars as pl
import pyarrow
import pytest

from solver import InputError, read_points
from solver.files.document import Document
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.points.reading import points_from

FRAME = pl.DataFrame({"id": ["007", "b"], "lat": [-30.5, 46.0], "lon": [-51.25, 7.5], "Jobs": [1200, 0]})
CSV = FRAME.write_csv().encode()


def parquet(frame):
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "name": "zones", "features": features}).encode()


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def codes(points):
    return [warning.code for warning in points.warnings]


FEATURES = [
    feature("Point", [-51.25, -30.5, 12], Jobs=1200, open=True, tags=["a"]) | {"id": "007"},
    feature("Point", [7.5, 46], Jobs=0, lat=1) | {"id": "b"},
]
FORMS = {
    "csv": CSV,
    "gzip": gzip.compress(CSV),
    "utf-16": CSV.decode().encode("utf-16"),
    "german": b"Zones\r\n\r\nID;Longitude;Latitude;Jobs\r\n007;-51,25;-30,5;1.200\r\nb;7,5;46;0\r\n",
    "thousands": b'id,lat,lng,Jobs\n007,-30.5,-51.25,"1,200"\nb,46,7.5,0\n',
    "pandas index": b",id,Y,X,Jobs,name\n0,007,-30.5,-51.25,1200.0,Centro\n1,b,46,7.5,0.0,B\n",
    "longer names": b"zone_id\tcentre_lat (deg)\tcentre_lon (deg)\tJobs\n007\t-30.5\t-51.25\t1200\nb\t46\t7.5\t0\n",
    "parquet": parquet(FRAME.with_columns(geometry=pl.Series([b"\x01", b"\x02"]), tags=pl.Series([[1], []]))),
    "json": FRAME.write_json().encode(),
    "json envelope": json.dumps({"points": FRAME.to_dicts()}).encode(),
    "json lines": FRAME.write_ndjson().encode(),
    "geojson": collection(*FEATURES),
    "geojson lines": "\n".join(map(json.dumps, FEATURES)).encode(),
    "polars": FRAME,
    "lazy": FRAME.lazy(),
    "arrow": pyarrow.table(FRAME.to_dict(as_series=False)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(form):
    read = read_points(FORMS[form]).to_polars()
    assert read.equals(FRAME) and read.schema == FRAME.schema


def test_pandas_and_geopandas():
    frame = FRAME.to_pandas().set_index("id").assign(note=[1, "x"], kind=[{}, None])
    assert read_points(frame).to_polars().equals(FRAME)
    shapes = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    read = read_points(geopandas.GeoDataFrame(frame, geometry=shapes).to_crs(3857)).to_polars()
    assert read.with_columns(pl.col("lat", "lon").round(9)).equals(FRAME)


@pytest.mark.parametrize(
    ("text", "columns", "rows"),
    [
        ("a,b,c\nx,7,46\n", "a,c,b", [("x", 46, 7)]),
        ("a,b,c\nx,7,46\n", [1, 3, 2], [("x", 46, 7)]),
        ("Alder Bay Stop,-7,-46\n", "1,3,2", [("Alder Bay Stop", -46, -7)]),
        ("46 7 5\n47 8 6\n", "1,2", [("1", 46, 7, 5), ("2", 47, 8, 6)]),
        ('geometry\nPOINT (7 46)\n\n"MULTIPOINT (7 46, 9 48)"\n', None, [("1", 46, 7), ("2", 47, 8)]),
        ("name,lat,lon\nx,46,7\n", "name", [("x", 46, 7)]),
        ("name,lat,lon\nx,46,7\n", None, [("1", 46, 7)]),
        ("zone_id,lat,lon\nx,46,7\nx,47,7\n", None, [("1", 46, 7), ("2", 47, 7)]),
        ("x,y,stop_lat,stop_lon\n2600000,1200000,46,7\n", None, [("1", 46, 7, 2600000, 1200000)]),
        ('{"lat": 46, "lon": 7}\n{"lat": 47, "lon": 7}', None, [("1", 46, 7), ("2", 47, 7)]),
    ],
)
def test_choosing_the_columns(text, columns, rows):
    assert read_points(text.encode(), columns=columns).to_polars().rows() == rows


@pytest.mark.parametrize(
    ("kind", "coordinates", "lon", "lat"),
    [
        ("Polygon", [[[0, 0], [1, 0], [2, 0], [3, 0], [0, 6], [0, 0]]], 1, 2),
        ("Polygon", [box(0, 0, 4, 2)[::-1]], 2, 1),
        ("Polygon", [box(0, 0, 4, 4), box(0, 0, 2, 2)], 7 / 3, 7 / 3),
        ("Polygon", [box(7, 46, 7.00001, 46.00001)], 7.000005, 46.000005),
        ("Polygon", [[[1, 1], [3, 3], [1, 1]]], 2, 2),
        ("MultiPolygon", [[box(0, 0, 1, 1)], [box(4, 0, 7, 1)[::-1]]], 4.25, 0.5),
        ("MultiPolygon", [[box(179, 0, 180, 2)], [box(-180, 0, -177, 2)]], -179, 1),
        ("MultiPoint", [[1, 2], [3, 6]], 2, 4),
    ],
)
def test_a_shape_counts_as_its_centroid(kind, coordinates, lon, lat):
    (row,) = read_points(collection(feature(kind, coordinates))).to_polars().rows()
    assert row[1:3] == pytest.approx((lat, lon), abs=1e-10)


def test_empty_numbers_count_as_0_and_text_among_numbers_is_named():
    points = read_points(b"lat,lon,jobs,share,beds,note\n1,1,,0.5,1,\n1,2,NA,1,2x,\n0,0,3,2,3,\n")
    assert points.to_polars().select(points.columns).to_dict(as_series=False) == {
        "jobs": [0, 0, 3],
        "share": [0.5, 1, 2],
    }
    assert [(warning.code, warning.count, warning.examples[0]) for warning in points.warnings] == [
        ("points-at-zero", 1, "line 4, column lat"),
        ("empty-numbers", 2, "line 2, column jobs"),
        ("column-not-numeric", 1, "line 3, column beds: '2x' is text"),
    ]


@pytest.mark.parametrize(
    ("source", "says"),
    [
        (b"id,easting,northing\na,2600000,1200000\n", "Send degrees"),
        (collection(feature("Polygon", [box(2600000, 1200000, 2600100, 1200100)])), "Send degrees"),
        (b"lat,lon\n-122.4,37.7\n", "swapped"),
        (b"id,lat,lon\na,1,2\na,2,3\n", "line 3, column id: 'a' is the id of an earlier point"),
        (b"id,lat,lon\na,1,2\nb,,3\n", "line 3, column lat: a value is missing"),
        (b"id,lat,lon\na,1,2\nb,nan,3\n", "line 3, column lat: 'nan' is not a number of degrees"),
        (b"id,lat\na,1\n", "usual name for `lon`"),
        (b"46.9,7.0\n", "`columns`"),
        (b"from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", "Both 'from_lat' and 'to_lat'"),
        (b"id,wkt\na,POINT (7)\n", "line 2, column wkt: 'POINT (7)' is not a point"),
        (b"lat,lon,a,a\n1,2,3,4\n", "Two columns"),
        (b"id,lat,lon\n", "no points"),
        (b"id,lat,lona,1,2", "`lon`"),
        (collection(), "no points"),
        (collection(feature("LineString", [[1, 2], [3, 4]])), "features[0].geometry: the type 'LineString'"),
        (collection(feature("Polygon", [1, 2])), "features[0].geometry"),
        (collection(feature("Point", [10**400, 2])), "features[0].geometry"),
        (b'{"edges": []}', "FeatureCollection"),
        (b"[[46, 7]]", "must be an object"),
        (FRAME.with_columns(lat=pl.Series([1.0, None])), "row 2, column lat"),
        (FRAME.with_columns(id=pl.Series([[1], [2]])), "row 1, column id"),
        ([(46, 7)], "a data frame"),
    ],
)
def test_refusals_name_the_cause(source, says):
    with pytest.raises(InputError) as refusal:
        read_points(source)
    assert says in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "jobs", "warned"),
    [
        ("lat;lon;jobs\n46.5;7.5;1.200\n", [1.2], ["may-be-thousands"]),
        ("lat;lon;jobs\n46.5;7.5;1.200\n46.5;7.6;0.5\n", [1.2, 0.5], []),
        ("lat;lon;jobs\n46.5;7.5;1,200\n46.5;7.6;0,5\n", [1.2, 0.5], []),
        ("lat;lon;jobs\n46,5;7,5;1,200\n46,5;7,6;1 200,5\n", [1.2, 1200.5], ["thousands-separators"]),
        ("lat,lon,jobs\n46.5,7.5,1.200\n", [1.2], []),
        ("id,lat,lon,jobs\na,1,2,3\nTotal,1,2,3\n", [3], ["total-row"]),
        ("id,lat,lon,jobs\na,1,2,3\nTotal,1,2,5\n", [3, 5], []),
        ("lat,lon,jobs\n1,2,3\n1,2,-888888888\n1,2,-666666666.0\n", [3, 0, 0], ["missing-codes"]),
        ("lat,lon,jobs\n1,2,3\n1,2,-99\n1,2,-99997\n1,2,-1.7976931348623157e308\n", [3, 0, 0, 0], ["missing-codes"]),
        ("lat,lon,jobs\n1,2,-3\n1,2,-99\n1,2,-9999\n", [-3, -99, 0], ["missing-codes"]),
    ],
)
def test_doubtful_numbers_are_warned_of(text, jobs, warned):
    points = read_points(text.encode())
    assert (points.to_polars()["jobs"].to_list(), codes(points)) == (jobs, warned)


def test_bad_rows_may_be_left_out():
    points = read_points(b"lat,lon,jobs\n1,2,3\n91,2,4\n1,x,5\n4,5,6\n", skip_bad_rows=True)
    assert points.to_polars().rows() == [("1", 1, 2, 3), ("4", 4, 5, 6)] and codes(points) == ["bad-rows-skipped"]
    points = read_points(collection(FEATURES[0] | {"geometry": None}, FEATURES[1]), skip_bad_rows=True)
    assert points.to_polars().equals(FRAME[1:]) and points.warnings[0].count == 1


@pytest.mark.parametrize("form", ["csv", "parquet", "json", "geojson"])
@pytest.mark.parametrize(("limit", "allowed"), [("max_points", 1), ("max_edges", 5), ("max_name_length", 2)])
def test_limits(form, limit, allowed):
    with pytest.raises(InputError) as refusal:
        points_from(Document(FORMS[form], replace(DEFAULT_LIMITS, **{limit: allowed})), None)
    assert refusal.value.remedy.limit == limit


@pytest.mark.parametrize(
    ("title", "ids"),
    [
        ("dauid", ["07010056", "07010057"]),
        ("tract", ["07010056", "17010057"]),
        ("GEOID20", ["5", "7"]),
        ("ZoneID", ["5", "7"]),
    ],
)
def test_a_code_is_the_id_and_no_amount(title, ids):
    features = [
        {
            "type": "Feature",
            "properties": {"paid": at, title: id},
            "geometry": {"type": "Point", "coordinates": [8, 47]},
        }
        for at, id in enumerate(ids)
    ]
    table = f"paid,{title},lat,lon\n0,{ids[0]},47,8\n1,{ids[1]},47,8\n"
    for content in json.dumps({"features": features}), table:
        points = read_points(content.encode())
        assert (points.to_polars()["id"].to_list(), points.columns) == (ids, ["paid"])


def test_the_default_header_of_pandas_is_no_point():
    assert read_points(b"0,1,2\na,47,8\n", columns="1,2,3").to_polars().rows() == [("a", 47, 8)]
