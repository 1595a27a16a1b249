# SPDX-License-Identifier: GPL-2.0-only
"""Massive-MIMO networks and their energy, simulated by ns-3 in this process.

Importing it registers ``massive_mimo/EnergySaving-v0`` with Gymnasium.
"""

import gymnasium

from ._environment import EnergySavingEnv
from ._evaluate import BASELINES, evaluate
from ._rewards import default_reward, lagrangian_reward
from ._run import Result, run
from ._simulator import SettingWarning, SimulatorBusyError
from ._solver import Solution, solve

__all__ = [
    "BASELINES",
    "EnergySavingEnv",
    "Result",
    "SettingWarning",
    "SimulatorBusyError",
    "Solution",
    "default_reward",
    "evaluate",
    "lagrangian_reward",
    "run",
    "solve",
]

gymnasium.register("massive_mimo/EnergySaving-v0", entry_point="massive_mimo:EnergySavingEnv")
