"""Search, twins and single stations, in the library."""

import pytest

import solver
from solver.runtime.errors import AmbiguousNameError
from tests.support.data import feed_bytes, needs_data
from tests.support.feeds import feed, tables, zipped

START = "2030-01-02T07:00"


def named(names, *trips, descriptions=None, **details):
    """A timetable whose stops have these names. By default one trip calls at all of them."""
    files = tables(*trips or ["t: " + ", ".join(f"{stop} 8:00" for stop in names)], **details)
    for stop in files["stops.txt"]:
        stop["stop_name"] = names.get(stop["stop_id"], stop["stop_name"])
        stop["stop_desc"] = (descriptions or {}).get(stop["stop_id"], "")
    return solver.read_timetable(zipped(files))


def ids(timetable, text="", merge=False, **options):
    return [item["id"] for item in timetable.search_stations(text, merge=merge, **options)["items"]]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Union Sq", "Union Square"),
        ("42 St", "42nd Street"),
        ("42nd St", "Forty-Second Street"),
        ("5 Av", "Fifth Ave."),
        ("W 20 St", "West Twentieth Street"),
        ("St. Louis", "Saint Louis"),
        ("St. Gallen", "Sankt Gallen"),
        ("Berlin Hbf", "Berlin Hauptbahnhof"),
        ("Berlin Ostbf", "Berlin Ostbahnhof"),
        ("Lindenstr.", "Lindenstraße"),
        ("Frankfurt(Main)", "Frankfurt am Main"),
    ],
)
def test_spellings_match_both_ways(one, other):
    for name, typed in (one, other), (other, one):
        answer = named({"A": name, "B": "Stuttgart", "C": "242 St"}).search_stations(typed)
        assert (answer["items"][0]["id"], answer["warnings"]) == ("A", [])


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("42nd street", "A"),
        ("42n", "A"),
        ("street", "ACD"),
        ("times squ", "A"),
        ("square times", "A"),
        ("tmies square", "A"),
    ],
)
def test_an_abbreviation_matches_whole_words_and_a_long_word_matches_while_it_is_typed(typed, found):
    timetable = named({"A": "Times Sq - 42 St", "B": "Stuttgart", "C": "242 St", "D": "420 St"})
    assert "".join(ids(timetable, typed)) == found


def test_partial_matches_are_only_a_fallback():
    timetable = named({"A": "Union Sq", "B": "Union Tpke", "C": "Wall St", "D": "Herald Sq"})
    answer = timetable.search_stations("union square manhattan")
    assert [item["id"] for item in answer["items"]] == ["A", "B"]
    assert [warning["code"] for warning in answer["warnings"]] == ["partial-match"]
    assert ids(timetable, "union square") == ["A"]
    assert ids(timetable, "nowhere street") == []


def translation(table, field, record, language, text):
    return {"table_name": table, "field_name": field, "record_id": record, "language": language, "translation": text}


def test_descriptions_and_translations():
    translations = [
        translation("stops", "stop_name", "A", "nl", "Luik"),
        translation("stops", "stop_name", "A", "de-BE", "Lüttich"),
        translation("stops", "stop_name", "A.1", "nl", "Luik spoor 1"),
        translation("stops", "stop_desc", "A", "nl", "Bij de dierentuin"),
        translation("routes", "route_short_name", "r", "nl", "rood"),
    ]
    descriptions = {"A": "By the zoo", "A.1": "For the cathedral"}
    names = {"A": "Liège", "B": "Zoo"}
    timetable = named(names, "t: A.1 8:00, B 9:00", descriptions=descriptions, translations=translations)
    assert ids(timetable, "zoo") == ["B", "A"]
    for typed in "luik", "luttich", "cathedral", "dierentuin", "liege zoo":
        assert ids(timetable, typed) == ["A"]
    for lang, name in {None: "Liège", "NL_be": "Luik", "de": "Lüttich", "it": "Liège"}.items():
        assert timetable.search_stations("liege", lang=lang)["items"][0]["name"] == name
    dutch = timetable.station("A", lang="nl")
    assert (dutch["description"], dutch["stops"][0]["name"]) == ("Bij de dierentuin", "Luik spoor 1")
    assert dutch["lines"] == [dutch["routes"][0]["name"]] == [dutch["routes"][0]["short_name"]] == ["rood"]
    assert timetable.station("A")["lines"] == ["r"]


