"""The library's frames and comparisons."""

import csv
import json
import random
import re
from itertools import product

import polars as pl
import pyogrio
import pytest

import solver
from tests.support.data import EXAMPLE_FEED, ROOT
from tests.support.plain_comparison import pairs_in, plain_changes

WHEN = "2030-05-06T08:00"
POINTS = ROOT / "examples" / "points.csv"
WEIGHTS = {
    "small": range(6),
    "huge": [-(2**63) + 1, -(2**62), 0, 2**53, 2**53 + 1, 2**63 - 2, 2**63 - 1],
    "real": [-0.5, 0.0, 1.0, 2.25, 3.5],
}


@pytest.fixture(scope="module")
def timetable():
    return solver.read_timetable(EXAMPLE_FEED)


def one_edge(weight):
    return solver.solve(solver.read_graph(f"from,to,weight\na,b,{weight}\n".encode()))


def random_result(rng, weights, vertex_count):
    edges = [
        (f"v{rng.randrange(vertex_count)}", f"v{rng.randrange(vertex_count)}", rng.choice(weights))
        for _ in range(2 * vertex_count)
    ]
    graph = solver.Graph.from_edges(edges)
    sources, targets = (rng.sample(graph.vertices, len(graph.vertices) - 2) for _ in range(2))
    return solver.solve(graph, sources=sources, targets=targets)


def assert_as_by_hand(now, base):
    comparison = now.compare(base)
    sources = [source for source in now.sources if source in base.sources]
    targets = set(now.targets) & set(base.targets)
    pairs = pairs_in(now.to_frame()), pairs_in(base.to_frame())
    assert comparison.totals == pytest.approx(plain_changes(*pairs, sources, targets))
    rows = comparison.to_frame()
    assert rows["id"].to_list() == sources
    for source, row in zip(sources, rows.drop("id", "lat", "lon").to_dicts(), strict=True):
        assert row == pytest.approx(plain_changes(*pairs, [source], targets))


@pytest.mark.parametrize(("now", "base"), [*((each, each) for each in WEIGHTS), ("small", "huge"), ("real", "small")])
def test_graphs_with_other_vertices_in_another_order(now, base):
    rng = random.Random(now + base)
    assert_as_by_hand(random_result(rng, WEIGHTS[now], 20), random_result(rng, WEIGHTS[base], 24))


@pytest.mark.parametrize("unit", [1, 0.5, 2**40, 2**61])
def test_fastest_paths_of_any_length(unit):
    def fastest(last):
        edges = [("a", "b", -3 * unit), ("b", "c", last * unit)]
        return solver.solve(solver.Graph.from_edges(edges), measure="fastest")

    totals = fastest(3).compare(fastest(0)).totals
    assert totals == {"faster": 0, "slower": 1, "same": 2, "gained": 0, "lost": 0, "mean_change": unit}


def test_matrices_of_several_blocks():
    rng = random.Random(1)
    assert_as_by_hand(random_result(rng, range(50), 560), random_result(rng, range(50), 600))


@pytest.mark.parametrize(
    ("now", "base", "change"),
    [
        (2**63 - 1, 2**63 - 2, 1),
        (-(2**63) + 1, 2**63 - 1, -(2.0**64)),
        (2**53 + 1, "9.007199254740992e15", 1),
        ("2030-05-06T08:00:00.000000001", "2030-05-06T08:00:00", 1e-9),
        ("2030-05-06T08:00:00+02:00", "2030-05-06T08:00:00Z", -7200),
        ("08:00", "08:05", -300),
        (2**63 - 1, "9.223372036854775808e18", -1),
    ],
)
def test_every_bit_counts_and_times_change_in_seconds(now, base, change):
    totals = one_edge(now).compare(one_edge(base)).totals
    assert (totals["faster"], totals["slower"], totals["mean_change"]) == (change < 0, change > 0, change)


