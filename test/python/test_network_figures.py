# SPDX-License-Identifier: GPL-2.0-only
"""The figures that a comparison rests on: files, lateness, fairness, warm-up and micro sleep."""

import math
from pathlib import Path

import numpy as np
import pytest
from commands import assert_refused
from network_run import PROGRAM, STEADY, Network, capacity_bps
from pytest import approx

from plots.pages import cells

CLEAR = "--fading=none --shadowingDb=0 --subcarriers=16"
FTP = f"{CLEAR} --traffic=ftp --traces=false"
# Of UDP, IP and the radio, on a payload of 1250 bytes.
PAYLOAD_SHARE = 1250 / (1250 + 8 + 20 + 14)
DOWN_BPS = 0.8 * capacity_bps(45, 18) * PAYLOAD_SHARE
# A user sends 23 dBm, and the station's noise figure is the user's.
UP_BPS = 0.2 * capacity_bps(45, 10**-0.7) * PAYLOAD_SHARE
WIRE_S = 1e-3


@pytest.mark.parametrize(("direction", "link_bps"), [("down", DOWN_BPS), ("up", UP_BPS)])
def test_a_lone_file_takes_its_size_over_the_link_rate(direction, link_bps):
    # With 1600 packets it is longer than either default queue.
    flags = f"{FTP} --direction={direction} --fileBytes=2000000 --rate=200kbps --interval=10ms"
    summary = Network(f"{flags} --duration=300s").summary
    assert summary["files_finished"] == summary["files_started"] > 0
    assert summary["packets_offered"] == 1600 * summary["files_started"]
    assert summary["packets_dropped"] == 0
    # It waits for an interval to start, and for its last one to end.
    assert 16e6 / link_bps - 0.002 < 16e6 / summary["upt_mean_bps"] < 16e6 / link_bps + 0.02
    assert summary["upt_p5_bps"] == summary["upt_mean_bps"] == summary["users"][0]["upt_bps"]
    assert summary["resource_use"] == approx(summary["goodput_bps"] / link_bps, rel=1e-3)


def test_files_queue_as_pollaczek_and_khinchine_say():
    summary = Network(f"{FTP} --fileBytes=50000 --rate=25Mbps --duration=60s").summary
    files, service_s, load = 25e6 * 60 / 4e5, 4e5 / DOWN_BPS, 25e6 / DOWN_BPS
    assert summary["files_started"] == approx(files, abs=4 * math.sqrt(files))
    # A packet is in the middle of its file. The intervals add their downlink's 0.8 ms on average.
    delay_s = load * service_s / (2 * (1 - load)) + service_s * 41 / 80 + 0.8e-3 + WIRE_S
    # At half load, the mean of n waits has a deviation of about 2 / sqrt(n) service times.
    assert summary["mean_delay_s"] == approx(delay_s, abs=4 * 2 * service_s / math.sqrt(files))


def test_the_users_file_counts_are_poisson():
    network = Network(f"{FTP} --users=400 --fileBytes=1300 --rate=52kbps --duration=1s")
    counts = np.array(network.user_goodputs()) / (8 * 1300)
    assert counts.mean() == approx(5, abs=4 * math.sqrt(5 / 400))
    assert counts.var() == approx(5, abs=4 * math.sqrt((5 + 2 * 5**2) / 400))


@pytest.mark.parametrize("direction", ["down", "up"])
def test_overload_shows_although_nothing_is_dropped(direction):
    flags = f"{FTP} --direction={direction} --fileBytes=100000 --rate=200Mbps --duration=1s"
    summary = Network(flags).summary
    assert summary["packets_dropped"] == 0
    assert summary["files_finished"] < 0.4 * summary["files_started"]
    assert summary["late_share"] > 0.98
    assert summary["delay_p95_s"] > 0.6
    assert summary["upt_mean_bps"] < 0.05 * summary["goodput_bps"] + 1e6
    assert summary["resource_use"] > 0.98


