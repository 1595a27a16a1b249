# SPDX-License-Identifier: GPL-2.0-only
"""Each flag of mmimo-network has its effect, and each column its meaning."""

import math
import struct
from pathlib import Path

import numpy as np
import pytest
from commands import UTILS, run
from network_run import PROGRAM, STEADY, Network, capacity_bps, snr
from pytest import approx

DEFAULTS = {
    "duration": "2s", "users": 1, "distance": 500, "gridPowerDbm": 50, "maxTxPowerDbm": 46,
    "staticPowerW": 10, "antennaPowerW": 1, "paEfficiency": 0.4, "minAntennas": 10,
    "maxAntennas": 500, "subcarriers": 128, "bandwidthHz": 5e6, "shadowingDb": 8,
    "interval": "0.001s", "coherenceTime": "0.01s", "downlinkShare": 0.8, "fading": "explicit",
    "allocator": "dual", "rounding": "best", "traffic": "udp", "direction": "down",
    "rate": "20Mbps", "packetSize": 1250, "pcap": False, "traces": True, "cells": 1,
    "siteDistance": 500, "precoder": "mrt", "streams": 1, "link": "shannon",
}  # fmt: skip


def test_the_default_run_delivers_20_mbps_with_45_antennas_and_18_w():
    printed = run(UTILS / "run")
    assert "45" in printed.stdout
    assert printed.stderr == ""
    default = Network()
    assert default.files() == {file.name: file.read_bytes() for file in Path("results").iterdir()}

    summary, rows = default.summary, default.table("allocations")
    assert {name: summary["settings"][name] for name in DEFAULTS} == DEFAULTS
    assert (summary["format"], summary["program"], summary["run"]) == (1, "mmimo-network", 1)
    assert summary["goodput_bps"] == approx(20e6, rel=0.01)
    assert summary["users"][0] | {"user": 0, "cell": 0} == summary["users"][0]
    assert default.user_goodputs() == [summary["goodput_bps"]]
    assert 0 < summary["mean_delay_s"] < 0.01
    assert summary["mean_antennas"] == 45
    assert summary["mean_capacity_bps"] == approx(rows.capacity_bps.mean())
    assert summary["energy_j"] == approx(rows.energy_j.sum())
    assert summary["bits_per_joule"] == approx(20e6 * 2 / summary["energy_j"], rel=0.1)
    assert rows.time_s.to_numpy() == approx(np.arange(2000) / 1000)
    assert rows.tx_power_w.to_numpy() == approx(18)
    assert rows.served_bits.sum() == default.table("users").bits.sum()
    assert run(UTILS / "plot", "results").stderr == ""


def test_values_may_be_written_as_python_prints_them():
    """The campaign tool sem passes every default back this way."""
    network = Network(f"{STEADY} --users=2.0 --traces=False --supply=None --antennas=64.0")
    assert len(network.summary["users"]) == 2
    assert list(network.files()) == ["summary.json"]
    assert network.printed.stderr == ""


def test_help_lists_every_flag():
    text = run(PROGRAM, "--help").stdout
    for name in [*DEFAULTS, "antennas", "supply", "batteryJ", "output"]:
        assert f"--{name}:" in text


@pytest.mark.parametrize(("traffic", "state", "used"), [("full", "active", 1), ("none", "idle", 0)])
def test_the_columns_follow_the_power_model(traffic, state, used):
    network = Network(f"{STEADY} --traffic={traffic} --interval=2ms --downlinkShare=0.5")
    rows = network.table("allocations")
    assert list(rows.state) == [state] * 10
    expected = {
        "cell": 0,
        "supply_w": 100,
        "antennas": 45,
        "tx_power_w": 18,
        "pa_power_w": 45,
        "antenna_power_w": 45,
        "static_power_w": 10,
        "total_power_w": 100,
        "capacity_bps": capacity_bps(45, 18),
        "lambda": 0,
        "beta": 5e6 / (math.log(2) * 45),
        "served_bits": capacity_bps(45, 18) * 0.002 * 0.5 * used,
        "energy_j": 0.002 * (10 + 45 + 45 * 0.5 * used),
    }
    for column, value in expected.items():
        assert rows[column].to_numpy() == approx(value, rel=2e-3), column
    assert rows.iterations.between(0, 4).all()

    users = network.table("users")
    assert len(users) == 10 * used
    expected = {"cell": 0, "user": 0, "subcarriers": 128, "power_w": 18}
    for column, value in (expected | {"sinr_db": 10 * math.log10(snr(45, 18))}).items():
        assert users[column].to_numpy() == approx(value, rel=2e-3), column
    assert {"time_s", "bits", "queue_packets"} <= set(users)