def test_what_cannot_be_compared_is_refused(timetable):
    times = solver.solve_timetable(timetable, WHEN)
    sums = solver.solve_timetable(timetable, WHEN, accessibility={"cutoffs": [60]})
    for now, base, cause in [
        (one_edge(1), one_edge("08:00"), "numbers cannot be compared with clock times"),
        (one_edge(1), times, "of one kind"),
        (sums, times, "of one kind"),
        (times, timetable, "a solved result"),
        (one_edge(1), solver.solve(solver.Graph.from_edges([("x", "y", 1)])), "no sources in common"),
        (sums, solver.solve_timetable(timetable, WHEN, accessibility={"cutoffs": [61]}), "no values in common"),
    ]:
        with pytest.raises(solver.InputError, match=cause):
            now.compare(base)


def test_another_hour_of_a_timetable(timetable):
    now = solver.solve_timetable(timetable, "2030-05-06T08:20", max_duration=5400)
    base = solver.solve_timetable(timetable, WHEN, max_duration=5400, sources=["DUN", "ALD", "JUN"])
    assert_as_by_hand(now, base)
    assert now.compare(base).to_frame().row(0)[:3] == ("ALD", 46.905, 7.02)
    assert [(warning.code, warning.count) for warning in now.compare(base).warnings] == [("unshared-sources", 11)]


@pytest.mark.parametrize("complete", [False, True])
def test_a_frame_has_the_rows_of_the_file(timetable, tmp_path, complete):
    for result in one_edge("2030-05-06T08:00:00Z"), solver.solve_timetable(timetable, WHEN, max_duration=0):
        result.write(tmp_path / "out.parquet", complete=complete)
        assert result.to_frame(complete=complete).equals(pl.read_parquet(tmp_path / "out.parquet"))


def test_accessibility_and_its_change_in_every_format(timetable, tmp_path):
    def reach(when, cutoffs, **narrowing):
        asked = {"columns": ["jobs"], "cutoffs": cutoffs}
        return solver.solve_timetable(
            timetable, when, origins=POINTS, destinations=POINTS, accessibility=asked, **narrowing
        )

    base = reach(WHEN, [1800, 3600])
    now = reach("2030-05-06T08:20", [3600, 900], sources=base.sources[:0:-1])
    assert base.to_frame().drop("id", "lat", "lon").to_numpy().tolist() == base.matrix().tolist()
    comparison = now.compare(base)
    changes = now.matrix()[:, 1] - base.matrix()[:0:-1, 1]
    assert comparison.to_frame()["jobs_3600"].to_list() == changes.tolist() and changes.any()
    assert comparison.totals == {"mean_changes": {"jobs_3600": pytest.approx(changes.mean())}}

    for result in base, comparison:
        frame = result.to_frame()
        assert frame["jobs_3600"].dtype == pl.Int64
        for format in "csv", "parquet", "json", "geojson":
            result.write(tmp_path / f"out.{format}")
        assert pl.read_csv(tmp_path / "out.csv").equals(frame) and pl.read_parquet(tmp_path / "out.parquet").equals(
            frame
        )
        assert pl.DataFrame(json.loads((tmp_path / "out.json").read_text())["items"]).unnest("values").equals(frame)
        layer = pyogrio.read_info(tmp_path / "out.geojson")
        assert (layer["geometry_type"], layer["crs"], layer["features"]) == ("Point", "EPSG:4326", len(frame))
        assert layer["total_bounds"] == (frame["lon"].min(), frame["lat"].min(), frame["lon"].max(), frame["lat"].max())
        fields = dict(zip(layer["fields"], pyogrio.raw.read(tmp_path / "out.geojson")[3], strict=True))
        assert pl.DataFrame(fields).rows() == frame.drop("lat", "lon").rows()
        with pytest.raises(solver.InputError, match=r"\.geojson or \.gpkg"):
            result.write(tmp_path / "out.npz")


