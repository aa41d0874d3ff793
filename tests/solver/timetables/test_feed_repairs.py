"""Each repair of docs/formats.md, with the value that it must give."""

import pytest

import solver
from solver.library.timetable import model_of
from tests.support.data import ROOT
from tests.support.feeds import METRE, as_csv, feed, service, tables, zipped
from tests.support.plain_feed import seconds


def read(files):
    return solver.read_timetable(files if isinstance(files, bytes) else zipped(files))


def codes(files):
    warnings = read(files).warnings
    assert len({warning.code for warning in warnings}) == len(warnings) and all(w.examples for w in warnings)
    return {warning.code: warning.count for warning in warnings}


def held(files):
    return model_of(read(files)).tables


def calls(files):
    """Each call as its stop and its departure, in seconds after 8:00."""
    kept = held(files)
    stops = kept.stops["id"].gather(kept.calls["stop"])
    return list(zip(stops, kept.calls["departure"] - 8 * 3600, strict=True))


def stations(files):
    kept = held(files)
    return dict(zip(kept.stops["id"], kept.stations["id"].gather(kept.stops["station"]), strict=True))


def refusal(files):
    with pytest.raises(solver.InputError) as caught:
        read(files)
    return str(caught.value)


def fill(rows, column, values):
    for row, value in zip(rows, values, strict=True):
        row[column] = value


@pytest.mark.parametrize(
    ("along", "placed", "seconds"),
    [
        ([0, 5, 6, 10], True, [300, 360]),
        ([0, 0, "2,5", 10], True, [0, 150]),
        ([0, "", 6, 10], True, [60, 180]),
        (["", 5, 6, 10], True, [60, 180]),
        ([0, 6, 5, 10], True, [60, 180]),
        ([3, 3, 3, 3], True, [60, 180]),
        ([0, 5, 6, 10], False, [300, 360]),
        ([""] * 4, False, [200, 400]),
    ],
)
def test_untimed_calls_are_spaced_by_the_best_distance(along, placed, seconds):
    files = tables("t: A 7:50-8:00, B, C, D 8:10-8:20", near={"B": ("A", 100), "C": ("A", 300), "D": ("A", 1000)})
    fill(files["stop_times.txt"], "shape_dist_traveled", along)
    if not placed:
        files["stops.txt"][2]["stop_lat"] = ""
    assert calls(files)[1:3] == list(zip("BC", seconds, strict=True))
    assert codes(files)["times-interpolated"] == 1


def test_each_gap_has_its_own_measure_and_halves_go_up():
    files = tables("t: A 8:00, B, C 8:00:01, D, E 8:00:04", near=dict.fromkeys("BCDE", ("A", 0)))
    fill(files["stop_times.txt"], "shape_dist_traveled", ["0.1", "0.3", "0.5", "", "9"])
    assert [seconds for _, seconds in calls(files)] == [0, 1, 1, 3, 4]


def test_untimed_ends_are_dropped():
    data = feed("t: A, B 8:00, C 8:30, D, E", "u: A, B 9:00, C", "v: A 9:00, B 9:10")
    assert calls(data) == [("B", 0), ("C", 1800), ("A", 3600), ("B", 4200)]
    assert codes(data) == {"untimed-ends-dropped": 1, "trip-without-end-times": 1}


@pytest.mark.parametrize(
    ("trip", "at_b", "is_gap"),
    [
        ("t: A 8:00, B 00:00:00, C 8:40", 1200, True),
        ("t: A 14:00, B 00:00:00, C 14:40", 6 * 3600 + 1200, True),
        ("t: A 8:00, B 00:00:00-8:05, C 8:40-00:00:00", 300, True),
        ("t: A 23:50, B 00:00:00, C 0:30", 16 * 3600, False),
        ("t: A 00:00:00, B 00:00:00, C 0:30", -8 * 3600, False),
    ],
)
def test_zero_is_no_time_only_where_the_trip_would_run_backwards(trip, at_b, is_gap):
    assert calls(feed(trip))[1] == ("B", at_b)
    assert ("zero-read-as-no-time" in codes(feed(trip))) == is_gap


