# SPDX-License-Identifier: GPL-2.0-only
"""Every flag of mmimo-network changes the result, or a note or a refusal names it."""

import functools
import json
import re
import subprocess
import tempfile
from pathlib import Path

import pytest
from commands import ROOT, run
from network_run import PROGRAM

SMALL = "--cells=3 --users=2 --subcarriers=4 --duration=30ms --rate=4Mbps"
NETWORKS = {"paper": SMALL, "uma": f"{SMALL} --scenario=uma --map=false"}
ROAMING = "--speed=2000 --duration=600ms --fading=statistical --traffic=none"

# Values to try for each flag. After a bar stands what a network needs for them to matter. The
# flag's default is tried too, where the scenario has another.
VALUES = {
    "scenario": "umi",
    "users": "3",
    "distance": "100",
    "cells": "6",
    "siteDistance": "300",
    "sectors": "3",
    "wraparound": "true | --cells=7 --sectors=1 --users=1",
    "speed": "100",
    "motion": "stay travel auto | --speed=100",
    "pathLoss": "umi",
    "indoorShare": "0.3",
    "carShare": "1 | --indoorShare=0",
    "panels": "true",
    "paths": str(ROOT / "examples/street-canyon-paths.csv"),
    "duration": "20ms",
    "warmup": "10ms",
    "traces": "false",
    "map": "true",
    "pcap": "true",
    "traffic": "full",
    "direction": "up",
    "rate": "2Mbps",
    "packetSize": "500",
    "fileBytes": "1000",
    "delayTarget": "100us",
    "preset": "earth-macro",
    "gridPowerDbm": "47",
    "maxTxPowerDbm": "30",
    "staticPowerW": "20",
    "antennaPowerW": "2",
    "paEfficiency": "0.3",
    "minAntennas": "60 | --gridPowerDbm=50 --staticPowerW=10 --antennaPowerW=1",
    "maxAntennas": "20",
    "microSleep": "true",
    "microDtx": "true",
    "sleep": "light deep | --rate=100kbps --duration=100ms",
    "sleepAfter": "5ms | --rate=100kbps --duration=100ms --sleep=micro",
    "uplinkPower": "true",
    "userEnergy": "true",
    "supply": "supply.csv",
    "supplyColumn": "power_w",
    "supplyUnit": "kW",
    "supplyStart": "06:00",
    "supplyDateOrder": "dmy",
    "batteryJ": "1",
    "allocator": "fixed exact efficiency load",
    "antennas": "20",
    "txPowerDbm": "20",
    "rounding": "floor | --gridPowerDbm=46 --staticPowerW=10",
    "coordination": "prices",
    "scheduler": "maxRate | --traffic=full --streams=1",
    "grouping": "channel | --users=6 --traffic=full",
    "queueDisc": "codel | --rate=1Gbps",
    "interval": "2ms",
    "downlinkShare": "0.5",
    "numerology": "15kHz",
    "tddPattern": "DDSUU",
    "syncPeriod": "10ms",
    "precoder": "zf",
    "streams": "2 | --users=4 --traffic=full",
    "userAntennas": "2",
    "layers": "2",
    "link": "nr",
    "handover": f"true | {ROAMING}",
    "hysteresisDb": "0",
    "timeToTrigger": "0s",
    "interruption": "0s",
    "coverageDbm": "-50",
    "controller": "switchOff",
    "subcarriers": "8",
    "carrierHz": "3e9",
    "bandwidthHz": "10e6",
    "shadowingDb": "4",
    "shadowingDistanceM": "5",
    "coherenceTime": "2ms",
    "fading": "statistical none",
    "weakInterference": "1",
    "estimation": "ls feedback",
    "pilotReuse": "2 | --cells=9",
    "pilotAssignment": "gain | --cells=9",
    "powerControl": "fractional",
    "p0Dbm": "-110",
    "alpha": "0.5",
    "delaySpreadS": "1e-6",
    "doppler": "true",
    "multipath": "scattering 3gpp",
    "angularSpreadDeg": "30",
    "arrayColumns": "4",
    "csiBits": "4",
    "csiDelay": "5ms",
}
# These two must not change it, which other tests check.
NEUTRAL = {"output", "threads"}


@functools.cache
def get_defaults():
    own = run(PROGRAM, "--help").stdout.split("General Arguments:")[0]
    return dict(re.findall(r"(?m)^ +--(\w+):.*?(?: \[([^][]*)\])?$", own))


