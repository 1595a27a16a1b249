# SPDX-License-Identifier: GPL-2.0-only
"""The files of mmimo-paper and mmimo-rates, and their pictures."""

from pathlib import Path

import pandas as pd
from commands import BIN, ROOT, UTILS, assert_refused, run
from network_run import Network
from pytest import approx

GAINS = ROOT / "examples/two-cell-gains.csv"


def test_the_study_covers_the_grid_agrees_with_the_network_and_is_drawn():
    run(BIN / "mmimo-paper", "--realizations=200", "--shadowingDb=0")
    sweep = pd.read_csv("results/sweep.csv").set_index(["max_tx_dbm", "grid_dbm"])
    assert {(tx, grid) for tx in (30, 40, 46) for grid in range(44, 59)} <= set(sweep.index)
    assert list(sweep.loc[(46, 50), ["antennas", "pa_to_antenna_ratio"]]) == approx([45, 1])

    network = Network("--traffic=full --shadowingDb=0 --rounding=floor --gridPowerDbm=46")
    # Each mean is of 200 blocks of 128 subcarriers, and has a standard error of 0.0025.
    expected = sweep.se_bps_hz[46, 46]
    assert network.summary["mean_capacity_bps"] / 5e6 == approx(expected, abs=0.015)

    assert run(UTILS / "plot", "results").stderr == ""
    assert Path("results/paper.pdf").exists()


def test_rates_match_published_code_and_are_drawn():
    flags = ["--antennas=16", "--precoder=mrt", "--pilotReuse=1", "--coherenceSymbols=200"]
    run(BIN / "mmimo-rates", f"--gains={GAINS}", *flags, "--realizations=20000")
    # From the code of Bjornson, Hoydis and Sanguinetti, "Massive MIMO Networks" (2017).
    expected = [2.488, 2.470, 2.271, 1.876, 2.248, 2.478, 1.475, 2.398]
    assert list(pd.read_csv("results/rates.csv").se_bps_hz) == approx(expected, abs=0.05)
    run(UTILS / "plot", "results")
    assert Path("results/rates.png").exists()


def test_bad_settings_are_refused():
    assert_refused([BIN / "mmimo-paper", "--realizations=0"], "--realizations")
    assert_refused([BIN / "mmimo-rates", "--gains=absent.csv"], "absent.csv")
    Path("gains.csv").write_text(GAINS.read_text().replace("-30", "nan"))
    assert_refused([BIN / "mmimo-rates", "--gains=gains.csv"], "gains.csv", "3")


def test_the_short_example_delivers_20_mbit():
    assert float(run(BIN / "mmimo-simple").stdout.split()[1]) == approx(20, rel=0.01)