def test_a_csv_file_holds_no_formula(tmp_path):
    result = solver.solve(solver.Graph.from_edges([("=1+1", "b", 1)]))
    result.compare(result).write(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "'=1+1,,,0,0,1,0,0,0.0"


def test_no_way_to_split_a_csv_file_gives_a_formula_and_names_stay_distinct(tmp_path):
    names = ["".join(parts) + "x" for size in range(5) for parts in product("=;\t\n '\"", repeat=size)]
    plain = ["-5", "'s-Hertogenbosch", "a-b", "a; b"]
    graph = solver.Graph.from_edges([("hub", name, 1) for name in [*names, *plain, "a;=3+3;", "@a", "\xa0+a"]])
    solver.solve(graph, sources=["hub"]).write(tmp_path / "out.csv")
    text = (tmp_path / "out.csv").read_bytes().decode()
    written = {row["to"] for row in csv.DictReader(text.splitlines(keepends=True))}
    assert len(written) == graph.edge_count and written >= set(plain)
    assert not [cell for cell in re.split(r"[,;\t\n]", text) if re.match(r'[\s"]*[=+@]', cell)]


def grid(rows=slice(20)):
    return pl.read_csv(POINTS)[::19][rows]


def between(timetable, origins, destinations=None, **options):
    destinations = origins if destinations is None else destinations
    return solver.solve_timetable(timetable, WHEN, origins=origins, destinations=destinations, **options)


def test_points_without_ids_are_matched_by_place(timetable):
    places = pl.concat([grid(), grid(slice(2))]).drop("id")
    base = between(timetable, places)
    unchanged = base.compare(base).totals
    assert unchanged["same"] > 100
    for origins, destinations in (places.reverse(), None), (places.reverse(), places.sample(fraction=1, seed=1)):
        comparison = between(timetable, origins, destinations).compare(base)
        assert (comparison.totals, comparison.warnings) == (unchanged, [])
    sums = {"accessibility": {"columns": ["jobs"], "cutoffs": [3600]}}
    changes = between(timetable, places.reverse(), **sums).compare(between(timetable, places, **sums)).to_frame()
    assert changes["jobs_3600"].to_list() == [0] * len(places)


def test_equal_ids_at_different_places_are_not_compared(timetable):
    places = grid()
    ids = places["id"].to_list()
    swapped = places.with_columns(id=pl.Series([ids[-1], *ids[1:-1], ids[0]]), lat=pl.col("lat") + 0.00001)
    comparison = between(timetable, swapped).compare(between(timetable, places))
    assert comparison.to_frame()["id"].to_list() == ids[1:-1]
    assert [(each.code, each.count) for each in comparison.warnings] == [("moved-sources", 2), ("moved-targets", 2)]
    with pytest.raises(solver.InputError, match="no sources in common"):
        between(timetable, places[:5].drop("id")).compare(between(timetable, places[5:10].drop("id")))


def test_a_station_is_not_compared_with_another_that_took_its_id():
    def times(lat):
        stations = [{"id": id, "lat": lat if id == "C" else 47, "lon": 8 + at} for at, id in enumerate("ABC")]
        connections = [{"from": "A", "to": id, "departure": "8:00", "arrival": "9:00"} for id in "BC"]
        content = json.dumps({"connections": connections, "stations": stations})
        return solver.solve_timetable(solver.read_timetable(content.encode()), "8:00")

    assert [times(lat).compare(times(47)).totals["same"] for lat in (47.001, 48)] == [2, 1]


def test_a_frame_of_points_keeps_the_type_of_its_ids(timetable):
    places = grid().with_columns(id=pl.int_range(100, 100 + pl.len(), dtype=pl.Int32))
    sums = between(timetable, places, accessibility={"columns": ["jobs"], "cutoffs": [3600]})
    assert sums.to_frame()["id"].equals(places["id"], check_dtypes=True)
    assert between(timetable, places).to_frame().schema["to"] == pl.Int32
