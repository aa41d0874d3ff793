"""Feeds and connection lists as people publish and save them, and broken ones."""

import gzip
import io
import json
import zipfile
from datetime import time
from hashlib import sha256

import polars as pl
import pytest

import solver
from solver.files.document import Document
from solver.files.options import FileOptions
from solver.runtime.limits import DEFAULT_LIMITS
from solver.timetables.gtfs.shapes import shapes_of
from solver.timetables.readers.reading import timetable_from
from solver.timetables.readers.several_feeds import NamedSource, read_files
from tests.support.data import EXAMPLE_FEED
from tests.support.feeds import as_csv, rule, tables, zipped

TRIPS = "t: A.1 8:00, NA 8:30", "u: NA 8:35, C 21:05"
CLEAN = {name: as_csv(rows) for name, rows in tables(*TRIPS, transfers=[rule("NA", "NA", 2, 300)]).items()}
ROWS = "from,to,departure,arrival,trip\nZürich,NA,08:05:00,09:00:00,IC 1\nNA,Genève,09:10:00,20:05:00,IC 1\n"


def matrix(data):
    result = solver.solve_timetable(solver.read_timetable(data))
    return result.sources, result.matrix().tolist()


def refusal(data):
    with pytest.raises(solver.InputError) as caught:
        solver.read_timetable(data)
    return str(caught.value)


def with_index(text):
    return "".join(f"{number or ''},{line}\n" for number, line in enumerate(text.splitlines()))


SPELLINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: "sep=;\n" + text.replace(",", ";").replace("40.", "40,"),
    "padding": lambda text: text.replace(",", "  , ").replace("\n", "   \n"),
    "title and empty rows": lambda text: "Exported timetable\n\n" + text.replace("\n", "\n\n"),
    "index column": with_index,
    "upper-case header": lambda text: text[: text.index("\n")].upper() + text[text.index("\n") :],
    "quotes": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()),
    "12-hour clock": lambda text: text.replace("21:05", "9:05 PM").replace("20:05:00", "8:05 PM"),
    "day.month.year": lambda text: text.replace("20301231", "31.12.2030"),
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
def test_other_spellings_give_the_same_answers(spell):
    assert matrix(zipped({name: spell(text) for name, text in CLEAN.items()})) == matrix(zipped(CLEAN))
    spelled = spell(ROWS)
    assert matrix(spelled if isinstance(spelled, bytes) else spelled.encode()) == matrix(ROWS.encode())


def test_a_feed_that_is_not_utf8_needs_its_encoding():
    feed = zipped(CLEAN | {"stops.txt": CLEAN["stops.txt"].replace("C name", "Łąka").encode("cp1250")})
    assert "stops.txt has bytes in line" in refusal(feed) and "`encoding`" in refusal(feed)
    assert "Łąka" in [station["name"] for station in solver.read_timetable(feed, encoding="cp1250").stations]


@pytest.mark.parametrize("option", [None, "cp1251"])
def test_recorded_encodings_hold_for_their_files_alone(option):
    shapes = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nŻ,40,5,1\n"
    header, *rows = CLEAN["stop_times.txt"].splitlines()
    calls = f"{header},stop_headsign\n" + "".join(f"{row},Ã©\n" for row in rows)  # would pass for UTF-8
    files = {
        "stops.txt": (CLEAN["stops.txt"].replace("C name", "Łąka"), "cp1250"),
        "stop_times.txt": (calls, "cp1252"),
        "shapes.txt": (shapes, "utf-32"),
    }
    encodings = {sha256(text.encode(codec)).hexdigest(): codec for text, codec in files.values()}
    feed = zipped(CLEAN | {name: text.encode(codec) for name, (text, codec) in files.items()})
    options = FileOptions(encoding=option)
    for model in (
        timetable_from(Document(zipped({"feed.zip": feed}), DEFAULT_LIMITS, options, encodings)),
        read_files([NamedSource("feed.zip", feed, encodings)], DEFAULT_LIMITS, options),
    ):
        assert "Łąka" in model.tables.stations["name"]
        assert set(model.tables.calls["headsign"]) == {"Ã©"}
        assert shapes_of(model).points["shape"].to_list() == ["Ż"]
    rows = ROWS.replace("Genève", "Łąka").encode("cp1250")
    document = Document(gzip.compress(rows), DEFAULT_LIMITS, options, {sha256(rows).hexdigest(): "cp1250"})
    assert "Łąka" in timetable_from(document).tables.stations["name"]


