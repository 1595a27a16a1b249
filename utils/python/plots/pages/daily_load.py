# SPDX-License-Identifier: GPL-2.0-only
"""The day of mmimo-daily-load: the traffic, and each policy's power, antennas and delay."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from plots import legend_beside, new_page, read_rows

FILE = "daily-load.csv"


def draw(folder: Path) -> Figure:
    columns = ["hour", "offered_bps", "mean_power_w", "awake_antennas", "mean_delay_s"]
    table = read_rows(folder / FILE, *columns, others=True)
    if "policy" not in table:
        raise ValueError(f"{folder / FILE} lacks the column policy")
    figure, panels = new_page(4, size=(9, 1.9), sharex=True)
    traffic, power, antennas, delay = panels

    for number, (policy, rows) in enumerate(table.groupby("policy", sort=False)):
        edges = np.append(rows["hour"], rows["hour"].iloc[-1] + 1)
        if number == 0:  # every policy is offered the same
            traffic.stairs(rows["offered_bps"] / 1e6, edges, fill=True, color="#b8b8b8")
        name = str(policy).replace("_", " ").capitalize()
        label = f"{name}: {rows['mean_power_w'].sum() / 1e3:.1f} kWh"
        # Policies may coincide, so each line is thinner than the one that it covers.
        width = max(2.6 - 0.5 * number, 1)
        for axes, values in (
            (power, rows["mean_power_w"]),
            (antennas, rows["awake_antennas"]),
            (delay, rows["mean_delay_s"] * 1e3),
        ):
            axes.stairs(values, edges, baseline=None, lw=width, color=f"C{number}", label=label)

    traffic.set(ylabel="Offered (Mbit/s)", title="Sleep and muting over a day")
    power.set_ylabel("Mean power (W)")
    antennas.set_ylabel("Antennas when awake")
    delay.set(ylabel="Mean delay (ms)", xlabel="Time of day (h)", xticks=range(0, 25, 3))
    for axes in panels:
        axes.set(xlim=(0, 24), ylim=(0, max(axes.dataLim.ymax * 1.1, 1e-3)))
    legend_beside(power)
    return figure
