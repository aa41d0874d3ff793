"""Loads and criticality in `apnp solve`, and the library's results that it prints."""

import polars as pl
import pytest
from typer.testing import CliRunner

import solver
from app.cli.main import cli
from tests.support.data import EXAMPLE_FEED

CHAIN = "from,to,departure,arrival,trip\na,b,10,20,x\nb,c,30,40,y\n"


def solve(*arguments):
    try:
        done = CliRunner().invoke(cli, ["solve", *map(str, arguments)], catch_exceptions=False, env={"COLUMNS": "200"})
    except solver.InputError as error:
        return str(error)
    return done.stdout if done.exit_code == 0 else done.stderr


@pytest.mark.parametrize("by", ["run", "hop", "station", "change", "pair"])
def test_loads_are_written_as_the_library_gives_them(by, tmp_path):
    (tmp_path / "demand.csv").write_text("from,to,travellers\nALD,JUN,40\nJUN,DUN,2.5\n")
    flags = "--loads", "--by", by, "--window", 600, "--demand", tmp_path / "demand.csv"
    printed = solve(EXAMPLE_FEED, *flags, "-o", tmp_path / "loads.parquet").splitlines()
    timetable = solver.read_timetable(EXAMPLE_FEED)
    result = solver.solve_timetable(timetable, loads=True, window=600, demand=tmp_path / "demand.csv")
    assert pl.read_parquet(tmp_path / "loads.parquet").equals(result.loads(by).to_frame())
    assert len(printed) == 2 and printed[1].startswith("42.5 travellers")


def test_without_a_file_the_first_rows_are_printed(tmp_path):
    (tmp_path / "chain.csv").write_text(CHAIN)
    assert solve(tmp_path / "chain.csv", "--depart-at", 0, "--loads", "--by", "station").splitlines()[1] == (
        "6 travellers, 3 served, 3 unserved, 0 on foot, 4 boardings, 1 changes"
    )
    lines = solve(EXAMPLE_FEED, "--criticality", "station").splitlines()
    assert lines[2].split() == ["id", "name", "lost", "later", "seconds"]
    assert len(lines) == 14 and lines[-1].endswith("rows. Write them all with -o.")


def test_a_comparison_counts_the_travellers_seconds(tmp_path):
    for name, text in ("base", CHAIN), ("now", CHAIN.replace("40", "45")), ("demand", "from,to,travellers\na,c,7\n"):
        (tmp_path / f"{name}.csv").write_text(text)
    flags = "--base", tmp_path / "base.csv", "--demand", tmp_path / "demand.csv", "--depart-at", 0
    *_, pairs, travellers = solve(tmp_path / "now.csv", *flags).splitlines()
    assert pairs == "0 faster, 2 slower, 1 same, 0 gained, 0 lost, mean change +3.33333"
    assert travellers.startswith("7 travellers: ") and "7 slower" in travellers and "35 seconds lost" in travellers


def test_the_vertices_of_a_graph(tmp_path):
    (tmp_path / "graph.txt").write_text("1 2 1\n2 3 2\n3 4 3\n1 4 9\n")
    lines = solve(tmp_path / "graph.txt", "--criticality", "vertex").splitlines()
    assert [line.split() for line in lines[-4:-2]] == [["2", "1", "1"], ["3", "1", "1"]]
    result = solver.solve(solver.Graph.from_edges([(1, 2, 1), (2, 3, 2)]), criticality="vertex")
    assert result.criticality().to_frame(limit=1).rows() == [(2, 1, 0)]
    assert "vertex" in solve(tmp_path / "graph.txt", "--criticality", "run")
    assert "is a graph" in solve(tmp_path / "graph.txt", "--loads")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--demand demand.csv", "--demand needs --loads"),
        ("--by hop", "--by needs --loads"),
        ("--loads --by train", "`by` must be one of run, hop"),
        ("--criticality vertex", "route"),
        ("--loads --criticality run", "one result"),
        ("--loads --base-depart-at 9:00", "none to compare"),
        ("--loads -o loads.npz", ".parquet or .geojson"),
        ("--loads -o loads.geojson", "has no map"),
        ("--criticality run -o runs.geojson", "has no map"),
    ],
)
def test_flags_that_do_not_go_together(flags, cause):
    assert cause in solve(EXAMPLE_FEED, *flags.split())


def test_a_result_says_which_of_its_methods_to_call(tmp_path):
    timetable = solver.read_timetable(CHAIN.encode())
    times, loaded = (solver.solve_timetable(timetable, 0, loads=each) for each in (False, True))
    critical = solver.solve(solver.Graph.from_edges([(1, 2, 1)]), criticality="vertex")
    for call, cause in [
        (loaded.matrix, r"its loads\(\)"),
        (loaded.to_frame, r"its loads\(\)"),
        (lambda: loaded.write(tmp_path / "times.csv"), r"its loads\(\)"),
        (lambda: loaded.travel_time("a", "b"), r"its loads\(\)"),
        (lambda: loaded.compare(times), r"its loads\(\)"),
        (lambda: times.compare(loaded), r"its loads\(\)"),
        (lambda: critical.opt(1, 2), r"its criticality\(\)"),
        (lambda: critical.path(1, 2), r"its criticality\(\)"),
        (times.loads, "without `loads`"),
        (loaded.criticality, "without `criticality`"),
        (lambda: loaded.loads().write(tmp_path / "runs.geojson"), "has no map"),
    ]:
        with pytest.raises(solver.InputError, match=cause):
            call()
    assert not list(tmp_path.iterdir())
