# SPDX-License-Identifier: GPL-2.0-only
"""Scores the module's rules under both rewards, on the task that train.py learns."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

import massive_mimo

# The network
NETWORK: dict[str, Any] = {
    "cells": 3,
    "users": 3,
    "traffic": "ftp",
    "fileBytes": 20_000,
    "rate": "300kbps",
    "preset": "tr38864-set1-cat1",
    "fading": "statistical",
    "subcarriers": 4,
    "interval": "2ms",
    "step_time": 0.5,
}
NAP = massive_mimo.BASELINES["nap"]

# Evaluation
RULES = massive_mimo.BASELINES | {"nap, switchOff": NAP | {"controller": "switchOff"}}


def score(policies: Mapping[str, Any], **flags: Any) -> pd.DataFrame:
    """A row for each policy and each of 20 networks, with the default reward beside the other."""
    flags |= NETWORK | {"seeds": range(1, 21), "warmup": 5, "duration": 15}
    rows = massive_mimo.evaluate(policies, reward="lagrangian", **flags)
    default = massive_mimo.evaluate(policies, reward="default", **flags)
    return rows.assign(default=default.reward, default_sd=default.reward_sd)


# The table
def show(rows: pd.DataFrame) -> None:
    shares = ["late_share", "no_coverage_share", "off_share"]
    columns = ["mean_power_w", *shares, "reward", "reward_sd", "default", "default_sd"]
    print(rows.groupby("policy", sort=False)[columns].mean().round(4).to_string())


warnings.filterwarnings("ignore", "Each cell's allocator optimises alone")

if __name__ == "__main__":
    show(score(RULES))
