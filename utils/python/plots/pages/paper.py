# SPDX-License-Identifier: GPL-2.0-only
"""The four result figures of the paper, the fixed arrays and the gap to the true optimum."""

import re
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from plots import new_page, read_rows, say_empty

FILE = "sweep.csv"
GRID = r"Grid power $P_\mathrm{PG}$ (dBm)"
CAPACITY = "Capacity (bit/s/Hz)"
P_MAX = r"$P_\mathrm{max}$"
MARKERS = "os^vD"


def draw_convergence(axes: Axes, file: Path) -> None:
    columns = ["se_bps_hz", "se_ci95_bps_hz", "bound_se_bps_hz"]
    table = read_rows(file, "max_tx_dbm", "grid_dbm", "iteration", *columns)
    for (max_tx, grid), rows in table.groupby(["max_tx_dbm", "grid_dbm"]):
        mean, interval, bound = (rows[name] for name in columns)
        label = rf"{P_MAX} {max_tx:g}, $P_\mathrm{{PG}}$ {grid:g} dBm"
        bars = axes.errorbar(rows["iteration"], mean, interval, marker="o", label=label)
        axes.plot(rows["iteration"], bound, ":", color=bars.lines[0].get_color())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    low, high = axes.get_ylim()
    axes.set_ylim(low - 0.18 * (high - low), high)
    axes.legend(loc="lower center", ncols=2, columnspacing=0.8, handlelength=1.2)


def draw_against_grid(axes: Axes, sweep: pd.DataFrame, column: str) -> None:
    for index, (max_tx, rows) in enumerate(sweep.groupby("max_tx_dbm")):
        interval = rows["se_ci95_bps_hz"] if column == "se_bps_hz" else None
        label = f"{P_MAX} {max_tx:g} dBm"
        marker = MARKERS[index % len(MARKERS)]
        axes.errorbar(rows["grid_dbm"], rows[column], interval, marker=marker, label=label)
    axes.legend()


def draw_baselines(axes: Axes, sweep: pd.DataFrame) -> None:
    max_tx = sweep["max_tx_dbm"].max()
    rows = sweep[sweep["max_tx_dbm"] == max_tx]
    axes.plot(rows["grid_dbm"], rows["se_bps_hz"], color="black", lw=2, label="Chosen count")
    for column in rows:
        if match := re.fullmatch(r"se_fixed_(\d+)_bps_hz", str(column)):
            # An array that the supply cannot carry has no curve there.
            capacity = rows[column].where(rows[column] > 0)
            label = f"{match[1]} antennas" + ("" if capacity.notna().any() else " (outage)")
            axes.plot(rows["grid_dbm"], capacity, ".--", lw=1, label=label)
    axes.set(xlabel=GRID, ylabel=CAPACITY, title=f"Fixed arrays, {P_MAX} {max_tx:g} dBm")
    axes.legend()


def draw_gap(axes: Axes, file: Path) -> None:
    case = ["distance_m", "min_antennas", "max_tx_dbm"]
    table = read_rows(file, *case, "grid_dbm", "gap_bps_hz", "gap_ci95_bps_hz")
    for (distance, least, max_tx), rows in table.groupby(case):
        label = rf"{distance:g} m, $N \geq$ {least:g}, {P_MAX} {max_tx:g} dBm"
        gap, interval = rows["gap_bps_hz"], rows["gap_ci95_bps_hz"]
        axes.errorbar(rows["grid_dbm"], gap, interval, marker="o", label=label)
    axes.legend()


def draw(folder: Path) -> Figure:
    curves = {
        "se_bps_hz": ("Capacity", CAPACITY),
        "antennas": ("Active antennas", "Antennas"),
        "pa_to_antenna_ratio": ("Where the power goes", "Amplifier power / antenna power (W/W)"),
    }
    sweep = read_rows(
        folder / FILE, "max_tx_dbm", "grid_dbm", "se_ci95_bps_hz", *curves, others=True
    )
    figure, (convergence, *middle, baselines, gap) = new_page(2, 3, size=(4.4, 3.7))
    for axes, (column, (title, label)) in zip(middle, curves.items(), strict=True):
        draw_against_grid(axes, sweep, column)
        axes.set(xlabel=GRID, ylabel=label, title=title)
    draw_baselines(baselines, sweep)

    convergence.set(xlabel="Iteration", ylabel=CAPACITY, title="Convergence to the bound (dotted)")
    gap.set(xlabel=GRID, ylabel="Exact minus dual (bit/s/Hz)", title="Gap to the true optimum")
    for axes, name, fill in (
        (convergence, "convergence.csv", draw_convergence),
        (gap, "exact.csv", draw_gap),
    ):
        if (folder / name).exists():
            fill(axes, folder / name)
        else:
            say_empty(axes, f"There is no {name}")
    return figure
