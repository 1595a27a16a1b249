# SPDX-License-Identifier: GPL-2.0-only
"""Where each cell's energy and time went."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from plots import legend_beside, new_page, read_json

FILE = "summary.json"
MOST_NAMED_CELLS = 24
PARTS = {
    "static": ("Static", "#b8b8b8"),
    "antennas": ("Antennas", "#8fbbd9"),
    "amplifiers": ("Amplifiers", "#ffbf86"),
    "transitions": ("Transitions", "C3"),
}
STATES = {
    "active": ("Active", "C1"),
    "idle": ("Idle", "#ffdfb8"),
    "micro": ("Micro sleep", "#c6dbef"),
    "light": ("Light sleep", "#6baed6"),
    "deep": ("Deep sleep", "#08519c"),
    "outage": ("Outage", "C3"),
    "off": ("Off", "#444444"),
}


def applies(folder: Path) -> bool:
    """Only the summary of a Study has a list of cells."""
    cells = read_json(folder / FILE).get("cells")
    return isinstance(cells, list) and len(cells) > 0


def draw_stack(
    axes: Axes,
    rows: list[dict[str, Any]],
    layers: dict[str, tuple[str, str]],
    scale: NDArray[np.float64],
) -> None:
    below = np.zeros(len(rows))
    for key, (label, colour) in layers.items():
        heights = scale * np.array([row[key] for row in rows], dtype=float)
        if heights.any():
            axes.bar(range(len(rows)), heights, bottom=below, color=colour, label=label)
        below = below + heights
    axes.set_ylim(0, max(below.max() * 1.05, 1e-3))
    legend_beside(axes)


def draw(folder: Path) -> Figure:
    cells = read_json(folder / FILE, "cells")["cells"]
    figure, (power, time, wakes) = new_page(3, size=(10, 2.4), sharex=True)
    try:
        measured_s = np.array([sum(cell["time_s"].values()) for cell in cells])
        per_s = 1 / np.where(measured_s > 0, measured_s, np.inf)
        draw_stack(power, [cell["energy_parts_j"] for cell in cells], PARTS, per_s)
        draw_stack(time, [cell["time_s"] for cell in cells], STATES, 100 * per_s)
        wakes.bar(range(len(cells)), per_s * [cell["wakes"] for cell in cells])
        names = [cell["name"] for cell in cells]
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError(f"the cells of {folder / FILE} are not a Study's: {error!r}") from error
    power.set(ylabel="Mean power (W)", title="Energy by part")
    time.set(ylabel="Share of intervals (%)", title="Time by state")
    wakes.set(ylabel="Wake-ups per second", xlabel="Cell", xlim=(-1, len(cells)))
    wakes.set_ylim(bottom=0)
    if len(cells) <= MOST_NAMED_CELLS:
        wakes.set_xticks(range(len(cells)), names, rotation=45, ha="right", parse_math=False)
    else:
        wakes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
