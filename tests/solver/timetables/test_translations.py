"""Which translation an answer shows."""

import pytest

import solver
from solver.timetables.model.translations import closest_language
from tests.support.feeds import tables, zipped

STANDARD = """table_name,field_name,language,translation,record_id,record_sub_id,field_value
stop_times,stop_headsign,fr,Nord,,,North
stop_times,stop_headsign,fr,Gare du Nord,u,0,
stop_times,stop_headsign,fr,Ailleurs,u,99,
trips,trip_headsign,fr,Port,,,Harbour
agency,agency_name,fr,Chemins de fer,,,Railways
"""
OLDER = "trans_id,lang,translation\nNorth,fr,Nord\nHarbour,fr,Port\nRailways,fr,Chemins de fer\n"


def signed(translations):
    """Both trips show North as they leave A, and Harbour from B on."""
    files = tables("t: A 8:00, B 8:10, C 8:20", "u@s: A 9:00, B 9:10, C 9:20", translations=translations)
    files["agency.txt"][0]["agency_name"] = "Railways"
    for trip in files["trips.txt"]:
        trip["trip_headsign"] = "Harbour"
    for call in files["stop_times.txt"]:
        call["stop_headsign"] = "North" if call["stop_id"] == "A" else ""
    return solver.read_timetable(zipped(files))


@pytest.mark.parametrize(
    ("wanted", "offered", "taken"),
    [
        ("zh-Hant-TW", "zh-Hans zh zh-Hant", "zh-Hant"),
        ("zh-Hant-TW", "zh-Hans zh-Hant-HK", "zh-Hant-HK"),
        ("zh-TW", "zh-Hans zh-Hant", "zh-Hant"),
        ("zh-Hant", "zh-CN zh-TW", "zh-TW"),
        ("de-AT", "de-CH de", "de"),
        ("DE_at", "de de-AT", "de-AT"),
        ("de", "fr de-CH de-AT", "de-CH"),
        ("fi", "fil fr", None),
    ],
)
def test_the_closest_language_is_taken(wanted, offered, taken):
    position = closest_language(offered.split(), wanted)
    assert (None if position is None else offered.split()[position]) == taken


@pytest.mark.parametrize(("translations", "second"), [(STANDARD, "Gare du Nord"), (OLDER, "Nord")])
def test_a_route_is_translated(translations, second):
    timetable = signed(translations)
    routes = [timetable.route(route, lang="fr-BE") for route in "rs"]
    assert [route["patterns"][0]["headsign"] for route in routes] == ["Nord", second]
    assert routes[0]["agency"] == "Chemins de fer"
    assert timetable.route("r", lang="de")["patterns"][0]["headsign"] == "North"


@pytest.mark.parametrize(("translations", "second"), [(STANDARD, "Gare du Nord"), (OLDER, "Nord")])
def test_a_board_is_translated(translations, second):
    boards = (signed(translations).departures(station, "2030-05-06T08:00", count=2, lang="fr") for station in "AB")
    assert [item["headsign"] for board in boards for item in board["items"]] == ["Nord", second, "Port", "Port"]