@pytest.mark.parametrize(
    ("flags", "antennas", "power_w"),
    [
        ("--gridPowerDbm=46", 15, 5.924287),
        ("--gridPowerDbm=46 --rounding=floor", 14, 5.962143),
        ("--maxTxPowerDbm=30", 87, 1),
        ("--staticPowerW=0", 50, 20),
        ("--antennaPowerW=3", 15, 18),
        ("--antennaPowerW=0", 500, 36),
        ("--paEfficiency=0.2", 45, 9),
        ("--minAntennas=60", 60, 12),
        ("--maxAntennas=20", 20, 28),
        ("--allocator=fixed --antennas=30", 30, 24),
        ("--allocator=exact", 45, 18),
        ("--ns3::mmimo::PowerModel::MaxAntennas=20", 20, 28),
    ],
)
def test_power_flags_give_the_closed_form(flags, antennas, power_w):
    rows = Network(f"{STEADY} {flags}").table("allocations")
    assert set(rows.antennas) == {antennas}
    assert rows.tx_power_w.to_numpy() == approx(power_w, rel=1e-5)
    assert rows.capacity_bps.to_numpy() == approx(capacity_bps(antennas, power_w), rel=1e-3)


def test_noise_follows_the_bandwidth_and_not_the_subcarriers():
    network = Network(f"{STEADY} --bandwidthHz=20e6 --subcarriers=50")
    expected = capacity_bps(45, 18, bandwidth_hz=20e6)
    assert network.summary["mean_capacity_bps"] == approx(expected, rel=1e-3)
    assert set(network.table("users").subcarriers) == {50}


@pytest.mark.parametrize("fading", ["explicit", "statistical"])
def test_fading_changes_with_each_block_around_the_mean(fading):
    flags = f"{STEADY} --fading={fading} --duration=200ms --coherenceTime=20ms"
    capacity = Network(flags).table("allocations").capacity_bps
    assert capacity.nunique() == 10
    assert capacity.mean() == approx(capacity_bps(45, 18), rel=0.005)


def test_shadowing_has_the_given_spread_and_changes_with_the_run():
    flags = f"{STEADY} --shadowingDb=4 --users=400"
    first, second = (Network(f"{flags} --RngRun={number}") for number in (1, 2))
    assert second.summary["run"] == 2
    sinr = [one.table("users").groupby("user").sinr_db.first() for one in (first, second)]
    assert len(sinr[0]) > 10
    # Four standard errors.
    assert sinr[0].std() == approx(4, rel=4 / math.sqrt(2 * len(sinr[0])))
    assert (sinr[0] != sinr[1]).any()


@pytest.mark.parametrize("direction", ["down", "up"])
def test_udp_arrives_at_its_rate_for_each_user(direction):
    network = Network(
        f"--duration=1s --users=3 --distance=100 --rate=500kbps --direction={direction} "
        "--packetSize=200 --shadowingDb=0"
    )
    assert network.user_goodputs() == approx([5e5] * 3, rel=0.02)
    assert network.summary["goodput_bps"] == approx(sum(network.user_goodputs()))
    carried = network.table("users" if direction == "down" else "uplink")
    assert carried.bits.sum() > 1.3e6


@pytest.mark.parametrize(("direction", "least_bps"), [("down", 30e6), ("up", 5e6)])
def test_tcp_fills_the_link(direction, least_bps):
    flags = f"--duration=1s --traffic=tcp --direction={direction} --distance=200 --shadowingDb=0"
    assert Network(flags).summary["goodput_bps"] > least_bps


