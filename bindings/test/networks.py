# SPDX-License-Identifier: GPL-2.0-only
"""Small networks that between them take every kind of setting, and ways to run them."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

PROGRAM = Path(os.environ["MMIMO_BUILD_DIR"]) / "bin/mmimo-network"
CELLS = {"cells": 3, "users": 2, "fading": "statistical", "subcarriers": 4, "rate": "1Mbps"}
NETWORKS = {
    "defaults": {},
    "uplink": CELLS | {"direction": "up", "link": "nr", "warmup": "50ms"},
    "moving": CELLS
    | {"speed": 300, "siteDistance": 100, "handover": True, "timeToTrigger": 0}
    | {"ns3::mmimo::UserNetDevice::FilterCoefficient": 0},
    "battery": CELLS | {"batteryJ": 10, "allocator": "fixed", "antennas": 20, "RngSeed": 7},
    "files": CELLS
    | {"traffic": "ftp", "fileBytes": 20000, "allocator": "load", "preset": "tr38864-set1-cat1"},
    "nap": CELLS
    | {"allocator": "fixed", "preset": "tr38864-set1-cat1", "txPowerDbm": 40, "microDtx": True}
    | {"sleep": "light", "sleepAfter": "2ms", "rate": "200kbps"},
    "tcp": {"traffic": "tcp", "queueDisc": "pie", "fading": "none", "bandwidthHz": 1e6},
    "ping": {"traffic": "ping", "users": 2, "ns3::mmimo::RadioNetDevice::NoiseFigureDb": 20},
    "3gpp": {"multipath": "3gpp", "subcarriers": 2, "rate": "1Mbps", "speed": 3},
    "scenario": {
        "scenario": "dense-urban",
        "cells": 3,
        "users": 1,
        "subcarriers": 2,
        "fading": "statistical",
        "rate": "1Mbps",
        "map": False,
    },
}
NETWORKS = {name: flags | {"duration": "250ms"} for name, flags in NETWORKS.items()}


def run_program(folder, flags):
    """Gives the summary of the program, which has a process to itself."""
    words = [f"--{name}={value}" for name, value in flags.items()]
    subprocess.run([PROGRAM, f"--output={folder}", *words], check=True, capture_output=True)
    return json.loads(Path(folder, "summary.json").read_text())


def run_script(text, *arguments):
    """Gives what a new interpreter prints, which must end well."""
    Path("script.py").write_text(textwrap.dedent(text))
    command = [sys.executable, "script.py", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stdout[-2000:] + result.stderr[-2000:]
    return result.stdout


def play(env, policy=None, seed=1):
    """Gives each step's observation, reward and info. Without a policy, all stays on."""
    env.reset(seed=seed)
    steps, truncated = [], False
    while not truncated:
        action = policy() if policy else np.ones(env.action_space.shape)
        observation, reward, terminated, truncated, info = env.step(action)
        assert observation in env.observation_space
        assert not terminated
        steps.append((observation, reward, info))
    return steps