@pytest.mark.parametrize(
    ("trip", "kept"),
    [
        ("A 00:00:00, B 14:46, C 14:56", "B 14:46, C 14:56"),
        ("A 00:00:00, B 6:10, C 6:20", "B 6:10, C 6:20"),
        ("A 00:00:00, B 00:00:00, C 9:00, D 9:10", "C 9:00, D 9:10"),
        ("A 00:00:00, B, C 9:00, D 9:10", "C 9:00, D 9:10"),
        ("A 00:00:00-14:36, B 14:46", "A 14:36, B 14:46"),
        ("A 14:36-00:00:00, B 14:46", "A 14:36, B 14:46"),
        ("A 14:36, B 14:46, C 00:00:00", "A 14:36, B 14:46"),
        ("A 8:00, B 8:10, C 00:00:00", "A 8:00, B 8:10"),
        ("A 14:36, B 14:46-00:00:00", "A 14:36, B 14:46"),
        ("Far 00:00:00, A 20:00, B 20:03", "A 20:00, B 20:03"),
        ("Far 00:00:00, A 6:00, B 6:10", "Far 0:00, A 6:00, B 6:10"),
        ("A 18:50, B 19:00, Far 00:00:00", "A 18:50, B 19:00, Far 24:00"),
        ("A 00:00:00, B 1:10", "A 0:00, B 1:10"),
        ("A 23:00, B 00:00:00", "A 23:00, B 24:00"),
    ],
)
def test_zero_at_an_end_of_a_trip_is_no_time_if_it_cannot_be_midnight(trip, kept):
    def times(text):
        tables = held(feed(f"t: {text}", near={"Far": ("A", 400_000)} if "Far" in text else None))
        return list(
            zip(tables.stops["id"].gather(tables.calls["stop"]), *tables.calls["arrival", "departure"], strict=True)
        )

    clock = [call.split() for call in kept.split(", ")]
    assert times(trip) == [(stop, seconds(time), seconds(time)) for stop, time in clock]


def test_a_slow_trip_with_frequencies_may_start_at_zero():
    repeated = {"trip_id": "t", "start_time": "8:00:00", "end_time": "9:00:00", "headway_secs": 600}
    assert [stop for stop, _ in calls(feed("t: A 00:00:00, B 3:00, C 3:10", frequencies=[repeated]))] == list("ABC")


@pytest.mark.parametrize("word", ["NA", "NULL", "nan", "0"])
def test_a_word_for_nothing_is_no_parent_unless_a_row_has_it(word):
    files = tables("t: A 8:00, B 8:30", near={"B": ("A", 10)})
    fill(files["stops.txt"], "parent_station", [word, word])
    assert stations(files) == {"A": "A", "B": "B"} and codes(files) == {"gap-read-as-empty": 2}
    files["stops.txt"].append({"stop_id": word, "location_type": 1})
    assert stations(files) == {"A": word, "B": word} and codes(files) == {}


def test_na_is_no_name_headsign_or_block():
    files = tables("t: A 8:00, B 8:30")
    files["routes.txt"][0] |= {"route_short_name": "NA", "route_long_name": "Coast"}
    files["trips.txt"][0] |= dict.fromkeys(["block_id", "trip_headsign", "trip_short_name"], "NA")
    files["stop_times.txt"][0] |= dict.fromkeys(["stop_headsign", "location_id", "end_pickup_drop_off_window"], "NA")
    leg = solver.find_journeys(read(files), "A", "B")["journeys"][0]["legs"][0]
    assert (leg["train"], leg["headsign"], held(files).trips["block"][0]) == ("Coast", "B name", None)
    assert codes(files) == {"gap-read-as-empty": 5}


@pytest.mark.parametrize(
    ("metres", "expected", "code"), [(999, "PP", "unknown-parent-station"), (1001, "AB", "scattered-parent-station")]
)
def test_an_unknown_parent_joins_only_stops_that_are_close(metres, expected, code):
    files = tables("t: A 8:00, B 8:30", near={"B": ("A", metres)})
    fill(files["stops.txt"], "parent_station", "PP")
    assert "".join(stations(files).values()) == expected and codes(files) == {code: 1}


@pytest.mark.parametrize(("kind", "parent"), [(1, None), (2, "B"), (3, "B"), (4, "B.1")])
def test_a_call_at_a_station_or_its_entrance(kind, parent):
    files = tables("t: A 8:00, B.1 8:30", "u: B.1 8:40, C 9:00")
    place = "door" if parent else "B"
    files["stops.txt"] += [
        {"stop_id": name, "location_type": kind, "parent_station": parent, "stop_lat": 40 + 1e4 * METRE, "stop_lon": 5}
        for name in ("unused", "door")
    ]
    files["stop_times.txt"][1]["stop_id"] = place
    assert stations(files) == {"A": "A", "C": "C", "B.1": "B", place: "B"}
    assert solver.solve_timetable(read(files)).travel_time("A", "C") == 3600
    assert codes(files) == {"call-at-station": 1}


