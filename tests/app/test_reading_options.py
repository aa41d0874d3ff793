"""`encoding` and `skip_bad_rows` in the API, the library and the command."""

import subprocess

import pytest

import solver
from tests.support.calls import ok, problem, upload
from tests.support.data import EXAMPLE_FEED
from tests.support.processes import APNP

EDGES = b"a,b,1\nb,c,2\n"
CONNECTIONS = b"from,to,departure,arrival\na,b,8:00,9:00\n"
POLISH = {
    "graphs": "Łódź,b,1\n".encode("cp1250"),
    "timetables": "from,to,departure,arrival\nŁódź,b,8:00,9:00\n".encode("cp1250"),
}


@pytest.mark.parametrize(
    ("kind", "content", "parameters", "released_id"),
    [
        ("graphs", EDGES, {}, "a1f0d98bfd50f9eefc6a0dbff577d9af"),
        ("graphs", EDGES, {"directed": False, "columns": "2,1,3"}, "70c0534ba7ec4c2740e4f0ea3f09d574"),
        ("timetables", CONNECTIONS, {}, "f1d2082a21adfd0920dedc1161ac52ff"),
        ("timetables", EXAMPLE_FEED.read_bytes(), {}, "c3a0c2702b701060ccf5bef1fc9ee33e"),
    ],
    ids=["edges", "columns", "connections", "feed"],
)
def test_only_an_option_that_is_given_changes_the_released_id(client, kind, content, parameters, released_id):
    def id_with(**options):
        return upload(client, content, kind, solve=False, **parameters, **options)["id"]

    as_form = client.post(f"/v1/{kind}", params={"solve": False} | parameters, files={"file": ("name.zip", content)})
    assert id_with() == id_with(skip_bad_rows=False) == ok(as_form, 201)["id"] == released_id
    assert id_with(encoding="Windows-1250") == id_with(encoding="cp1250")
    assert len({released_id, id_with(encoding="cp1250"), id_with(encoding="utf-8"), id_with(skip_bad_rows=True)}) == 4


@pytest.mark.parametrize(("kind", "route"), [("graphs", "vertices"), ("timetables", "stations")])
def test_the_encoding_reaches_the_reader(client, kind, route):
    record = upload(client, POLISH[kind], kind, encoding="cp1250")
    assert "Łódź" in client.get(f"/v1/{kind}/{record['id']}/{route}").text
    assert "`encoding`" in problem(client.post(f"/v1/{kind}?encoding=polish", content=POLISH[kind]), 422)["detail"]
    command = [APNP, "solve", "-", "--encoding", "cp1250", "--from", "Łódź", "--to", "b"]
    assert "Łódź" in subprocess.check_output(command, input=POLISH[kind]).decode()


def test_the_library_takes_the_encoding():
    assert "Łódź" in solver.read_graph(POLISH["graphs"], encoding="cp1250").vertices
    stations = solver.read_timetable(POLISH["timetables"], encoding="cp1250").stations
    assert "Łódź" in [station["id"] for station in stations]
