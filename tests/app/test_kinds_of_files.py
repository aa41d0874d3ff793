"""A file that is given as a graph is refused as what it is."""

import gzip

import pytest

import solver
from tests.support.data import DATA, ROOT
from tests.support.feeds import zipped

FEATURE = b'{"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [7, 47]}}'
FILES = {
    "is-points": [
        b"id,lat,lon\n1,47,7\n2,47.1,7\n",
        b"Cells of 2020\n\nName;Latitude;Longitude;Jobs\na;47,1;7,1;3\nb;47,2;7,1;3\n",
        b"x,y,jobs\n7,47,3\n",
        b"lat,lon\n47,7\n",
        b"id,wkt\na,POINT (7 47)\n",
        b'[{"lat": 47, "lon": 7}, {"lat": 47.1, "lon": 7}]',
        b'{"type": "FeatureCollection", "features": [%b]}' % FEATURE,
        zipped({"cells.csv": b"id,lat,lon\na,47,7\n"}),
    ],
    "is-demand": [
        (ROOT / "examples" / "demand.csv").read_bytes(),
        gzip.compress(b"Origin_ID\tDestination_ID\tTrips\n1\t2\t3\n"),
        b"origin,destination,passengers,origin_lat,origin_lon\na,b,3,47,7\n",
        b"from,ALD,BIR\nALD,0,24\nBIR,60.5,0\n",
        b",ALD,BIR,DUN\nALD,0,24,1\nBIR,60.5,0,2\nDUN,1,2,0\n",
        b"zone,1,2,3\n1,0,24,1\n2,6,0,2\n3,1,2,0\n",
        b'{"demand": [{"from": "A", "to": "B", "travellers": 2}]}',
        b'[{"from": "A", "to": "B", "travellers": 2}]',
    ],
    "needs-columns": [
        b"source,target,value\na,b,1\n",
        b"from,to,when,lat,lon\na,b,1,47,7\n",
        b"1,2,3,4\n2,3,4,5\n3,4,5,6\n4,1,6,7\n2,1,7,8\n",
    ],
    None: [b"from,to,time,passengers\na,b,1,3\nb,c,x,4\nc,d,2,4\n", b"a,b,1\nb,c,2\nx,y,z\n", b"x,y,1\ny,z,2\nz,x,?\n"],
}
READERS = {"is-points": solver.read_points, "is-demand": solver.read_demand}


def remedy_for(source):
    with pytest.raises(solver.InputError) as caught:
        solver.read_graph(source)
    return caught.value.remedy and caught.value.remedy.code


@pytest.mark.parametrize(("code", "content"), [(code, content) for code in FILES for content in FILES[code]])
def test_the_header_tells_the_kind(code, content):
    assert remedy_for(content) == code
    if code in READERS:
        READERS[code](content)


def test_real_points_are_known(public_data):
    assert {remedy_for(DATA / "points" / name) for name in ("porto_alegre.csv", "helsinki.gpkg")} == {"is-points"}


def test_named_columns_make_a_graph_of_any_table():
    assert solver.read_graph(b"from,to,travellers\na,b,1\n", columns="1,2,3").edge_count == 1


def test_spaces_around_a_vertex_do_not_hide_it():
    assert solver.solve(solver.read_graph(b"a,b,7\n"), sources=["a "]).opt(" a", "b\N{NO-BREAK SPACE}") == 7
