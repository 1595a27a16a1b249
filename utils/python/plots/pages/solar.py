# SPDX-License-Identifier: GPL-2.0-only
"""The day of mmimo-solar: power in and out, the battery, the antennas and the goodput."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from plots import legend_beside, new_page, read_rows

FILE = "solar.csv"


def draw(folder: Path) -> Figure:
    powers = ["sun_w", "harvested_w", "drawn_w"]
    rest = ["battery_wh", "antennas", "goodput_bps", "outage_share"]
    rows = read_rows(folder / FILE, "hour", *powers, *rest)
    edges = np.append(0, rows["hour"])  # a row's hour is the end of its step
    figure, panels = new_page(4, size=(9, 1.8), sharex=True)
    power, battery, antennas, goodput = panels

    power.stairs(rows["sun_w"], edges, color="C1", lw=1, label="Panel could give")
    power.stairs(rows["harvested_w"], edges, fill=True, color="C1", alpha=0.3, label="Harvested")
    power.stairs(rows["drawn_w"], edges, baseline=None, color="black", lw=1.5, label="Drawn")
    power.set(ylabel="Power (W)", title="A station on a solar panel and a battery")
    battery.plot(rows["hour"], rows["battery_wh"], color="C2")
    battery.set_ylabel("Battery (Wh)")
    antennas.stairs(rows["antennas"], edges, baseline=None, lw=1.5)
    antennas.set_ylabel("Active antennas")
    goodput.stairs(rows["goodput_bps"] / 1e6, edges, baseline=None, color="C4", lw=1.5)
    goodput.set(ylabel="TCP (Mbit/s)", xlabel="Time of day (h)", xticks=range(0, 25, 3))

    for axes in panels:
        axes.set(xlim=(0, edges[-1]), ylim=(0, max(axes.dataLim.ymax * 1.1, 1e-3)))
    if rows["outage_share"].any():
        height = rows["outage_share"] * goodput.get_ylim()[1]
        label = "Outage, as a share\nof the height"
        goodput.stairs(height, edges, fill=True, color="C3", alpha=0.2, label=label)
    for axes in panels:
        legend_beside(axes)
    return figure
