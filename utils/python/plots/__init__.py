# SPDX-License-Identifier: GPL-2.0-only
"""What the pages of utils/plot share: reading results, averaging over time and the look."""

import json
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

FORMAT = 1

matplotlib.rcParams.update(
    {
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "axes.grid": True,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "grid.alpha": 0.3,
        "legend.fontsize": "small",
        "legend.frameon": False,
        "lines.markersize": 4,
        "pdf.fonttype": 42,
    }
)


def read_table(file: Path, *columns: str, others: bool = False) -> pd.DataFrame:
    """Reads the numeric columns of a CSV file, and all its others on request. Infinity is a gap."""
    try:
        table = pd.read_csv(
            file,
            usecols=lambda name: others or name in columns,
            dtype=dict.fromkeys(columns, float),
        )
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from error
    if missing := [name for name in columns if name not in table]:
        raise ValueError(f"{file} lacks the column {missing[0]}")
    return table.replace([np.inf, -np.inf], np.nan)


def read_rows(file: Path, *columns: str, others: bool = False) -> pd.DataFrame:
    """As read_table, for a file without whose rows there is no picture."""
    table = read_table(file, *columns, others=others)
    if table.empty:
        raise ValueError(f"{file} has no rows")
    return table


def read_json(file: Path, *keys: str) -> dict[str, Any]:
    """Reads a file of a known format that has the keys."""
    try:
        content = json.loads(file.read_text())
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ValueError(f"{file} is not of format {FORMAT}, which this version reads")
    if missing := [key for key in keys if key not in content]:
        raise ValueError(f"{file} lacks {missing[0]}")
    return content


def thin(table: pd.DataFrame, points: int = 500) -> pd.DataFrame:
    """Averages neighbouring rows of a numeric table, so that at most so many are left."""
    return table.groupby(np.arange(len(table)) // -(-len(table) // points)).mean()


def new_page(
    rows: int, columns: int = 1, size: tuple[float, float] = (4.4, 3.4), sharex: bool = False
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels in reading order. The size is that of a panel, in inches."""
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, sharex=sharex, squeeze=False).flat)


def legend_beside(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def say_empty(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color="grey", transform=axes.transAxes)
