# SPDX-License-Identifier: GPL-2.0-only
"""The rewards that have a name. doc/python.rst derives them."""

from collections.abc import Callable
from typing import Any, SupportsFloat

Info = dict[str, Any]
Reward = Callable[[Info], SupportsFloat]


def default_reward(info: Info, late_weight: float = 4.0) -> float:
    """Minus the share of the stations' peak power, and minus the weighted share of late packets.

    With a weight above 1, to serve nobody is worse than to serve all at any power.
    """
    return -float(info["power_share"] + late_weight * info["late_share"])


def lagrangian_reward(info: Info, late_price: float = 1.0, coverage_price: float = 1.0) -> float:
    """Minus the power and the price of the late and the uncovered users, over the stations' peak.

    A price is for one user, in units of one station's peak power. To fail a user saves at most the
    station that it would need to itself, so from a price of 1 that never pays.
    """
    stations = late_price * info["late_users"] + coverage_price * info["uncovered_users"]
    return -float(info["power_share"] + stations / len(info["cells"]["on"]))


NAMED: dict[str, Reward] = {"default": default_reward, "lagrangian": lagrangian_reward}


def choose(reward: str | Reward) -> Reward:
    chosen = NAMED.get(reward) if isinstance(reward, str) else reward
    if not callable(chosen):
        raise ValueError(
            f"reward is {reward!r}, but must be {', '.join(map(repr, NAMED))} or a function of a "
            "step's info"
        )
    return chosen