@functools.cache
def simulate(flags):
    """The messages and, unless it was refused, the settings that held and all else it wrote."""
    words = {word.split("=")[0]: word for word in flags.split("\n")}.values()
    with tempfile.TemporaryDirectory(dir=".") as folder:
        done = subprocess.run(
            [PROGRAM, *words, f"--output={folder}"], capture_output=True, text=True, timeout=300
        )
        assert done.returncode in (0, 1), done.stderr
        files = {file.name: file.read_bytes() for file in Path(folder).iterdir()}
    if done.returncode == 1:
        assert not files
        return done.stderr, None, None
    summary = json.loads(files.pop("summary.json"))
    return done.stderr, summary.pop("settings"), (summary, files)


def show(value):
    """As --help does."""
    return f"{value:.12g}" if isinstance(value, float) else str(value).replace("None", "none")


def test_every_flag_has_values():
    assert set(VALUES) | NEUTRAL == set(get_defaults())


@pytest.mark.parametrize("scenario", NETWORKS)
@pytest.mark.parametrize("flag", VALUES)
def test_a_flag_changes_the_result_or_is_named(flag, scenario):
    Path("supply.csv").write_text("time_s,power_w\n0,60\n")
    values, _, needs = VALUES[flag].partition(" | ")
    base = "\n".join(f"{NETWORKS[scenario]} {needs}".split())
    message, settings, before = simulate(base)
    assert before, message
    tried = [values] if flag == "paths" else values.split()
    if f"--{flag}=" not in base:
        tried.append(get_defaults()[flag])
    tried = [value for value in tried if value.lower() != show(settings[flag]).lower()]
    assert tried
    for value in tried:
        message, _, after = simulate(f"{base}\n--{flag}={value}")
        named = [line for line in message.splitlines() if re.search(rf"--{flag}\b", line)]
        assert named or after not in (None, before), f"--{flag}={value}: {message}"
        if any(re.search(rf"--{flag} ha[sd] (no effect|an effect only)", line) for line in named):
            assert after in (None, before), f"--{flag}={value} has an effect, but: {message}"


@pytest.mark.parametrize(
    ("flag", "held"),
    [
        ("interval=1ms", "0.0005s"),
        ("downlinkShare=0.8", pytest.approx((3 * 14 + 10) / 70)),
        ("maxTxPowerDbm=60", pytest.approx(55)),
        ("shadowingDb=0", 0),
    ],
)
def test_what_a_scenario_overrules_is_named_and_the_summary_has_what_held(flag, held):
    base, name = NETWORKS["uma"].replace(" ", "\n"), flag.split("=")[0]
    message, settings, _ = simulate(f"{base}\n--{flag}")
    assert f"--{name} " in message
    assert settings[name] == held
    assert simulate(base)[:2] == ("", settings | {name: held})


@pytest.mark.parametrize(
    ("flags", "antennas"),
    [("--scenario=umi", 32), ("--preset=earth-macro", 6), ("--minAntennas=70", 70), ("", 64)],
)
def test_the_default_of_the_fixed_array_fits(flags, antennas):
    words = f"{SMALL} --map=false --allocator=fixed --microSleep --rate=1Mbps {flags}"
    _, settings, (summary, _) = simulate("\n".join(words.split()))
    assert settings["antennas"] == summary["mean_awake_antennas"] == antennas
    assert 0 < summary["mean_antennas"] < antennas


@pytest.mark.parametrize(
    "flags",
    [
        "--streams=2",
        "--scheduler=pf",
        "--weakInterference=1",
        "--handover",
        "--wraparound",
        "--fading=statistical --estimation=ls",
        "--fading=statistical --multipath=scattering",
    ],
)
def test_what_one_user_in_one_cell_cannot_show_is_named(flags):
    message, _, _ = simulate("\n".join(["--duration=2ms", *flags.split()]))
    assert flags.split()[-1].split("=")[0] in message


def test_micro_sleep_in_the_uplink_slots_gets_no_note():
    words = "--traffic=full --numerology=15kHz --tddPattern=DDDSU --subcarriers=4 --duration=10ms"
    base = words.replace(" ", "\n")
    message, _, (summary, _) = simulate(f"{base}\n--microSleep")
    assert message == ""
    assert summary["energy_j"] < simulate(base)[2][0]["energy_j"]