@pytest.mark.parametrize(
    ("end", "headway", "hours", "code"),
    [
        ("1:00:00", 3600, [22, 23, 24], "frequency-past-midnight"),
        ("23:00:00", 0, [], "zero-headway"),
        ("23:00:00", "often", [], "row-skipped"),
        ("late", 3600, [], "row-skipped"),
        ("", 3600, [], "row-skipped"),
        ("22:00:00", 3600, [], "empty-frequency"),
    ],
)
def test_frequencies(end, headway, hours, code):
    row = {"trip_id": "t", "start_time": "6:00:00", "end_time": "7:00:00", "headway_secs": 3600, "exact_times": 1}
    rows = [row, row | {"start_time": "22:00:00", "end_time": end, "headway_secs": headway}]
    data = feed("t: A 0:00, B 0:20", frequencies=rows)
    assert (held(data).starts["shift"] / 3600).to_list() == [6, *hours] and codes(data) == {code: 1}


@pytest.mark.parametrize("latitude", [91, "north", "inf", "nan"])
def test_unusable_coordinates_are_missing(latitude):
    files = tables("t: A 8:00, B 8:30")
    files["stops.txt"][1]["stop_lat"] = latitude
    assert [(place["lat"], place["lon"]) for place in read(files).stations] == [(40, 5), (None, None)]
    assert codes(files) == {"bad-coordinates": 1, "no-coordinates": 1}


def test_the_first_of_two_stations_holds_and_two_stops_are_refused():
    files = tables("t: A 8:00, B.1 8:30")
    stop, _, station = files["stops.txt"]
    files["stops.txt"] += [station | {"stop_name": "Annexe"}, stop | {"stop_desc": "again"}]
    assert read(files).stations[1]["name"] == "B name" and codes(files) == {"repeated-stop_id": 2}
    files["stops.txt"] += [stop | {"stop_name": name} for name in ("Other", "Third")]
    assert "2 values are not usable, starting at stops.txt, line 7" in refusal(files)


def test_a_station_may_have_the_id_of_its_own_stop():
    files = tables("t: A 8:00, B 8:30")
    files["stops.txt"].append(files["stops.txt"][0] | {"location_type": 1, "stop_name": "Central"})
    assert read(files).stations[0]["name"] == "Central" and calls(files) == [("A", 0), ("B", 1800)]
    files["stops.txt"][-1]["stop_lat"] = 41
    assert "is also the id of a station that lies elsewhere" in refusal(files)


@pytest.mark.parametrize(
    ("metres", "arrival", "kind", "warned"),
    [(10_000, "8:01:29", 2, 1), (10_000, "8:01:31", 2, 0), (4990, "8:00", 2, 0), (10_000, "8:00", 1100, 0)],
)
def test_hops_that_are_too_fast(metres, arrival, kind, warned):
    files = tables(f"t: A 8:00, B {arrival}", "u: A 8:00, B 9:00", near={"B": ("A", metres)})
    files["routes.txt"][0]["route_type"] = kind
    assert read(files).trip_count == 2 and codes(files) == ({"implausible-speed": 1} if warned else {})


def test_na_is_a_gap_among_times_and_numbers():
    files = tables("t: A 8:00, B NA, C NA, D NA, E 8:40")
    files["stop_times.txt"][1] |= {"pickup_type": "NA", "shape_dist_traveled": "NA"}
    assert calls(files)[2] == ("C", 1200) and codes(files) == {"times-interpolated": 1}


def test_calls_in_any_order():
    files = tables("t: A 8:00, B 8:10, C 8:20", "u: C 9:00, A 9:30")
    rows, expected = files["stop_times.txt"], calls(files)
    for order in [3, 4, 0, 1, 2], [2, 3, 4, 0, 1], [4, 3, 2, 1, 0], [0, 2, 3, 4, 1]:
        assert calls(files | {"stop_times.txt": [rows[at] for at in order]}) == expected


def whole_feed():
    """The last row of each file bears only on the trip "spare"."""
    files = tables(
        "t: A 8:00, B 8:30",
        "spare@s#other: X 8:00, Y 8:30, Z 9:00",
        agency=[{"agency_id": name, "agency_timezone": "UTC"} for name in "ab"],
        calendar=[service(), service("other")],
        calendar_dates=[{"service_id": "other", "date": "20300301", "exception_type": 2}],
        feed_info=[{"feed_start_date": "20300101", "feed_end_date": "20301231"}],
    )
    fill(files["routes.txt"], "agency_id", "ab")
    return files


