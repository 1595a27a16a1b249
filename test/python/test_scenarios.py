# SPDX-License-Identifier: GPL-2.0-only
"""The standard scenarios, and their calibration against the companies of 3GPP."""

import numpy as np
import pandas as pd
import pytest
from commands import BIN, ROOT, UTILS, assert_refused, run
from network_run import PROGRAM, Network

COMPANIES = pd.read_csv(ROOT / "doc/data/tr38901-uma.csv", comment="#")
SMALL = "--cells=3 --users=2 --traffic=full --duration=10ms"


def calibrate(phase, drops, scenario="uma"):
    flags = (f"--scenario={scenario}", f"--phase={phase}", f"--drops={drops}")
    run(BIN / "mmimo-calibrate", *flags, f"--output={scenario}")
    return pd.read_csv(f"{scenario}/calibration.csv").groupby("metric")


def find_misses(ours, metric, phase, users):
    """The percentiles at which a sample lies below the companies' range, and those above it."""
    theirs = COMPANIES[(COMPANIES["phase"] == phase) & (COMPANIES["metric"] == metric)]
    assert list(ours["percentile"]) == list(theirs["percentile"]) == list(range(5, 100, 5))
    # A sample's quantile is within four standard errors in rank of the true one.
    percentiles = ours["percentile"].to_numpy()
    shares = percentiles / 100
    error = 4 * np.sqrt(shares * (1 - shares) / users)
    low = np.interp(shares - error, shares, ours["value"], left=-np.inf)
    high = np.interp(shares + error, shares, ours["value"], right=np.inf)
    return list(percentiles[high < theirs["min"]]), list(percentiles[low > theirs["max"]])


def test_phase_1_lies_in_the_range_of_the_companies():
    curves = calibrate(1, 8)
    for metric in ["coupling_gain", "sir", "sinr"]:
        assert find_misses(curves.get_group(metric), metric, 1, 8 * 570) == ([], []), metric
    run(UTILS / "plot", "uma")


def test_phase_2_does_so_but_for_the_spreads_at_the_user():
    curves, users = calibrate(2, 2), 2 * 570
    misses = {metric: find_misses(ours, metric, 2, users) for metric, ours in curves}
    for metric in ["coupling_gain", "sir", "delay_spread", "asd", "zsd"]:
        assert misses[metric] == ([], []), metric

    # These two miss, as the manual says: they are too small, by at most so many degrees.
    for metric, most in {"asa": 5.2, "zsa": 2.7}.items():
        ours = curves.get_group(metric)["value"]
        theirs = COMPANIES[(COMPANIES["phase"] == 2) & (COMPANIES["metric"] == metric)]
        error = 4 * ours.std() / np.sqrt(users)
        assert error < theirs["mean"].mean() - ours.mean() < most + error, metric
    assert 5 in misses["zsa"][0]
    run(UTILS / "plot", "uma")


def test_micro_cells_have_the_stronger_signals():
    def median(scenario):
        return calibrate(1, 1, scenario).get_group("coupling_gain")["value"].median()

    assert median("umi") > median("uma")


@pytest.mark.parametrize("scenario", ["uma", "umi", "rma", "dense-urban"])
@pytest.mark.parametrize("flags", ["", "--direction=up", "--fading=statistical"])
def test_every_scenario_carries_traffic(scenario, flags):
    network = Network(f"--scenario={scenario} {SMALL} --duration=30ms --traces=false {flags}")
    assert network.summary["cell_se_bps_hz"] > 0.1
    assert network.summary["settings"]["link"] == "nr"
    assert "Note" not in network.printed.stderr


@pytest.mark.parametrize("direction", ["down", "up"])
def test_a_standard_scenario_has_a_steady_state(direction):
    # At this speed, users that travelled would have left their cells.
    network = Network(
        "--scenario=dense-urban --fading=statistical --cells=3 --users=3 --subcarriers=4 "
        f"--speed=30 --traffic=full --duration=3.4s --map=false --direction={direction}"
    )
    blocks = network.table("users" if direction == "down" else "uplink")
    batches = blocks.groupby((blocks["time_s"] / 0.05 + 1e-6).astype(int))["bits"].sum()
    early, late = batches.loc[4:11], batches.loc[60:67]
    assert abs(early.mean() - late.mean()) < 4 * np.hypot(early.sem(), late.sem())


@pytest.mark.parametrize(
    ("flags", "travels"),
    [
        ("", False),
        ("--handover", True),
        ("--controller=switchOff", True),
        ("--motion=travel --handover", True),
        ("--motion=stay --handover", False),
    ],
)
def test_users_travel_only_where_they_hand_over(flags, travels):
    network = Network(
        "--scenario=dense-urban --fading=none --cells=3 --users=5 --subcarriers=1 --speed=100 "
        f"--traffic=none --duration=1s --traces=false {flags}"
    )
    assert (network.summary["handovers"] > 0) == travels
    assert ("--speed has an effect only" in network.printed.stderr) != travels


def test_uma_receives_with_the_uplink_power_of_its_report():
    def energy_j(flags):
        small = f"--scenario=uma --fading=none --allocator=fixed {SMALL} --direction=up"
        return Network(f"{small} --traces=false {flags}").summary["energy_j"]

    assert energy_j("") == energy_j("--uplinkPower") < energy_j("--uplinkPower=false")


def test_a_flag_overrides_its_part_wherever_it_stands():
    network = Network(f"--allocator=fixed --antennas=12 --link=shannon --scenario=umi {SMALL}")
    assert set(network.table("allocations").query("state == 'active'")["antennas"]) == {12}
    assert network.summary["settings"]["link"] == "shannon"
    assert network.table("layout").query("kind == 'station'")["z_m"].eq(10).all()


def test_the_map_shows_each_sector_where_it_faces():
    network = Network(f"--scenario=uma --fading=none {SMALL}")
    points = network.table("map")
    for station in network.table("layout").query("kind == 'station'").itertuples():
        own = points[points["cell"] == station.cell]
        azimuth = np.angle(own["x_m"] + 1j * own["y_m"], deg=True)
        assert (abs((azimuth - station.bearing_deg + 180) % 360 - 180) <= 60.01).all()
    assert "coverage" in run(UTILS / "plot", network.folder).stdout


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--scenario=city", "dense-urban"),
        ("--cells=5 --wraparound", "7"),
        ("--indoorShare=0.5", "macro"),
        ("--scenario=dense-urban --cells=3 --maxAntennas=64", "32 chains"),
        ("--scenario=uma --cells=3 --doppler", "Doppler"),
        ("--scenario=dense-urban --fading=statistical --userAntennas=4", "explicit"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(flags, word):
    assert_refused([PROGRAM, *flags.split(), "--duration=1ms"], word)
