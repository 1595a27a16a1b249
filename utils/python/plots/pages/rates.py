# SPDX-License-Identifier: GPL-2.0-only
"""The spectral efficiency of each user of mmimo-rates, coloured by cell."""

from pathlib import Path

from matplotlib.figure import Figure

from plots import legend_beside, new_page, read_rows

FILE = "rates.csv"
MOST_LABELS = 24
MOST_NAMED_CELLS = 10


def draw(folder: Path) -> Figure:
    rates = read_rows(folder / FILE, "cell", "user", "se_bps_hz")
    rates = rates.sort_values(["cell", "user"], ignore_index=True)
    figure, (axes,) = new_page(1, size=(9, 4))
    for cell, rows in rates.groupby("cell"):
        label = f"Cell {cell:g}: {rows['se_bps_hz'].sum():.1f} in all"
        axes.bar(rows.index, rows["se_bps_hz"], label=label)
    labelled = rates.iloc[:: -(-len(rates) // MOST_LABELS)]
    names = zip(labelled["cell"], labelled["user"], strict=True)
    axes.set_xticks(labelled.index, [f"{cell:g}/{user:g}" for cell, user in names])
    axes.set(xlabel="Cell / user", ylabel="Spectral efficiency (bit/s/Hz)")
    axes.grid(False, axis="x")
    if rates["cell"].nunique() <= MOST_NAMED_CELLS:
        legend_beside(axes)
    return figure
