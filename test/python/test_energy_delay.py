# SPDX-License-Identifier: GPL-2.0-only
"""mmimo-energy-delay, with its page."""

from pathlib import Path

import pandas as pd
import pytest
from commands import BIN, assert_refused, run

from plots.pages import energy_delay

PROGRAM = BIN / "mmimo-energy-delay"
RESULTS = Path("results")
SMALL = ["--cells=3", "--users=4", "--bandwidthHz=2e6", "--fileBytes=10000", "--cellMbps=2"]
# A fiftieth of the band has the SNR of the station's 100 MHz with 17 dB more noise.
NOISE = "--ns3::mmimo::RadioNetDevice::NoiseFigureDb=27"


@pytest.mark.parametrize(
    ("target_ms", "flag"), [(10, NOISE), (50, NOISE), (10, "--coordination=prices")]
)
def test_no_fixed_setting_is_as_punctual_as_load_on_less_energy(target_ms, flag):
    grid = ["--duration=4s", "--counts=3", "--powers=3"]
    run(PROGRAM, *SMALL, flag, *grid, f"--delayTarget={target_ms}ms")
    rows = pd.read_csv(RESULTS / "energy-delay.csv")
    fixed = rows[rows["allocator"] == "fixed"]
    (load,) = rows[rows["delay_target_s"] == target_ms / 1000].itertuples()
    assert len(fixed) == 9
    assert load.goodput_bps == pytest.approx(fixed["goodput_bps"].max(), rel=0.03)
    assert load.late_share <= fixed["late_share"].min() + 0.03
    punctual = fixed[fixed["late_share"] <= load.late_share]
    assert (punctual["mean_power_w"] > 0.97 * load.mean_power_w).all()

    # A fixed array draws 330 W asleep, and 8.44 W for each antenna while it is awake.
    assert (fixed["mean_power_w"] >= 330 + 8.43 * fixed["antennas"] * fixed["resource_use"]).all()
    assert (
        fixed["mean_power_w"] < 330 + 8.43 * fixed["antennas"] + 2.05 * fixed["tx_power_w"]
    ).all()

    lines = {line.get_label(): line for line in energy_delay.draw(RESULTS).axes[1].lines}
    assert len(lines) == 6
    assert lines["load"].get_xydata()[1] == pytest.approx(
        [100 * load.late_share, load.mean_power_w]
    )


def test_a_run_without_files_still_has_a_page():
    run(PROGRAM, "--cells=1", "--duration=2ms", "--warmup=0s", "--cellMbps=0.01")
    energy_delay.draw(RESULTS).savefig("page.png")
    assert pd.read_csv(RESULTS / "energy-delay.csv")["late_share"].isna().all()


def test_what_the_policies_set_is_refused():
    assert_refused([PROGRAM, "--ns3::mmimo::FixedAllocator::Antennas=8"], "Antennas", "policies")
    assert_refused([PROGRAM, "--duration=1s"], "warm")
