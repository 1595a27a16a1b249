# SPDX-License-Identifier: GPL-2.0-only
"""mmimo-network on scenarios that are known to break simulators."""

import math
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from network_run import PROGRAM, STEADY, Network, capacity_bps, snr
from pytest import approx

OUTAGE = "time_s,power_w\n0,100\n1.5,60.5\n2,5\n4,100\n"


def assert_sound(network):
    rows = network.table("allocations")
    for table in (rows, network.table("users")):
        assert np.isfinite(table.select_dtypes("number")).all(axis=None)
    assert (rows.total_power_w <= rows.supply_w * (1 + 1e-6)).all()
    assert (rows.energy_j >= 0).all()
    return rows


def peak_memory_kb(flags):
    """The program's own high-water mark. That of getrusage would include this process's."""
    peak = 0
    with subprocess.Popen([PROGRAM, *flags.split()], stdout=subprocess.DEVNULL) as process:
        while True:
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                peak = int(line.split()[1]) if line.startswith("VmHWM") else peak
            try:
                assert process.wait(timeout=0.002) == 0
                return peak
            except subprocess.TimeoutExpired:
                pass


@pytest.mark.parametrize("distance", [0, 0.001, 35, 50, 500, 5000])
def test_sinr_follows_the_path_loss_and_stops_rising_at_35_m(distance):
    network = Network(f"{STEADY} --distance={distance}")
    assert_sound(network)
    expected = 10 * math.log10(snr(45, 18, distance))
    assert network.table("users").sinr_db.to_numpy() == approx(expected, abs=0.02)


@pytest.mark.parametrize("fading", ["none", "explicit"])
def test_capacity_rises_smoothly_past_256_antennas(fading):
    flags = f"{STEADY} --fading={fading} --gridPowerDbm=70 --maxAntennas="
    counts = [255, 256, 257, 4096]
    capacities = [Network(f"{flags}{count}").summary["mean_capacity_bps"] for count in counts]
    assert (np.diff(capacities) > 0).all()
    assert capacities == approx([capacity_bps(count, 10**1.6) for count in counts], rel=2e-3)


def test_large_packets_reach_a_user_who_gets_a_few_bytes_an_interval():
    network = Network(
        f"{STEADY} --traffic=udp --duration=4s --distance=19000 --packetSize=1472 --rate=100kbps"
    )
    offered_bps = 0.8 * capacity_bps(45, 18, 19000)
    assert offered_bps / 8 / 1000 < 10
    assert 0.5 * offered_bps < network.summary["goodput_bps"] <= offered_bps


def test_more_users_than_subcarriers_are_all_served():
    network = Network("--users=200 --rate=100kbps --duration=500ms --fading=statistical")
    assert len(network.user_goodputs()) == 200
    assert min(network.user_goodputs()) > 0


