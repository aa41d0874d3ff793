"""Draws loads.png for docs/studies.md. Run it from the repository's root: python docs/images/loads.py"""

import json
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import solver

STUDY = {"depart_at": "2030-05-06T07:00", "window": 3600, "max_duration": 4 * 3600, "demand": "examples/demand.csv"}
TRAVELLERS_A_POINT = 30  # of a line's width


def draw_loads(axes, timetable):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hops.geojson"
        solver.solve_timetable(timetable, loads=True, **STUDY).loads(by="hop").write(path)
        stretches = json.loads(path.read_text())["features"]
    for stretch in stretches:  # the fuller direction covers the other
        width = 0.5 + stretch["properties"]["aboard"] / TRAVELLERS_A_POINT
        axes.plot(
            *np.transpose(stretch["geometry"]["coordinates"]), linewidth=width, color="#3b75af", solid_capstyle="round"
        )
    for station in timetable.stations:
        axes.plot(station["lon"], station["lat"], "o", color="white", markeredgecolor="0.2", markersize=4)
        if station["id"] != "JUQ":  # it lies beside Juniper Sands
            axes.annotate(
                station["name"], (station["lon"], station["lat"]), (7, -11), textcoords="offset points", size=7
            )
    axes.set(title="Travellers aboard, in the fuller direction", aspect=1 / np.cos(np.radians(47)))
    axes.set_axis_off()


def draw_criticality(axes, timetable):
    runs = solver.solve_timetable(timetable, criticality="run", **STUDY).criticality().to_frame().head(8).reverse()
    names = [f"{run['train']} {run['departure'][11:16]} from {run['from']}" for run in runs.iter_rows(named=True)]
    axes.barh(names, runs["seconds"] / 3600, color="#c44e52")
    axes.set(title="Travellers' hours lost without one train")
    axes.spines[["top", "right"]].set_visible(False)


def main():
    timetable = solver.read_timetable("examples/lakeland.zip")
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained", width_ratios=[3, 2])
    draw_loads(left, timetable)
    draw_criticality(right, timetable)
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)


if __name__ == "__main__":
    main()
