"""`apnp solve` with points, accessibility, scenarios and comparisons."""

import json

import polars as pl
import pytest
from typer.testing import CliRunner

import solver
from app.cli.main import cli
from tests.support.data import EXAMPLE_FEED, ROOT

POINTS = ROOT / "examples" / "points.csv"
CHANGES = [{"type": "remove", "routes": ["R2"]}]
WHEN = "2030-05-06T08:00"


def solve(*arguments):
    done = CliRunner().invoke(cli, ["solve", *map(str, arguments)], catch_exceptions=False)
    return done.stdout if done.exit_code == 0 else done.stderr


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "scenario.json").write_text(json.dumps({"name": "No moor line", "changes": CHANGES}))
    return tmp_path / "scenario.json"


def test_accessibility_in_a_scenario_and_its_change(scenario, tmp_path):
    options = {
        "origins": POINTS,
        "destinations": POINTS,
        "accessibility": {"columns": ["jobs"], "cutoffs": [1800, 3600]},
    }
    timetable = solver.read_timetable(EXAMPLE_FEED)
    now, base = (solver.solve_timetable(each, **options) for each in (timetable.with_changes(CHANGES), timetable))
    flags = (
        "--origins",
        POINTS,
        "--destinations",
        POINTS,
        "--accessibility",
        "jobs",
        "--cutoffs",
        1800,
        "--cutoffs",
        3600,
    )
    study = EXAMPLE_FEED, *flags, "--scenario", scenario, "-o", tmp_path / "out.parquet"
    assert "jobs_3600: mean " in solve(*study)
    assert pl.read_parquet(tmp_path / "out.parquet").equals(now.to_frame())
    assert "jobs_3600: mean change -" in solve(*study, "--compare")
    assert pl.read_parquet(tmp_path / "out.parquet").equals(now.compare(base).to_frame())


def test_journeys_in_a_scenario(scenario):
    scenario.write_text(json.dumps(CHANGES))
    assert solve(EXAMPLE_FEED, "--from", "ALD", "--to", "JUN", "--depart-at", WHEN, "--scenario", scenario).startswith(
        "No journey"
    )


def test_one_file_against_another(tmp_path):
    (tmp_path / "now.csv").write_text("a,b,1\nb,c,5\nc,a,0\n")
    (tmp_path / "base.csv").write_text("a,b,3\nb,c,4\n")
    printed = solve(tmp_path / "now.csv", "--base", tmp_path / "base.csv")
    assert printed.splitlines()[1] == "1 faster, 2 slower, 0 same, 2 gained, 0 lost, mean change +0"
    with pytest.raises(solver.InputError, match="same kind"):
        solve(EXAMPLE_FEED, "--base", tmp_path / "base.csv")


def test_one_minute_against_another():
    pair = "--sources", "ALD", "--targets", "BIR"
    printed = solve(EXAMPLE_FEED, *pair, "--depart-at", WHEN, "--base-depart-at", "2030-05-06T07:59")
    assert printed.splitlines()[1] == "1 faster, 0 slower, 0 same, 0 gained, 0 lost, mean change -60"


def test_columns_name_those_of_the_points_and_an_error_names_its_file(tmp_path):
    (tmp_path / "homes.csv").write_text("a,b,c\n7.02,46.905,home\n")
    assert "1 origins, 14 destinations" in solve(
        EXAMPLE_FEED, "--origins", tmp_path / "homes.csv", "--columns", "c,b,a"
    )
    for flag in "--origins", "--scenario":
        with pytest.raises(solver.InputError, match=r"homes\.csv: "):
            solve(EXAMPLE_FEED, flag, tmp_path / "homes.csv")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--accessibility jobs", "needs"), ("--compare", "differs"), ("--base x --from A --to B", "all pairs")],
)
def test_flags_that_do_not_fit(flags, cause):
    assert cause in solve(EXAMPLE_FEED, *flags.split())


def test_a_scenario_file_with_another_key_names_it(scenario):
    scenario.write_text(json.dumps({"changes": CHANGES, "remarks": "checked"}))
    with pytest.raises(solver.InputError, match="The key 'remarks' is not known"):
        solve(EXAMPLE_FEED, "--scenario", scenario)
