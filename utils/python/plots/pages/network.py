# SPDX-License-Identifier: GPL-2.0-only
"""A network run over time: rates, antennas, power and SINR."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from plots import legend_beside, new_page, read_rows, read_table, say_empty

FILE = "allocations.csv"
POINTS = 500
MOST_NAMED_USERS = 8
POWER_TERMS = {
    "static_power_w": ("Static", "#b8b8b8"),
    "antenna_power_w": ("Antennas", "#8fbbd9"),
    "pa_power_w": ("Amplifiers", "#ffbf86"),
}


class Bins:
    """Groups of whole intervals, few enough to draw."""

    def __init__(self, times: "pd.Series[float]") -> None:
        starts = np.unique(times.dropna())
        self.interval_s = (starts[-1] - starts[0]) / (len(starts) - 1) if len(starts) > 1 else None
        self.intervals = -(-len(starts) // POINTS)
        self.edges = np.append(starts[:: self.intervals], starts[-1] + (self.interval_s or 1e-3))
        self.middles = (self.edges[:-1] + self.edges[1:]) / 2

    def group(self, table: pd.DataFrame) -> Any:
        """The rows grouped by bin, empty bins included."""
        numbers = np.searchsorted(self.edges[1:-1], table["time_s"], side="right")
        bins = pd.CategoricalIndex(numbers, categories=range(len(self.middles)))
        return table.groupby(bins, observed=False)

    def per_second(self, table: pd.DataFrame, column: str) -> "pd.Series[float]":
        """A single interval does not tell its length, and gives a gap."""
        lengths = np.diff(self.edges) if self.interval_s else np.nan
        return pd.Series(self.group(table)[column].sum() / lengths, dtype=float)


def draw_power(axes: Axes, bins: Bins, sums: pd.DataFrame, drawn_w: "pd.Series[float]") -> None:
    below = np.zeros(len(sums))
    for column, (label, colour) in POWER_TERMS.items():
        above = below + sums[column].to_numpy()
        axes.stairs(above, bins.edges, baseline=below, fill=True, color=colour, label=label)
        below = above
    axes.stairs(sums["supply_w"], bins.edges, baseline=None, color="C3", lw=1.5, label="Supply")
    axes.stairs(drawn_w, bins.edges, baseline=None, color="black", label="Mean drawn")
    axes.set_ylabel("Power while sending (W)")


def draw_sinr(axes: Axes, bins: Bins, users: pd.DataFrame) -> None:
    axes.set_ylabel("Downlink SINR (dB)")
    users = users.dropna()
    if users.empty:
        say_empty(axes, "No user was served")
    elif users["user"].nunique() <= MOST_NAMED_USERS:
        for user, rows in users.groupby(users["user"].astype(int)):
            sinr_db = bins.group(rows)["sinr_db"].mean()
            axes.plot(bins.middles, sinr_db, ".-", ms=2, lw=0.8, label=f"User {user}")
    else:
        groups = bins.group(users)["sinr_db"]
        low, high = groups.quantile(0.05), groups.quantile(0.95)
        axes.fill_between(bins.middles, low, high, alpha=0.3, lw=0, label="5 % to 95 %")
        axes.plot(bins.middles, groups.median(), lw=1, label="Median")


def draw(folder: Path) -> Figure:
    summed = ["capacity_bps", "supply_w", *POWER_TERMS]
    rows = read_rows(
        folder / FILE, "time_s", "cell", "antennas", "served_bits", "energy_j", *summed
    )
    bins = Bins(rows["time_s"])
    cells = rows["cell"].nunique()
    by_interval = rows.groupby("time_s")[summed].sum(min_count=1).reset_index()
    sums = bins.group(by_interval).mean()

    figure, panels = new_page(4, size=(10, 2.2), sharex=True)
    rates, antennas, power, sinr = panels
    title = "One cell" if cells == 1 else f"{cells} cells: rates and power are sums"
    if bins.interval_s and bins.intervals > 1:
        title += f", in means over {bins.intervals * bins.interval_s * 1e3:.4g} ms"
    rates.set_title(title)

    curves = {
        "Capacity": sums["capacity_bps"],
        "Downlink goodput": bins.per_second(rows, "served_bits"),
    }
    if (folder / "uplink.csv").exists():
        uplink = read_table(folder / "uplink.csv", "time_s", "bits")
        if not uplink.empty:
            curves["Uplink goodput"] = bins.per_second(uplink, "bits")
    for label, rate_bps in curves.items():
        rates.stairs(rate_bps / 1e6, bins.edges, baseline=None, lw=1.2, label=label)
    rates.set_ylabel("Link rate (Mbit/s)")

    counts = bins.group(rows)["antennas"]
    antennas.stairs(counts.mean(), bins.edges, baseline=None, lw=1.5, color="C0", label="Mean")
    least = counts.min().to_numpy()
    antennas.stairs(
        counts.max(), bins.edges, baseline=least, fill=True, color="C0", alpha=0.25, label="Range"
    )
    antennas.set_ylabel("Active antennas per cell")
    antennas.yaxis.set_major_locator(MaxNLocator(5, integer=True))

    draw_power(power, bins, sums, bins.per_second(rows, "energy_j"))
    if (folder / "users.csv").exists():
        draw_sinr(sinr, bins, read_table(folder / "users.csv", "time_s", "user", "sinr_db"))
    else:
        say_empty(sinr, "There is no users.csv")

    for axes in (rates, antennas, power):
        axes.set_ylim(0, max(axes.dataLim.ymax * 1.1, 1e-3))
    for axes in panels:
        legend_beside(axes)
    sinr.set(xlabel="Time (s)", xlim=(bins.edges[0], bins.edges[-1]))
    return figure
