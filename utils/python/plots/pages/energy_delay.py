# SPDX-License-Identifier: GPL-2.0-only
"""The runs of mmimo-energy-delay: each policy's power against its delay and its late share."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from plots import legend_beside, new_page, read_json, read_rows

FILE = "energy-delay.csv"
MARKERS = {"dual": "s", "efficiency": "D", "load": "o"}


def draw(folder: Path) -> Figure:
    columns = ["antennas", "delay_target_s", "mean_power_w", "late_share", "delay_p95_s"]
    table = read_rows(folder / FILE, *columns, others=True)
    if "allocator" not in table:
        raise ValueError(f"{folder / FILE} lacks the column allocator")
    target_ms = 1e3 * read_json(folder / "summary.json", "delay_target_s")["delay_target_s"]
    figure, (delay, late) = new_page(1, 2, size=(5.2, 3.8))

    arrays = table[table["allocator"] == "fixed"].groupby("antennas")
    for axes, column, scale in ((delay, "delay_p95_s", 1e3), (late, "late_share", 100)):
        for number, (_, rows) in enumerate(arrays):
            grey = str(0.75 * (1 - (number + 1) / len(arrays)))
            label = f"fixed, {rows['antennas'].iloc[0]:.0f} antennas"
            axes.plot(rows[column] * scale, rows["mean_power_w"], ".-", c=grey, lw=1, label=label)
        for number, (name, marker) in enumerate(MARKERS.items()):
            rows = table[table["allocator"] == name]
            x, y = rows[column] * scale, rows["mean_power_w"]
            axes.plot(x, y, marker=marker, ms=6, color=f"C{number}", label=name)
            if name == "load":
                for target_s, *point in zip(rows["delay_target_s"], x, y, strict=True):
                    axes.annotate(
                        f"{1e3 * target_s:g} ms",
                        (point[0], point[1]),
                        (-5, -11),
                        textcoords="offset points",
                        ha="center",
                        color=f"C{number}",
                        fontsize="small",
                    )
        axes.set_ylabel("Mean power of a station (W)")
        axes.margins(0.08)

    if (table["delay_p95_s"] > 0).any():
        delay.set_xscale("log")
        delay.xaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        delay.xaxis.set_major_formatter(ScalarFormatter())
        delay.xaxis.set_minor_formatter(NullFormatter())
    delay.set(xlabel="95th percentile of the delay (ms)", title="Energy against delay")
    late.set(xlabel=f"Packets later than {target_ms:g} ms (%)", xlim=(0, None))
    legend_beside(late)
    return figure
