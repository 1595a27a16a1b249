# SPDX-License-Identifier: GPL-2.0-only
"""Published watts through the whole stack, and where the summary says that they went."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from commands import BIN, ROOT, UTILS, run
from network_run import Network
from pytest import approx

from plots.pages import energy

QUIET = "--fading=none --shadowingDb=0 --subcarriers=4 --allocator=fixed --duration=40ms"
DDDSU = "--numerology=30kHz --bandwidthHz=20e6 --tddPattern=DDDSU"

# Antennas and radiated watts, and the watts of the states below. They are computed from the
# constants of Peschiera et al. (arXiv 2505.15445), with the time-domain modes on.
UNITS = {
    "4t4r": (4, 160, [722.10, 584.61, 535.18, 477.83, 382.95, 348.27, 233.55]),
    "8t8r": (8, 320, [1247.43, 970.02, 870.29, 818.66, 563.13, 493.15, 389.88]),
    "64t64r": (64, 200, [1293.26, 1079.55, 1002.72, 921.74, 766.09, 712.18, 550.23]),
}


def dbm(watts):
    return 10 * math.log10(watts) + 30


def offer(flags, share):
    """Flags for a packet in each interval that takes a share of it, without a numerology."""

    def send(size):
        return f"--traffic=udp --packetSize={size} --rate={size * 8000}bps --warmup=10ms --microDtx"

    # The second step makes room for the headers.
    size = Network(f"{flags} --traffic=full").summary["goodput_bps"] / 8000 * share
    size *= share / Network(f"{flags} {send(round(size))}").summary["resource_use"]
    return send(round(size))


@pytest.mark.parametrize("unit", UNITS)
def test_a_measured_unit_draws_its_worked_values(unit):
    antennas, radiated_w, published = UNITS[unit]
    base = f"{QUIET} --preset=golard-{unit}"
    states = [
        "--traffic=full",
        f"--traffic=full --txPowerDbm={dbm(radiated_w / 2)}",
        offer(base, 0.5),
        f"--traffic=full --antennas={antennas // 2}",
        "--traffic=none",
        "--traffic=none --microDtx",
        "--traffic=none --sleep=light",
    ]
    drawn = [Network(f"{base} {state}").summary["mean_power_w"] for state in states]
    # Whole bytes and fragments meet half of the time only roughly. The other states are exact.
    assert drawn.pop(2) == approx(published[2], rel=0.005)
    assert drawn == approx(published[:2] + published[3:], abs=0.01)
    asleep = Network(f"{base} --traffic=none --microSleep").summary["mean_power_w"]
    assert asleep == approx(published[5], abs=0.01)


@pytest.mark.parametrize("unit", ["8t8r", "64t64r"])
@pytest.mark.parametrize(
    ("state", "flags"), [(0, "--traffic=full"), (4, "--traffic=none"), (5, "--microDtx")]
)
def test_a_tdd_unit_draws_them_in_dddsu(unit, state, flags):
    summary = Network(f"{QUIET} {DDDSU} --preset=golard-{unit} --traffic=none {flags}").summary
    assert summary["mean_power_w"] == approx(UNITS[unit][2][state], rel=0.02)


def test_a_presets_downlink_share_yields_to_a_flag_and_to_uplink_traffic():
    def share(flags):
        network = Network(f"--duration=5ms {flags}")
        return network.summary["settings"]["downlinkShare"], "FDD" in network.printed.stderr

    assert share("--preset=golard-8t8r") == (0.75, False)
    assert share("--preset=golard-8t8r --downlinkShare=0.8") == (0.8, False)
    assert share("--preset=golard-4t4r --estimation=mmse") == (1, False)
    assert share("--preset=golard-4t4r --traffic=tcp") == (0.8, True)


def tr38864_w(down, up, antennas=1.0, power=1.0):
    """Set 1, category 1 of 3GPP TR 38.864, clause 5.1, for shares of all time at 6 W a unit."""
    return 6 * (55 + down * (280 - 55) * (0.4 * antennas + 0.6 * power) + up * 55 * antennas)


TR = f"{QUIET} --preset=tr38864-set1-cat1 --uplinkPower"


@pytest.mark.parametrize(("frame", "down", "up"), [("", 0.8, 0.2), (DDDSU, 52 / 70, 14 / 70)])
def test_full_slots_draw_the_formula_of_tr38864(frame, down, up):
    base = f"{TR} {frame} --microDtx --traffic=full"
    for flags, expected in {
        "": tr38864_w(down, 0),
        "--antennas=32 --txPowerDbm=45": tr38864_w(down, 0, 0.5, 0.1),
        "--direction=up --antennas=32": tr38864_w(0, up, 0.5),
        "--traffic=none": tr38864_w(0, 0),
    }.items():
        assert Network(f"{base} {flags}").summary["mean_power_w"] == approx(expected, rel=0.005)


@pytest.mark.parametrize("frame", ["", DDDSU])
@pytest.mark.parametrize("direction", ["down", "up"])
def test_short_slots_draw_the_formula_of_tr38864(frame, direction):
    """A block's mean power in the traces tells how much of its slot it filled."""
    network = Network(f"{TR} {frame} --microDtx --rate=3Mbps --direction={direction}")
    down = direction == "down"
    blocks = network.table("users" if down else "uplink")
    used = blocks.power_w / 10 ** (2.5 if down else -0.7)
    if frame:
        symbols = ((blocks.time_s / 0.0005).round() % 5).map({3: 10}).fillna(14)
        filled = (used * symbols).sum() / (80 * 14)
        on = np.ceil(used * symbols).sum() / (80 * 14)
    else:
        on = filled = used.sum() * (0.8 if down else 0.2) / 40
    assert 0.005 < on < 0.19
    expected = tr38864_w(on, 0, 1, filled / on) if down else tr38864_w(0, on)
    assert network.summary["mean_power_w"] - 330 == approx(expected - 330, rel=0.005)


