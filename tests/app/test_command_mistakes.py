"""A newcomer's slips on the command line cost no file, and the message names the slip."""

import os
import shutil
import subprocess
import sys

import pytest

from app.cli.main import main
from tests.support.data import ROOT
from tests.support.processes import APNP


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """Runs the command in a copy of the examples, and gives its message on one line."""
    monkeypatch.chdir(shutil.copytree(ROOT / "examples", tmp_path / "examples"))
    monkeypatch.setenv("PYTHONSAFEPATH", "1")  # `main` sets it, and this takes it back

    def run(arguments):
        monkeypatch.setattr(sys, "argv", ["apnp", *arguments.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        assert stopped.value.code
        return " ".join(f"{capsys.readouterr().err} {stopped.value.code}".replace("│", " ").split())

    return run


@pytest.mark.parametrize(
    ("arguments", "file"),
    [
        ("solve messages.csv", "messages.csv"),
        ("solve connections.csv --base messages.csv", "messages.csv"),
        ("solve lakeland.zip --origins points.csv", "points.csv"),
        ("solve lakeland.zip --loads --demand demand.csv", "demand.csv"),
        ("solve lakeland.zip --scenario scenario.json", "scenario.json"),
        ("network lakeland.zip", "lakeland.zip"),
    ],
)
def test_an_input_is_not_overwritten(refusal, tmp_path, arguments, file):
    assert "would be overwritten. Give --output another name." in refusal(f"{arguments} -o ../examples/{file}")
    assert (tmp_path / "examples" / file).read_bytes() == (ROOT / "examples" / file).read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve nothing.csv", "apnp: There is no file 'nothing.csv'."),
        ("station lakeland.zip Alder Bay", "There is no file 'Alder'. If it is not meant as a file, give its flag"),
        ("solve https://transit.example/gtfs.zip", "Download the file"),
        ("board lakeland.zip", "Give a timetable and then a station"),
        ("station lakeland.zip", "Give a timetable and then a station"),
        ("board lakeland.zip DUN --count some", "'--count'"),
        ("board lakeland.zip DUN --live scenario.json", "apnp: scenario.json: The JSON must"),
        ("solve lakeland.zip --origins demand.csv", "in a column `geometry`"),
        ("solve lakeland.zip --depart-at soon", "--depart-at: 'soon'"),
        ("solve lakeland.zip --base-depart-at soon", "--base-depart-at: 'soon'"),
        ("solve lakeland.zip --base-depart-at 2019-05-06T08:00", "--base-depart-at is outside the service period"),
        ("network lakeland.zip -o lines.gpkg", "The network comes only as GeoJSON."),
        ("solve lakeland.zip --decay-width 60", "--decay-width needs --cutoffs"),
        ("solve lakeland.zip --from ALD --to FOX --cutoffs 60", "Only the matrix takes --cutoffs."),
    ],
)
def test_the_message_names_the_slip(refusal, arguments, message):
    assert message in refusal(arguments)


def test_a_health_check_without_redis_says_so(tmp_path):
    variables = os.environ | {"APNP_REDIS_URL": f"unix://{tmp_path}/absent"}
    run = subprocess.run([APNP, "worker", "--check"], env=variables, capture_output=True, text=True)
    assert run.returncode == 1 and run.stderr.startswith("apnp: The server at APNP_REDIS_URL cannot be asked")