READ_COLUMNS = {
    "agency.txt": "agency_timezone",
    "stops.txt": "stop_id stop_lon location_type stop_timezone wheelchair_boarding",
    "routes.txt": "route_id route_type route_color route_text_color agency_id",
    "trips.txt": "trip_id route_id service_id direction_id wheelchair_accessible bikes_allowed",
    "stop_times.txt": "trip_id stop_id stop_sequence arrival_time departure_time pickup_type shape_dist_traveled",
    "calendar.txt": "monday start_date end_date",
    "calendar_dates.txt": "date exception_type",
    "feed_info.txt": "feed_end_date",
}


@pytest.mark.parametrize(("file", "column"), [(f, c) for f, names in READ_COLUMNS.items() for c in names.split()])
def test_one_bad_value_is_reported_and_refuses_nothing(file, column):
    files = whole_feed()
    assert codes(files) == {}
    for value in "?", "":
        files[file][-1][column] = value
        timetable = read(files)
        assert solver.solve_timetable(timetable, "2030-01-02T08:00").travel_time("A", "B") == 1800
        assert timetable.warnings or not value


def test_an_unreadable_time_is_no_time_and_an_unreadable_calendar_row_never_runs():
    files = tables("t: A 8:00, B 8:75, C 8:40", calendar=[service(), service(start="20290101", end="20291331")])
    assert calls(files)[1] == ("B", 1200) and read(files).first_date == "2030-01-01"
    examples = {warning.code: warning.examples[0] for warning in read(files).warnings}
    assert examples["unreadable-time"].startswith("stop_times.txt, line 3, column arrival_time: '8:75'")
    assert examples["row-skipped"].startswith("calendar.txt, line 3, column end_date: '20291331'")


def test_a_column_that_is_mostly_unreadable_is_refused_with_a_count():
    assert "3 values are not usable" in refusal(feed("t: A 8:00, B 8:10, C 0.35, D 0.36, E 0.37"))


@pytest.mark.parametrize("row", ["X,Mill, Old,40,5\n", 'X,"Mill,40,5\n'])
def test_a_row_that_cannot_be_split_is_left_out(row):
    files = tables("t: A 8:00, B 8:30")
    header, rows = as_csv(files["stops.txt"]).split("\n", 1)
    files["stops.txt"] = f"{header}\n{row}{rows}"
    assert stations(files) == {"A": "A", "B": "B"} and codes(files) == {"bad-rows-skipped": 1}


def test_rows_that_are_mostly_too_long_are_refused():
    files = tables("t: A 8:00, B 8:30")
    files["stops.txt"] = as_csv(files["stops.txt"]).replace(" name", ", name")
    assert "2 values are not usable, starting at stops.txt, line 2" in refusal(files)


def test_of_two_trips_with_one_id_the_first_holds():
    files = tables("t: A 8:00, B 8:30")
    files["trips.txt"] = [files["trips.txt"][0] | {"trip_headsign": name} for name in ("First", "Second")]
    assert held(files).trips["headsign"].to_list() == ["First"] and codes(files) == {"repeated-trip_id": 1}


def test_a_feed_with_only_flexible_service():
    rows = [{"trip_id": "t", "stop_sequence": number, "location_id": "zone"} for number in (1, 2)]
    assert "only flexible service" in refusal(feed("t: A 8:00, B 8:30", stop_times=rows))


def example_files():
    return {file.name: file.read_text() for file in (ROOT / "examples" / "lakeland").iterdir()}


@pytest.mark.parametrize("case", [str.lower, str.upper])
@pytest.mark.parametrize("name", ["agency", "stops", "routes", "trips", "stop_times", "calendar", "frequencies"])
def test_a_header_in_the_midst_of_a_file_is_left_out(name, case):
    files = example_files()
    header, first, *others = files[f"{name}.txt"].splitlines()
    header = case(header)
    pasted = files | {f"{name}.txt": "\r\n".join([header, first, "\N{BYTE ORDER MARK}" + header, *others, header])}
    assert all(mine.equals(clean) for mine, clean in zip(held(pasted), held(files), strict=True))
    places = [f"{name}.txt, line {line}" for line in (3, len(others) + 4)]
    assert [(each.code, list(each.examples)) for each in read(pasted).warnings] == [("repeated-header", places)]


def test_a_second_header_with_other_columns_is_refused():
    files = example_files()
    files["stops.txt"] += "stop_id,stop_name,stop_lon,stop_lat\nZOO,Zoo,7.33,47.25\n"
    assert "stops.txt, line 21: is a second header, with other columns" in refusal(files)


def test_a_value_that_is_a_column_name_makes_no_header():
    files = example_files()
    files["stops.txt"] += "stop_id,zoo,47.25,7.33\n"
    assert codes(files) == {} and "stop_id" in stations(files)
