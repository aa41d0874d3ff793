"""What is kept of a feed beside its times."""

import pytest

from solver.files.document import Document
from solver.files.options import FileOptions
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.gtfs.shapes import shapes_of
from solver.timetables.model.parts import from_parts, to_parts
from solver.timetables.readers.reading import timetable_from
from tests.support.feeds import as_csv, tables, zipped
from worker.kinds import archive

TRIPS = "t: A.1 8:00, B 8:30", "u@s: A.2 9:00, B 9:30"
SHAPE_HEADER = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence,shape_dist_traveled\n"


def read(files, **options):
    return timetable_from(Document(zipped(files), DEFAULT_LIMITS, FileOptions(**options)))


def stored(files):
    return from_parts(archive.unpack(bytes(archive.pack(to_parts(read(files))))), DEFAULT_LIMITS)


def test_details_of_agencies_routes_trips_and_calls():
    agencies = [{"agency_id": name, "agency_name": f"{name} Rail", "agency_timezone": "UTC"} for name in "XY"]
    headways = [{"trip_id": "u", "start_time": "9:00:00", "end_time": "9:30:00", "headway_secs": 900}]
    files = tables(*TRIPS, agency=agencies, frequencies=headways)
    files["routes.txt"][0] |= {"agency_id": "Y", "route_long_name": "Coast", "route_text_color": "ffffff"}
    files["trips.txt"][0] |= {"direction_id": "1.0", "wheelchair_accessible": 2, "bikes_allowed": 1}
    files["trips.txt"][1] |= {"wheelchair_accessible": 0}
    files["stop_times.txt"][1]["shape_dist_traveled"] = 10.5
    kept = stored(files).tables
    assert kept.agencies.select("id", "name").rows() == [("X", "X Rail"), ("Y", "Y Rail")]
    routes = kept.routes.select("short_name", "long_name", "text_color", "agency")
    assert routes.rows() == [("r", "Coast", "#FFFFFF", 1), ("s", None, None, None)]
    trips = kept.trips.select("direction", "wheelchair", "bikes", "exact_times")
    assert trips.rows() == [(1, False, True, True), (None, None, None, False)]
    assert kept.calls.select("sequence", "shape_distance").rows() == [(0, None), (5, 10.5), (0, None), (5, None)]


def test_a_stop_takes_what_its_station_says():
    files = tables(*TRIPS)
    rows = {row["stop_id"]: row for row in files["stops.txt"]}
    rows["A"] |= {"wheelchair_boarding": 2, "stop_timezone": "america/chicago"}
    rows["A.1"] |= {"wheelchair_boarding": 0, "stop_desc": "long " * 5000}
    rows["A.2"] |= {"wheelchair_boarding": 1}
    stops = stored(files).tables.stops.sort("id")
    assert stops["wheelchair"].to_list() == [False, True, None]
    assert stops["timezone"].to_list() == ["America/Chicago", "America/Chicago", "UTC"]
    assert stops["description"][0].startswith("long long")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_shapes(encoding):
    filler = "".join(f"é,41,5,{number},\n" for number in range(300))
    text = SHAPE_HEADER + "0,40.1,5,10,11.5\n0,40,5,9,0\n0,400,5,11,12\n" + filler
    files = tables(*TRIPS, shapes=text.encode(encoding))
    files["trips.txt"][0]["shape_id"] = "0"
    files["trips.txt"][1]["shape_id"] = "NA"
    model = stored(files)
    assert model.tables.trips.select("shape_file", "shape").rows() == [(0, "0"), (None, None)]
    points, warnings = shapes_of(model)
    assert points.rows()[:3] == [("0", 40, 5, 0, 0), ("0", 40.1, 5, 11.5, 0), ("é", 41, 5, None, 0)]
    assert [warning.code for warning in warnings] == ["bad-coordinates"]


@pytest.mark.parametrize("file", ["shapes.txt", "translations.txt"])
@pytest.mark.parametrize("content", [b"\x00\x01\x02", "shape_id,language\n1,2\n", "<html>\n<p>Gone</p>\n"])
def test_a_broken_file_that_no_journey_needs_gives_a_warning(file, content):
    model = read(tables(*TRIPS) | {file: content})
    assert model.trip_count == 2 and shapes_of(model).points.is_empty()
    assert [(warning.code, file in warning.examples[0]) for warning in model.warnings] == [("file-unreadable", True)]


def translations(text):
    rows = stored(tables(*TRIPS, translations=text)).tables.translations.to_dicts()
    return [tuple(f"{name} {value}" for name, value in row.items() if value is not None) for row in rows]


def test_translations_by_record_win_over_those_by_value():
    text = (
        "table_name,field_name,language,translation,record_id,field_value\n"
        "stops,stop_name,fr,Valeur,,A name\nstops,stop_name,fr,Gare,A,\nroutes,route_short_name,de,S-Bahn,,s\n"
    )
    assert translations(text) == [
        ("station 1", "column name", "language fr", "text Gare"),
        ("route 1", "column short_name", "language de", "text S-Bahn"),
    ]


def test_translations_in_the_older_layout():
    assert translations("trans_id,lang,translation\nB name,nl,Bee\n") == [
        ("station 0", "column name", "language nl", "text Bee"),
        ("stop 0", "column name", "language nl", "text Bee"),
    ]


def test_a_named_encoding():
    files = tables(*TRIPS)
    files["stops.txt"] = as_csv(files["stops.txt"]).replace("B name", "Łódź").encode("cp1250")
    assert read(files, encoding="windows-1250").tables.stations["name"][0] == "Łódź"