def test_a_stop_that_is_called_as_its_station_takes_that_translation():
    translations = [translation("stops", "stop_name", "A", "nl", "Luik")]
    timetable = named({"A": "Liège", "A.1": "Liège"}, "t: A.1 8:00, B 9:00", translations=translations)
    (stop,) = timetable.station("A", lang="nl")["stops"]
    item = timetable.departures("A", "2030-05-06T08:00", lang="nl")["items"][0]
    assert (stop["name"], item["name"]) == ("Luik", "Luik")


@pytest.mark.parametrize(
    ("one", "other", "metres", "are_twins"),
    [
        ("Harbour", "Museum", 0, True),
        ("Harbour", "Museum", 20, False),
        ("Harbour", "Harbour Bus Stop", 90, True),
        ("Harbour", "Harbour Market", 110, False),
        ("Harbour North", "Harbour South", 50, False),
        ("Harbour", "Harbour (lower level)", 240, True),
        ("Ulm Hbf", "Ulm Hauptbahnhof Gl.5-10", 240, True),
        ("14 St - Union Sq", "Union Sq - 14 St", 240, True),
        ("Harbour", "Harbour", 260, False),
    ],
)
def test_who_is_a_twin(one, other, metres, are_twins):
    timetable = named({"A": one, "B": other}, near={"B": ("A", metres)})
    assert timetable.search_stations(merge=True)["total"] == (1 if are_twins else 2)


def test_twins_neither_chain_along_a_road_nor_gather_at_a_placeholder():
    road = named(dict.fromkeys("ABCD", "Main Rd"), near={"B": ("A", 200), "C": ("A", 410), "D": ("A", 610)})
    assert [item["members"] for item in road.search_stations(merge=True)["items"]] == [["A", "B"], ["C", "D"]]
    crowd = named({f"s{n}": f"Halt {n}" for n in range(51)}, near={f"s{n}": ("s0", 0) for n in range(51)})
    assert crowd.search_stations(merge=True)["total"] == 51


@pytest.fixture(scope="module")
def town():
    names = {"U": "Town Hbf", "L": "Town Hbf (tief)", "S": "Town Park"}
    trips = (
        "u@up: U 8:00, S 8:30, X 9:00",
        "l@low: L 8:05, S 8:35, Y 9:05",
        "m@low: L 9:05, Y 9:45",
        "z: U 9:00, S 9:10",
    )
    return named(names, *trips, near={"L": ("U", 0)})


def test_a_merged_entry(town):
    assert ids(town, "town") == ["L", "U", "S"]  # the park has more calls than either, but not than both
    first, second = town.search_stations("town", merge=True)["items"]
    assert (first["id"], first["name"], first["members"]) == ("U~all", "Town Hbf", ["U", "L"])
    assert (first["lines"][0], len(first["routes"]), first["modes"]) == ("low", 3, ["rail"])
    assert (second["id"], second["members"]) == ("S", ["S"])
    assert ids(town, "tief", merge=True) == ids(town, "U~all", merge=True) == ["U~all"]
    assert ids(town, "town", merge=True, offset=1, limit=1) == ["S"]
    assert ids(town, near=(first["lat"], first["lon"]), merge=True).count("U~all") == 1