def test_an_outage_that_delivers_nothing_is_late_and_has_no_throughput():
    summary = Network(f"{FTP} --gridPowerDbm=30 --rate=40Mbps --duration=1s").summary
    assert (summary["late_share"], summary["upt_mean_bps"], summary["resource_use"]) == (1, 0, 0)
    assert (summary["mean_delay_s"], summary["jain_index"]) == (None, None)
    assert 0.5 < summary["delay_p95_s"] < 1


@pytest.mark.parametrize("traffic", ["--direction=down", "--direction=up", "--queueDisc=codel"])
def test_a_loss_is_late_whatever_the_target(traffic):
    summary = Network(f"{CLEAR} {traffic} --rate=150Mbps --duration=1s --delayTarget=9s").summary
    lost, delivered = summary["packets_dropped"], summary["packets_delivered"]
    assert summary["late_share"] == approx(lost / (lost + delivered), rel=0.01)
    assert lost > 1000


def test_the_delay_figures_follow_the_wait_for_the_next_interval():
    # Packets fall evenly over an interval of 10 ms, and arrive when the next downlink ends.
    flags = f"{CLEAR} --interval=10ms --rate=9990kbps --duration=2s --delayTarget=15ms"
    summary = Network(flags).summary
    assert summary["delay_p95_s"] == approx(WIRE_S + 0.008 + 0.0095, abs=1e-4)
    assert summary["late_share"] == approx(0.3, abs=0.01)


@pytest.mark.parametrize(("direction", "share"), [("down", 0.8), ("up", 0.2)])
def test_the_figures_over_users_follow_from_their_goodputs(direction, share):
    flags = "--cells=3 --users=5 --traffic=full --fading=statistical --bandwidthHz=100e6"
    network = Network(f"{flags} --precoder=zf --streams=4 --duration=50ms --direction={direction}")
    summary, rates = network.summary, np.array(network.user_goodputs(), dtype=float)
    assert summary["goodput_p5_bps"] == approx(np.percentile(rates, 5))
    assert summary["jain_index"] == approx(rates.sum() ** 2 / (15 * (rates**2).sum()))
    assert summary["cell_se_bps_hz"] == approx(rates.sum() / 3 / (100e6 * share))
    assert summary["user_se_p5_bps_hz"] == approx(np.percentile(rates, 5) / (100e6 * share))
    # Streams that share a subcarrier count once.
    assert 0.9 < summary["resource_use"] <= 1
    for key in ("delay_p95_s", "late_share", "upt_mean_bps", "upt_p5_bps", "files_started"):
        assert summary[key] is None


def test_a_warmup_changes_the_summary_and_not_the_run():
    flags = "--cells=3 --users=2 --traffic=tcp --fading=statistical --speed=20 --duration=200ms"
    whole, part = Network(flags), Network(f"{flags} --warmup=79.5ms")
    assert whole.files() | {"summary.json": b""} == part.files() | {"summary.json": b""}
    for key in ("offered", "delivered", "dropped", "queued"):
        assert whole.summary[f"packets_{key}"] == part.summary[f"packets_{key}"]
    rows = part.table("allocations").query("time_s >= 0.08")
    assert part.summary["energy_j"] == approx(rows.energy_j.sum())
    assert part.summary["mean_power_w"] == approx(rows.energy_j.mean() / 1e-3)
    assert part.summary["mean_capacity_bps"] == approx(rows.capacity_bps.mean())
    first = Network(f"{flags} --duration=80ms").summary
    bits = 0.2 * whole.summary["goodput_bps"] - 0.08 * first["goodput_bps"]
    assert part.summary["goodput_bps"] == approx(bits / 0.12)
    assert part.summary["bits_per_joule"] == approx(bits / rows.energy_j.sum())
    assert cells.draw(part.folder).axes[2].lines[0].get_label().startswith("Application")


