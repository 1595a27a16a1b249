# SPDX-License-Identifier: GPL-2.0-only
"""Runs mmimo-network and reads what it wrote."""

import json
import math
import tempfile
from pathlib import Path

import pandas as pd
from commands import BIN, run

PROGRAM = BIN / "mmimo-network"
# Every interval alike, so that formulas hold exactly.
STEADY = "--traffic=full --fading=none --shadowingDb=0 --duration=20ms"


class Network:
    """The flags are set apart by spaces. Further arguments are passed whole."""

    def __init__(self, flags="", *arguments):
        self.folder = Path(tempfile.mkdtemp(dir="."))
        # A later flag replaces an earlier one.
        words = {word.split("=")[0]: word for word in flags.split()}.values()
        self.printed = run(PROGRAM, *words, *arguments, f"--output={self.folder}")
        self.summary = json.loads(
            (self.folder / "summary.json").read_bytes(), parse_constant=refuse_constant
        )

    def table(self, name):
        return pd.read_csv(self.folder / f"{name}.csv")

    def files(self):
        return {file.name: file.read_bytes() for file in self.folder.iterdir()}

    def user_goodputs(self):
        return [user["goodput_bps"] for user in self.summary["users"]]


def refuse_constant(word):
    raise AssertionError(f"{word} is not JSON")


def snr(antennas, power_w, distance_m=500, bandwidth_hz=5e6):
    """The 3GPP macro path loss, and the paper's noise of -118 dBm in each 1/128 of 5 MHz."""
    gain = 10 ** (-12.81 - 3.76 * math.log10(max(distance_m, 35) / 1000))
    return antennas * power_w * gain / (10**-14.8 * 128 * bandwidth_hz / 5e6)


def capacity_bps(antennas, power_w, distance_m=500, bandwidth_hz=5e6):
    return bandwidth_hz * math.log2(1 + snr(antennas, power_w, distance_m, bandwidth_hz))