@pytest.mark.parametrize("both", ["U~all", "L~all"])
def test_a_merged_id_stands_for_all_twins(town, both):
    for target, used in ("X", "U"), ("Y", "L"):
        assert solver.find_journeys(town, both, target, START, walk_radius=0)["from"] == used
    assert solver.solve_timetable(town, START, sources=[both]).sources == ["U", "L"]
    assert town.departures(both, START)["stations"] == ["U", "L"]
    station = town.station(both)
    assert (station["id"], sorted(stop["id"] for stop in station["stops"]), station["twins"]) == (
        "U~all",
        ["L", "U"],
        [],
    )
    assert town.station("U")["twins"] == ["L"]


def test_a_merged_id_shadows_no_id_or_name():
    timetable = named({"A": "Pier", "B": "Pier", "A~all": "Mill", "C": "a~ALL~"}, near={"B": ("A", 9)})
    (shared,) = ids(timetable, "pier", merge=True)
    members = [timetable.station(name)["members"] for name in (shared, "A~all", "A~all~")]
    assert members == [["A", "B"], ["A~all"], ["C"]]


def test_twins_in_different_feeds(tmp_path):
    for label in "rail", "bus":
        (tmp_path / f"{label}.zip").write_bytes(feed(f"t@{label}: A 8:00, B 9:00"))
    timetable = solver.read_timetable(sorted(tmp_path.iterdir()))
    (entry,) = timetable.search_stations("a name", merge=True, limit=1)["items"]
    assert sorted(entry["members"]) == ["bus:A", "rail:A"]
    assert {item["trip"] for item in timetable.departures(entry["id"], START, count=2)["items"]} == {"bus:t", "rail:t"}


def test_candidates_have_modes_and_a_few_lines():
    trips = [f"t{number}@r{number}: A 8:00, X 9:00" for number in range(9)]
    timetable = named({"A": "Halt", "B": "Halt"}, *trips, "again@r7: A 9:00, X 10:00", "b@other: B 8:00, X 9:00")
    with pytest.raises(AmbiguousNameError) as ambiguous:
        timetable.station("Halt")
    with pytest.raises(solver.UnknownNameError) as unknown:
        timetable.station("Hallt")
    for error in ambiguous, unknown:
        told = [(each["modes"], each["lines"][0], len(each["lines"])) for each in error.value.candidates]
        assert told == [(["rail"], "r7", 6), (["rail"], "other", 1)]


def test_platforms_are_in_the_order_of_their_numbers():
    timetable = solver.read_timetable(feed("t: A.10 8:00, A.2 8:05, A.2b 8:06, B 9:00"))
    assert timetable.station("A.10")["platforms"] == ["2", "2b", "10"]


def test_a_connection_list_has_stations_too():
    timetable = solver.read_timetable(b"from,to,departure,arrival\nMill Rd,b,8:00,9:00\n")
    assert ids(timetable, "mill road", merge=True, lang="de") == ["Mill Rd"]
    assert (timetable.station("b")["twins"], timetable.station("b")["warnings"]) == ([], [])
    assert [item["origin"] for item in timetable.arrivals("b", radius=500)["items"]] == ["Mill Rd"]


BEST_MATCHES = {
    "nyc_subway": {
        "union square": "14 St - Union Sq",
        "wall street": "Wall St",
        "42nd street": "Times Sq - 42 St",
        "86th st": "86 St",
        "fifth ave": "5 Av",
    },
    "db_fernverkehr": {
        "Berlin Hauptbahnhof": "Berlin Hbf",
        "Frankfurt am Main": "Frankfurt(Main)Hbf",
        "Berlin": "Berlin Hbf",
    },
    "caltrain": {"22 st": "22nd Street Caltrain"},
}


@needs_data
@pytest.mark.parametrize("name", BEST_MATCHES)
def test_real_feeds(name):
    timetable = solver.read_timetable(feed_bytes(name))
    found = {typed: timetable.search_stations(typed)["items"][0]["name"] for typed in BEST_MATCHES[name]}
    assert found == BEST_MATCHES[name]
    merged = timetable.search_stations(merge=True, routes=False)["items"]
    assert sorted(member for entry in merged for member in entry["members"]) == sorted(ids(timetable))
    assert len(merged) < timetable.station_count