def test_numbers_as_data_frames_write_them():
    changes = {
        "calendar.txt": ("20301231", "20301231.0"),
        "transfers.txt": (",2,300", ",2.0,3e+02"),
        "stops.txt": (",5,,,\n", ",5,,,NA\n"),
    }
    assert all(old in CLEAN[name] for name, (old, _) in changes.items())
    assert matrix(zipped(CLEAN | {n: CLEAN[n].replace(*change) for n, change in changes.items()})) == matrix(
        zipped(CLEAN)
    )


def test_a_folder_litter_and_empty_files():
    files = {f"feed/{name}": text for name, text in CLEAN.items()}
    files |= {"__MACOSX/feed/._stop_times.txt": b"\x00\x05", "feed/frequencies.txt": "", "feed/shapes.txt": b"\x00"}
    assert matrix(zipped(files)) == matrix(zipped(CLEAN))


def test_a_zip_around_a_list_or_a_feed():
    for name, content in ("trains.csv", ROWS.encode()), ("feed.zip", zipped(CLEAN)):
        assert matrix(zipped({name: content})) == matrix(content)


def test_the_example_is_the_same_zipped_and_unpacked():
    folder = EXAMPLE_FEED.with_suffix("")
    with zipfile.ZipFile(EXAMPLE_FEED) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == {
            path.name: path.read_bytes() for path in folder.iterdir()
        }
    assert matrix(folder) == matrix(EXAMPLE_FEED) and solver.read_timetable(folder).warnings == []


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("stop_times.txt", ",8:", ",8h", "stop_times.txt, line 4, column arrival_time: '8h35'"),
        ("stop_times.txt", "stop_sequence", "order", "the column stop_sequence is missing"),
        ("calendar.txt", "20301231", "20301331", "calendar.txt, line 2, column end_date"),
        ("stop_times.txt", "stop_id", "stop", "stop_times.txt, column stop_id: is missing"),
        ("stop_times.txt", "_time", "", "stop_times.txt, column departure_time: is missing"),
        ("stops.txt", "NA", "NB", "stop_times.txt, trip 't': Trips that name an unknown stop"),
        ("calendar.txt", "1,1,1,1,1,1,1", "0,0,0,0,0,0,0", "No trip runs on any date"),
        ("stops.txt", "C,C name", "NA,C name", "stops.txt, line 3, column stop_id: 'NA' is the id of an earlier"),
        ("agency.txt", "UTC", "Mars/Olympus", "agency.txt, line 2, column agency_timezone"),
        ("agency.txt", "UTC", "Europe/Berlin\nEurope/London", "line 3, column agency_timezone: 'Europe/London' has"),
    ],
)
def test_a_broken_feed_names_the_file_line_and_cause(file, old, new, message):
    assert old in CLEAN[file] and message in refusal(zipped(CLEAN | {file: CLEAN[file].replace(old, new)}))


def test_a_missing_file_and_a_damaged_zip():
    assert "trips.txt: is missing" in refusal(zipped({n: text for n, text in CLEAN.items() if n != "trips.txt"}))
    assert "damaged" in refusal(zipped(CLEAN)[:-40])


def test_what_is_not_used_is_said():
    files = tables(*TRIPS, "v: C 9:00, NA 9:30", transfers=[rule("C", "gone", 2, 5)])
    files["agency.txt"] = [{"agency_timezone": "Europe/Berlin"}, {"agency_timezone": "Europe/Paris"}]
    files["routes.txt"][0]["route_type"] = 102
    files["stops.txt"][0] |= {"stop_lat": 0, "stop_lon": 0}
    files["stop_times.txt"][-1]["stop_id"] = "unknown"
    files["stop_times.txt"].append({"trip_id": "t", "stop_sequence": 99, "location_id": "zone"})
    timetable = solver.read_timetable(zipped(files))
    unused = {"flexible-service-unused"}
    skipped = {"no-coordinates", "unknown-agency", "trip-with-unknown-stop", "transfer-with-unknown-id"}
    assert {warning.code for warning in timetable.warnings} == unused | skipped
    assert all(warning.count == 1 and warning.examples for warning in timetable.warnings)
    leg = solver.find_journeys(timetable, "A", "NA")["journeys"][0]["legs"][0]
    assert (leg["route"]["type"], leg["from"]["platform"], leg["headsign"]) == ("rail", "1", "NA name")