@pytest.mark.parametrize("traffic", ["none", "full"])
def test_synchronisation_signals_draw_the_formula_of_tr38864(traffic):
    """16 of 560 symbols, on 20 of the 51 resource blocks. Data leaves them nothing to add."""
    flags = f"{TR} {DDDSU} --microDtx --syncPeriod=20ms --traffic={traffic}"
    expected = tr38864_w(16 / 560, 0, 1, 20 / 51) if traffic == "none" else tr38864_w(52 / 70, 0)
    assert Network(flags).summary["mean_power_w"] - 330 == approx(expected - 330, rel=0.005)


def test_the_cells_are_the_traces_after_the_warm_up_and_are_drawn():
    network = Network(
        "--cells=3 --users=2 --fading=statistical --subcarriers=4 --preset=golard-64t64r "
        "--allocator=fixed --sleep=light --sleepAfter=2ms --rate=300kbps --duration=400ms "
        "--warmup=100ms"
    )
    rows = network.table("allocations").query("time_s > 0.0995")
    cells = network.summary["cells"]
    assert [cell["name"] for cell in cells] == ["cell-0", "cell-1", "cell-2"]
    assert sum(cell["goodput_bps"] for cell in cells) == approx(network.summary["goodput_bps"])
    for cell in cells:
        own, time_s = rows[rows.cell == cell["cell"]], cell["time_s"]
        assert cell["energy_j"] == approx(own.energy_j.sum())
        assert cell["energy_j"] == approx(sum(cell["energy_parts_j"].values()))
        assert cell["energy_parts_j"]["static"] == approx(550.225 * 0.3)
        assert time_s["active"] == approx((own.state == "active").sum() * 1e-3)
        assert time_s["micro"] + time_s["light"] == approx((own.state == "sleep").sum() * 1e-3)
        # A wake-up may straddle either end of the measured time.
        assert cell["energy_parts_j"]["transitions"] / 0.48585 == approx(cell["wakes"], abs=1)
    assert max(cell["wakes"] for cell in cells) > 3
    assert "Light sleep" in network.printed.stdout

    power, time, _ = energy.draw(network.folder).axes
    assert sum(bar.get_height() for bar in power.patches) / 3 == approx(
        network.summary["mean_power_w"]
    )
    assert sum(bar.get_height() for bar in time.patches) == approx(300)


def test_the_energy_page_is_drawn_for_a_summary_with_cells_alone():
    folder = Network("--duration=2ms --traces=false").folder
    assert "energy.png" in run(UTILS / "plot", folder).stdout
    old = ROOT / "test/released/results"
    assert not energy.applies(old)


def test_the_example_brings_its_own_amplifier():
    assert len((ROOT / "examples/mmimo-custom-power.cc").read_text().splitlines()) < 60
    run(BIN / "mmimo-custom-power")
    cells = json.loads(Path("results/summary.json").read_text())["cells"]
    assert len(cells) == 3
    assert [cell["energy_parts_j"]["static"] for cell in cells] == approx([20 * 0.2] * 3)
    # The antennas radiate their 0.5 W whenever they send, and receive no data.
    parts = max(cells, key=lambda cell: cell["goodput_bps"])["energy_parts_j"]
    assert parts["amplifiers"] / parts["antennas"] == approx(4 / math.pi * 2**0.5 / 0.5, 0.05)
