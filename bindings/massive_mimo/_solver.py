# SPDX-License-Identifier: GPL-2.0-only
"""The paper's solver over arrays."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

PAPER = dict(_core.paper())
BATCH = 100_000  # problems between two chances for Ctrl-C


class Solution(NamedTuple):
    """Each has the shape of the problems. Where the budget runs no station, all are 0."""

    antennas: NDArray[np.int64]
    tx_power_w: NDArray[np.float64]
    """Radiated over all subcarriers"""
    consumed_w: NDArray[np.float64]
    lambda_: NDArray[np.float64]
    """The price of radiated power, in bit/s per watt"""
    beta: NDArray[np.float64]
    """The price of consumed power, in bit/s per watt"""
    iterations: NDArray[np.int64]
    duality_gap_bps_hz: NDArray[np.float64]


def solve(
    budget_w: ArrayLike = PAPER["budget_w"],
    *,
    static_w: ArrayLike = PAPER["static_w"],
    antenna_w: ArrayLike = PAPER["antenna_w"],
    pa_efficiency: ArrayLike = PAPER["pa_efficiency"],
    max_tx_w: ArrayLike = PAPER["max_tx_w"],
    max_tx_per_antenna_w: ArrayLike = PAPER["max_tx_per_antenna_w"],
    min_antennas: ArrayLike = PAPER["min_antennas"],
    max_antennas: ArrayLike = PAPER["max_antennas"],
    bandwidth_hz: ArrayLike = PAPER["bandwidth_hz"],
    rounding: Literal["best", "floor"] = "best",
    max_iterations: int = 5,
) -> Solution:
    """Maximises antennas times radiated power, by the dual decomposition of Ng and Schober.

    A station consumes ``static_w + antennas * antenna_w + tx_power_w / pa_efficiency``, and at most
    ``budget_w``. The arrays are broadcast against each other, and default to the paper's values.
    ``rounding="best"`` gives the integer optimum, and ``"floor"`` rounds down as the paper does.

    Raises:
        ValueError: for a value out of range.
    """
    if rounding not in ("best", "floor"):
        raise ValueError(f"rounding is {rounding!r}, but must be one of best|floor")
    arguments = locals()
    columns = np.broadcast_arrays(*(np.asarray(arguments[name], dtype=float) for name in PAPER))
    problems = np.stack(columns, axis=-1).reshape(-1, len(columns))
    answers = np.concatenate(
        [
            _core.solve(problems[start : start + BATCH], rounding == "floor", max_iterations)
            for start in range(0, max(len(problems), 1), BATCH)
        ]
    )
    antennas, tx_w, consumed_w, lambda_, beta, iterations, gap = (
        column.reshape(columns[0].shape) for column in answers.T
    )
    return Solution(
        antennas.astype(np.int64), tx_w, consumed_w, lambda_, beta, iterations.astype(np.int64), gap
    )