@pytest.mark.parametrize("direction", ["down", "up"])
def test_a_warmup_ends_between_two_intervals(direction):
    flags = f"{STEADY} --direction={direction}"
    whole, last = Network(flags).summary, Network(f"{flags} --warmup=19ms").summary
    for key in ("goodput_bps", "resource_use", "mean_power_w"):
        assert last[key] == approx(whole[key])


def test_a_warmup_leaves_out_the_packets_and_files_that_it_delayed():
    Path("late.csv").write_text("0,0\n0.3,100\n")
    flags = f"{FTP} --supply=late.csv --fileBytes=5000 --rate=4Mbps --duration=1s"
    whole, part = Network(flags).summary, Network(f"{flags} --warmup=0.4s").summary
    assert whole["late_share"] > 0.2
    assert (part["late_share"], part["outage_share"]) == (0, 0)
    assert part["mean_delay_s"] < part["delay_p95_s"] < 0.005
    assert part["files_started"] == approx(60, abs=4 * math.sqrt(60))


@pytest.mark.parametrize("allocator", ["dual", "fixed", "exact", "efficiency"])
def test_micro_sleep_saves_the_antennas_of_idle_intervals_and_changes_no_block(allocator):
    flags = f"--allocator={allocator} --preset=tr38864-set1-cat1 --subcarriers=16 --rate=1Mbps"
    awake, asleep = (Network(f"{flags} --duration=0.1s --microSleep={on}") for on in (False, True))
    assert asleep.files()["users.csv"] == awake.files()["users.csv"]
    before, after = awake.table("allocations"), asleep.table("allocations")
    idle = before.state == "idle"
    assert idle.sum() >= 90
    assert list(after.state == "sleep") == list(idle)
    assert list(after.energy_j) == approx(list(before.energy_j.mask(idle, 330 * 1e-3)))


def test_a_station_that_micro_sleeps_wakes_for_the_uplink():
    flags = f"{CLEAR} --direction=up --rate=999kbps --duration=10s --traces=false"
    awake, asleep = Network(flags).summary, Network(f"{flags} --microSleep").summary
    assert asleep["goodput_bps"] == approx(awake["goodput_bps"], rel=2e-3)
    # A packet that comes during the downlink, four in five, has missed that interval.
    assert asleep["mean_delay_s"] - awake["mean_delay_s"] == approx(0.8e-3, abs=2e-5)
    assert asleep["mean_power_w"] < 0.4 * awake["mean_power_w"]


def test_micro_sleep_leaves_deeper_sleep_and_outage_as_they_are():
    for flags in ("--allocator=load --preset=tr38864-set1-cat1", "--gridPowerDbm=30"):
        runs = [Network(f"{FTP} {flags} --rate=4Mbps --microSleep={on}") for on in (False, True)]
        assert runs[1].summary["energy_j"] == runs[0].summary["energy_j"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--warmup=2s", ["--warmup", "--duration"]),
        ("--warmup=1999.5ms", ["--warmup", "--duration"]),
        ("--warmup=-1s", ["--warmup"]),
        ("--microSleep --ns3::mmimo::PowerModel::MicroSleep=false", ["--microSleep", "PowerModel"]),
        ("--traffic=ftp --fileBytes=0", ["--fileBytes"]),
        ("--traffic=ftp --fileBytes=2000000 --queueDisc=codel", ["CoDelQueueDisc::MaxSize"]),
        (
            "--traffic=ftp --direction=up --ns3::mmimo::UserNetDevice::QueuePackets=100",
            ["400 packets", "QueuePackets is 100"],
        ),
    ],
)
def test_what_cannot_work_is_refused(flags, words):
    assert_refused([PROGRAM, *flags.split()], *words)


@pytest.mark.parametrize("flag", ["--fileBytes=9", "--delayTarget=5ms", "--microSleep"])
def test_what_a_full_buffer_has_no_use_for_is_noted(flag):
    assert f"Note: {flag.split('=')[0]} ha" in Network(f"{STEADY} {flag}").printed.stderr
    assert Network(f"{FTP} --duration=1ms {flag}").printed.stderr == ""
