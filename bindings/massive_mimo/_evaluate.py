# SPDX-License-Identifier: GPL-2.0-only
"""Scores rules and learned policies in one environment, under one reward and on the same seeds."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._environment import EnergySavingEnv, Observation
from ._flags import Value

if TYPE_CHECKING:
    import pandas as pd

Act: TypeAlias = Callable[[Observation], ArrayLike]
Policy: TypeAlias = "Mapping[str, Value] | Act"

BASELINES: "dict[str, dict[str, Value]]" = {
    "all on": {"allocator": "fixed", "sleep": "none", "microSleep": False},
    "nap": {"allocator": "fixed", "sleep": "light"},
    "load": {"allocator": "load"},
    "switchOff": {"allocator": "load", "controller": "switchOff"},
}


class RuledEnv(EnergySavingEnv):
    """Caps nothing, or lets the flags' controller act in the policy's place."""

    _takes_controller = True

    def leave_alone(self, _: Observation) -> ArrayLike:
        return np.ones(self.action_space.shape or ())


def play(env: EnergySavingEnv, act: Act, seed: int) -> dict[str, Any]:
    observation, _ = env.reset(seed=seed)
    rewards, last = [], False
    while not last:
        observation, reward, _, last, info = env.step(act(observation))
        rewards.append(reward)
    scores = {"run": seed, "reward": np.mean(rewards), "reward_sd": np.std(rewards)}
    return scores | {key: x for key, x in info["summary"].items() if key not in scores}


@contextmanager
def blame(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"With the policy {name!r}: {error}") from error


def prepare(policy: Policy, keywords: dict[str, Any]) -> tuple[EnergySavingEnv, Act]:
    if isinstance(policy, Mapping):
        env = RuledEnv(**{**keywords, **policy})
        return env, env.leave_alone
    if not callable(policy):
        raise ValueError(f"It is {policy!r}, but must be keywords or a function of an observation")
    return EnergySavingEnv(**keywords), policy


def evaluate(
    policies: Mapping[str, Policy] = BASELINES,
    *,
    seeds: Iterable[int] = range(1, 11),
    **keywords: Any,
) -> "pd.DataFrame":
    """Plays an episode for each policy and seed, and gives a row for each.

    The columns are ``policy``, ``run``, the mean ``reward`` of a step and its standard deviation
    ``reward_sd`` within the episode, and the numbers of the summary.

    Args:
        policies: By name, each a function from an observation to an action, or a rule. A rule is
            keywords that win over the common ones, and may name a ``controller``.
        seeds: As for the environment's ``reset``.
        keywords: Those of the environment, such as ``reward="lagrangian"``.

    Raises:
        ValueError: for a bad setting.
    """
    import pandas as pd  # only here, since each worker of a vector environment imports the package

    runs = list(seeds) if isinstance(seeds, Iterable) else []
    if not runs or not all(isinstance(run, int | np.integer) for run in runs):
        raise ValueError(f"seeds is {seeds!r}, but must hold whole numbers, as range(1, 11) does")
    if not (isinstance(policies, Mapping) and policies):
        raise ValueError(f"policies is {policies!r}, but must be a dictionary of them by name")
    players, rows = {}, []
    with ExitStack() as stack:
        # So that a bad setting of the last policy shows early, they take turns.
        for run, (name, policy) in itertools.product(runs, policies.items()):
            with blame(name):
                if name not in players:
                    players[name] = prepare(policy, keywords)
                    stack.callback(players[name][0].close)
                rows.append({"policy": name} | play(*players[name], run))
    return pd.DataFrame(rows)