def test_ping_gives_a_delay():
    assert 0 < Network("--traffic=ping").summary["mean_delay_s"] < 0.02


def test_no_traffic_gives_a_null_delay():
    summary = Network("--traffic=none --duration=20ms").summary
    assert summary["mean_delay_s"] is None
    assert not summary["goodput_bps"]


def test_pcap_holds_ethernet_frames_of_the_packet_size():
    files = Network("--pcap --duration=200ms --rate=1Mbps --packetSize=333").files()
    lengths = set()
    for content in (content for name, content in files.items() if name.endswith(".pcap")):
        at = 24
        while at < len(content) and struct.unpack_from("I", content, 20) == (1,):
            kept, length = struct.unpack_from("II", content, at + 8)
            lengths.add(length)
            at += 16 + kept
    assert 14 + 20 + 8 + 333 in lengths


def test_cells_stand_on_a_hexagon_with_their_users():
    network = Network(f"{STEADY} --cells=7 --users=3 --siteDistance=800")
    layout = network.table("layout")
    stations = layout[layout.kind == "station"]
    assert sorted(np.hypot(stations.x_m, stations.y_m)) == approx([0] + [800] * 6, abs=0.01)
    users = layout[layout.kind == "user"].merge(stations, on="cell", suffixes=("", "_station"))
    assert len(users) == 21
    assert np.hypot(users.x_m - users.x_m_station, users.y_m - users.y_m_station).max() < 462
    assert [user["cell"] for user in network.summary["users"]] == list(users.sort_values("id").cell)
    assert network.table("allocations").cell.value_counts().to_dict() == dict.fromkeys(range(7), 20)
    assert run(UTILS / "plot", network.folder).stderr == ""
    assert (network.folder / "cells.png").exists()


def test_eight_zf_streams_carry_five_times_one_on_nr_links():
    flags = "--traffic=full --duration=300ms --users=8 --distance=250 --link=nr --precoder=zf"
    one, eight = (Network(f"{flags} --streams={n}").summary["goodput_bps"] for n in (1, 8))
    # The highest rate of the table is 7.4063 bit/s/Hz.
    assert 0 < one <= 7.4063 * 5e6 * 0.8
    assert eight >= 5 * one


def test_efficiency_gives_more_bits_per_joule_than_dual():
    dual, efficient = (Network(f"{STEADY} --allocator={name}") for name in ("dual", "efficiency"))
    assert efficient.summary["bits_per_joule"] > 2 * dual.summary["bits_per_joule"]


def test_load_carries_light_traffic_on_half_the_energy():
    flags = "--rate=2.5Mbps --shadowingDb=0 --allocator="
    dual, load = (Network(flags + name).summary for name in ("dual", "load"))
    assert load["goodput_bps"] == approx(dual["goodput_bps"], rel=0.01)
    assert load["energy_j"] < dual["energy_j"] / 2


def test_a_sweep_holds_the_numbers_of_single_runs():
    flags = "--duration=100ms --traffic=full"
    run(UTILS / "sweep", "--vary", "gridPowerDbm", "46", "--runs=2", "--", *flags.split())
    single = [Network(f"{flags} --gridPowerDbm=46 --RngRun={n}").summary for n in (1, 2)]
    table = np.genfromtxt("results-sweep/table.csv", delimiter=",", names=True)
    assert table["mean_capacity_bps"] == approx(np.mean([s["mean_capacity_bps"] for s in single]))


def test_the_summary_names_an_allocator_that_an_attribute_chose():
    fixed = "ns3::mmimo::FixedAllocator"
    summary = Network(
        f"--duration=2ms --ns3::mmimo::BaseStationNetDevice::Allocator={fixed}"
    ).summary
    assert summary["mean_antennas"] == 64
    assert summary["settings"]["allocator"] == fixed
    assert summary["settings"]["scheduler"] == "rr"