def test_a_list_as_json_parquet_and_a_workbook():
    frame = pl.read_csv(ROWS.encode(), infer_schema=False)
    typed = frame.with_columns(pl.col("departure", "arrival").str.to_time())
    assert typed["departure"][0] == time(8, 5)
    parquet, workbook = io.BytesIO(), io.BytesIO()
    typed.write_parquet(parquet)
    typed.write_excel(workbook)
    for data in json.dumps({"connections": frame.to_dicts()}).encode(), parquet.getvalue(), workbook.getvalue():
        assert matrix(data) == matrix(ROWS.encode())
    assert matrix(ROWS.encode())[1][2] == [12 * 3600, 55 * 60, 0]


def journeys(rows, origin, target, stations=(), **options):
    keys = ("from", "to", "departure", "arrival", "trip")
    content = {"connections": [dict(zip(keys, row, strict=False)) for row in rows], "stations": list(stations)}
    found = solver.find_journeys(solver.read_timetable(json.dumps(content).encode()), origin, target, **options)
    return [(journey["arrival"], journey["transfers"]) for journey in found["journeys"]]


@pytest.mark.parametrize(
    "times",
    [
        [5, 7, 7, 9],
        ["08:00:00", "09:00:00", "09:00:00", "25:00:00"],
        [f"2030-01-02T0{hour}:00:00" for hour in (1, 2, 2, 3)],
        [f"2030-01-02T0{hour}:00:00Z" for hour in (1, 2, 2, 3)],
    ],
)
def test_answers_use_the_kind_of_time_that_the_list_has(times):
    rows = [("a", "b", *times[:2]), ("b", "c", *times[2:])]
    assert journeys(rows, "a", "c") == journeys(rows, "a", "c", arrive_by=times[3]) == [(times[3], 1)]
    assert journeys(rows, "a", "c", depart_at=times[1]) == journeys(rows, "a", "c", min_transfer=1) == []


@pytest.mark.parametrize(
    ("departures", "warned"), [(["0805"], True), (range(800, 812), True), ([805, 910], False), (range(850, 870), False)]
)
def test_hours_and_minutes_without_a_colon_get_a_warning(departures, warned):
    rows = "".join(f"A,B,{departure},1000\n" for departure in departures)
    warnings = solver.read_timetable(f"from,to,departure,arrival\n{rows}".encode()).warnings
    assert [warning.code for warning in warnings] == ["times-look-like-clock"] * warned


def test_rows_of_one_trip_are_one_ride_while_they_follow_on():
    rows = [("b", "c", 2, 3, "x"), ("a", "b", 1, 2, "x"), ("d", "e", 4, 5, "x")]
    assert journeys(rows, "a", "c", min_transfer=9) == [(3, 0)]
    assert journeys(rows, "a", "e") == []


def test_a_station_has_its_own_change_time():
    rows = [("a", "b", "8:00", "9:00"), ("b", "c", "9:05", "10:00"), ("b", "c", "9:06", "11:00")]
    assert journeys(rows, "a", "c", [{"id": "b", "min_transfer": 360}]) == [("11:00:00", 1)]
    assert journeys(rows, "a", "c", [{"id": "b", "min_transfer": 0}], min_transfer=900) == [("10:00:00", 1)]


def test_a_clock_arrival_before_its_departure_is_on_the_next_day():
    assert journeys([("a", "b", "23:00", "1:00", "n"), ("b", "c", "1:05", "6:00", "n")], "a", "c") == [("30:00:00", 0)]
    assert "line 2, column arrival" in refusal(b"from,to,departure,arrival\na,b,9,5\n")


def test_each_kind_of_upload_points_to_its_own_reader():
    assert "read_graph" in refusal(b"from,to,weight\na,b,1\n") and "read_graph" in refusal(b'{"edges": []}')
    for data in ROWS.encode(), zipped(CLEAN), b'{"connections": []}':
        with pytest.raises(solver.InputError, match="read_timetable"):
            solver.read_graph(data)
