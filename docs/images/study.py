"""Draws study.png for docs/studies.md. Run it from the repository's root: python docs/images/study.py"""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.ticker import MultipleLocator

import solver

ENLARGED = 5  # each town, around its station, or its points would be one dot
STUDY = {
    "depart_at": "2030-05-06T07:30",
    "window": 3600,
    "origins": "examples/points.csv",
    "destinations": "examples/points.csv",
    "accessibility": {"columns": ["jobs"], "cutoffs": [3600]},
}


def draw(axes, timetable, table, title, colours, norm):
    for route in timetable.network()["features"]:
        for line in route["geometry"]["coordinates"]:
            axes.plot(*np.transpose(line), color="0.75", linewidth=1, zorder=1)
    stations = {station["id"]: station for station in timetable.search_stations()["items"]}
    towns = [stations[name[:3].upper()] for name in table["id"]]
    centres = np.array([[town["lon"], town["lat"]] for town in towns])
    places = centres + ENLARGED * (table.select("lon", "lat").to_numpy() - centres)
    dots = axes.scatter(
        *places.T, c=table["jobs_3600"], cmap=colours, norm=norm, s=13, edgecolors="0.4", linewidths=0.2
    )
    for town in {town["id"]: town for town in towns}.values():
        axes.text(town["lon"], town["lat"] - 0.053, town["name"], ha="center", va="center", fontsize=7)
    axes.set(title=title, aspect=1 / np.cos(np.radians(centres[:, 1].mean())))
    axes.set_axis_off()
    plt.colorbar(
        dots, ax=axes, orientation="horizontal", shrink=0.6, pad=0.04, format="{x:,.0f}", ticks=MultipleLocator(5000)
    )


def main():
    timetable = solver.read_timetable(["examples/lakeland.zip", "examples/lakeland.osm.pbf"])
    scenario = timetable.with_changes(json.loads(Path("examples/scenario.json").read_text())["changes"])
    today = solver.solve_timetable(timetable, **STUDY)
    change = solver.solve_timetable(scenario, **STUDY).compare(today)
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 5.4), layout="constrained")
    draw(left, timetable, today.to_frame(), "Jobs within an hour today", "viridis", Normalize(vmin=0))
    draw(right, timetable, change.to_frame(), "The change with more moor trains and no express", "RdBu", CenteredNorm())
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)


if __name__ == "__main__":
    main()