def test_ten_times_the_capacity_fills_the_link_and_a_bounded_queue():
    network = Network(f"{STEADY} --traffic=udp --rate=650Mbps --duration=1s")
    assert network.summary["goodput_bps"] >= 0.9 * 0.8 * capacity_bps(45, 18)
    queue = network.table("users").queue_packets
    assert queue.max() == approx(queue[: len(queue) // 2].max(), abs=2)


def test_tcp_pauses_in_an_outage_and_resumes():
    Path("supply.csv").write_text(OUTAGE)
    flags = "--traffic=tcp --duration=7s --supply=supply.csv --bandwidthHz=1e6 --fading=statistical"
    rows = assert_sound(Network(flags))
    dark = rows.time_s.between(2, 4, inclusive="left")
    assert list(rows.state == "outage") == list(dark)
    assert rows.served_bits[dark].sum() == 0
    assert rows.served_bits[rows.time_s >= 6].sum() > 5e6
    assert set(rows.antennas[rows.time_s.between(1.5, 1.999)]) == {25}


def test_supply_files_mean_the_same_however_they_were_saved():
    texts = {
        "clean.csv": OUTAGE,
        "from excel.csv": "\ufeffSite;\r\nTime_s;Power_W\r\n0;100\r\n1,5;60,5\r\n;\r\n2;5\r\n4;100",
        'plain "é".txt': "# seconds\twatts\n0\t1e2\n1.5\t60.5\n2\t5\n4\t100\n",
    }
    for name, text in texts.items():
        Path(name).write_bytes(text.encode())
        network = Network(f"{STEADY} --duration=5s --interval=500ms", f"--supply={name}")
        assert network.summary["settings"]["supply"] == name
        assert (
            list(network.table("allocations").supply_w) == [100] * 3 + [60.5] + [5] * 4 + [100] * 2
        )


def test_a_file_name_that_is_not_utf8_leaves_the_summary_valid():
    name = os.fsdecode(b"caf\xe9\\.csv")
    Path(name).write_text(OUTAGE)
    assert Network(STEADY, f"--supply={name}").summary["settings"]["supply"].startswith("caf")


@pytest.mark.parametrize("energy_j", [0, 1])
def test_an_empty_battery_is_an_outage(energy_j):
    network = Network(f"--batteryJ={energy_j} --duration=300ms")
    rows = assert_sound(network)
    assert rows.state.iloc[-1] == "outage"
    assert network.summary["energy_j"] <= energy_j


def test_too_small_a_budget_is_an_outage():
    network = Network("--gridPowerDbm=43 --duration=100ms")
    assert set(assert_sound(network).state) == {"outage"}
    assert network.summary["goodput_bps"] == 0


def test_two_allocators_meet_the_same_fading():
    flags = "--traffic=full --duration=100ms --allocator="
    dual, fixed = (Network(flags + name) for name in ("dual", "fixed --antennas=45"))
    expected = dual.table("allocations").capacity_bps.to_numpy()
    assert fixed.table("allocations").capacity_bps.to_numpy() == approx(expected, rel=1e-6)


def test_tracing_changes_no_result():
    flags = "--users=3 --duration=300ms"
    traced, bare = Network(f"{flags} --pcap"), Network(f"{flags} --traces=false")
    assert list(bare.files()) == ["summary.json"]
    assert traced.summary | {"settings": None} == bare.summary | {"settings": None}


@pytest.mark.parametrize(
    "flags",
    [
        "--users=6 --shadowingDb=0 --fading=none --traffic=tcp --pcap",
        "--cells=3 --users=4 --precoder=rzf --streams=2 --link=nr --rate=2Mbps",
    ],
)
def test_one_run_twice_gives_the_same_bytes(flags):
    assert (
        Network(f"{flags} --duration=200ms").files() == Network(f"{flags} --duration=200ms").files()
    )


@pytest.mark.parametrize("precoder", ["zf", "rzf"])
def test_more_users_than_antennas_get_fewer_streams(precoder):
    network = Network(
        f"{STEADY} --fading=explicit --users=8 --streams=8 --precoder={precoder} "
        "--minAntennas=1 --maxAntennas=3"
    )
    assert assert_sound(network).served_bits.sum() > 0
    if precoder == "zf":
        assert network.table("users").groupby("time_s").subcarriers.sum().max() <= 3 * 128


@pytest.mark.parametrize("precoder", ["mrt", "zf", "rzf"])
def test_the_users_powers_add_up_to_the_allocation(precoder):
    network = Network(f"{STEADY} --fading=explicit --users=4 --streams=4 --precoder={precoder}")
    radiated = network.table("users").groupby("time_s").power_w.sum()
    assert radiated.to_numpy() == approx(assert_sound(network).tx_power_w.to_numpy(), rel=1e-5)


def test_a_million_intervals_with_a_changing_array_take_no_more_memory():
    Path("supply.csv").write_text("".join(f"{t},{40 + t * 7 % 60}\n" for t in range(1000)))
    flags = "--traffic=full --fading=statistical --subcarriers=4 --supply=supply.csv --traces=false"
    short, long = (
        peak_memory_kb(f"{flags} --duration={duration}") for duration in ("100s", "1000s")
    )
    assert long < short + 1000
