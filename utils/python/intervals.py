# SPDX-License-Identifier: GPL-2.0-only
"""Student's t over independent runs: means, paired differences, and a test for drift."""

import math
import statistics
from collections.abc import Mapping, Sequence

from scipy.special import stdtrit

ALPHA = 0.05
# Result files have 12 digits, so values that agree to 9 differ by rounding alone.
ROUNDING = 1e-9


def mean_and_interval(
    values: Sequence[float], alpha: float = ALPHA
) -> tuple[float | None, float | None]:
    """The mean, and half the width of its confidence interval at the level 1 - alpha."""
    count = len(values)
    if count < 2:
        return (values[0] if values else None), None
    interval = stdtrit(count - 1, 1 - alpha / 2) * statistics.stdev(values) / count**0.5
    return statistics.mean(values), float(interval)


def paired(values: Mapping[int, float], baseline: Mapping[int, float]) -> dict[str, float | None]:
    """Compares two sets of values by run number. The difference is over the runs that both have."""
    both = [number for number in values if number in baseline]
    row: dict[str, float | None] = {"runs": len(values)}
    row["mean"], row["mean_ci95"] = mean_and_interval(list(values.values()))
    row["pairs"] = len(both)
    differences = [values[number] - baseline[number] for number in both]
    row["difference"], row["difference_ci95"] = mean_and_interval(differences)
    scale = abs(statistics.mean(baseline[number] for number in both)) if both else 0
    for suffix in ("", "_ci95"):
        part = row[f"difference{suffix}"]
        row[f"percent{suffix}"] = 100 * part / scale if scale and part is not None else None
    return row


def drifts(
    first: Sequence[float], second: Sequence[float], tests: int, harmless: float = 0
) -> bool:
    """A two-sided paired t test, at Bonferroni's level for one of so many tests.

    Were the second half the steady state, the whole would be off by half the step. That bias must
    also be more than the harmless one.
    """
    steps = [
        0 if math.isclose(a, b, rel_tol=ROUNDING) else b - a
        for a, b in zip(first, second, strict=True)
    ]
    mean, interval = mean_and_interval(steps, ALPHA / tests)
    return mean is not None and interval is not None and abs(mean) > max(interval, 2 * harmless)
