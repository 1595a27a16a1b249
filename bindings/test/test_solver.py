# SPDX-License-Identifier: GPL-2.0-only
"""solve() against brute force."""

import numpy as np
import pytest

from massive_mimo import run, solve


def test_it_finds_the_integer_optimum_of_broadcast_problems():
    random = np.random.default_rng(1)
    budget_w = random.uniform(0, 400, (40, 1))
    ranges = {
        "static_w": (0, 50),
        "antenna_w": (0.1, 3),
        "pa_efficiency": (0.1, 1),
        "max_tx_w": (5, 80),
        "max_tx_per_antenna_w": (0.1, 2),
    }
    given = {name: random.uniform(*limits, 25) for name, limits in ranges.items()}
    best = solve(budget_w, **given, min_antennas=4, max_antennas=128)

    static_w, antenna_w, efficiency, most_w, each_w = given.values()
    antennas = np.arange(4, 129).reshape(-1, 1, 1)
    left_w = (budget_w - static_w - antennas * antenna_w) * efficiency
    tx_w = np.clip(np.minimum(left_w, antennas * each_w), 0, most_w)
    assert best.antennas.shape == (40, 25)
    assert best.antennas * best.tx_power_w == pytest.approx((antennas * tx_w).max(axis=0))
    assert 0 < np.mean(best.antennas == 0) < 0.5
    assert np.all(best.consumed_w <= budget_w * (1 + 1e-12))


def test_its_defaults_are_those_of_a_run():
    row = run(duration=0.001, traffic="full").tables["allocations"].iloc[0]
    best = solve()
    assert (best.antennas, best.iterations) == (row.antennas, row.iterations)
    assert (best.tx_power_w, best.consumed_w, best.lambda_, best.beta) == pytest.approx(
        (row.tx_power_w, row.total_power_w, row["lambda"], row.beta)
    )
    assert solve(101.5, rounding="floor").antennas == 45 < solve(101.5).antennas
    assert solve([]).antennas.shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"budget_w": [1, np.nan]}, "budgetW"),
        ({"pa_efficiency": 2}, "PaEfficiency"),
        ({"min_antennas": 1.5}, "min_antennas"),
        ({"max_antennas": -1}, "max_antennas"),
        ({"rounding": "up"}, "rounding"),
        ({"max_iterations": 0}, "max_iterations"),
    ],
)
def test_a_bad_problem_is_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        solve(**arguments)
