# SPDX-License-Identifier: GPL-2.0-only
"""Trains a policy with PPO, and plots it beside the module's own: train.py [FOLDER] [--seed N]

It needs stable-baselines3 and matplotlib, which the package does not.
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import gymnasium
import pandas as pd
import torch
from matplotlib.figure import Figure
from stable_baselines3 import PPO
from stable_baselines3.common.monitor import Monitor

import massive_mimo

# The network
NETWORK: dict[str, Any] = {
    "cells": 3,
    "users": 2,
    "rate": "750kbps",
    "preset": "earth-macro",
    "allocator": "load",
    "fading": "statistical",
    "subcarriers": 4,
    "interval": "2ms",
}


def make(**flags: Any) -> gymnasium.Env[Any, Any]:
    return gymnasium.make("massive_mimo/EnergySaving-v0", step_time=0.5, **NETWORK, **flags)


# Training
def train(seed: int) -> tuple[PPO, list[float]]:
    """Gives the policy, and the mean reward of each episode."""
    env = Monitor(make(duration=10))
    # A restart takes two steps, so the noise of exploration must hold for longer: gSDE.
    model = PPO(
        "MlpPolicy",
        env,
        use_sde=True,
        sde_sample_freq=10,
        n_steps=400,
        batch_size=100,
        gamma=0.8,
        policy_kwargs={"log_std_init": -1.5},
        seed=seed,
        device="cpu",
    )
    model.learn(total_timesteps=16_000)
    env.close()
    episodes = zip(env.get_episode_rewards(), env.get_episode_lengths(), strict=True)
    return model, [total / steps for total, steps in episodes]


# Evaluation
def evaluate(model: PPO) -> pd.DataFrame:
    """A row for each policy and each of 20 networks that training has not seen."""
    span: dict[str, Any] = {"warmup": 5, "duration": 15}
    rivals: dict[str, dict[str, Any]] = {
        "always on": {"allocator": "fixed", "antennas": 6},
        "load": {},
        "switchOff": {"controller": "switchOff"},
    }
    env = make(**span)
    rows = []
    for run in range(1, 21):
        for name, flags in rivals.items():
            result = massive_mimo.run(**NETWORK | span | flags, RngRun=run, traces=False)
            rows.append(result.summary | {"policy": name})
        observation, info = env.reset(seed=run)
        while "summary" not in info:
            action, _ = model.predict(observation, deterministic=True)
            observation, _, _, _, info = env.step(action)
        rows.append(info["summary"] | {"policy": "PPO"})
    return pd.DataFrame(rows)[["policy", "run", "mean_power_w", "late_share", "off_share"]]


# The picture
def plot(rewards: list[float], results: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(rewards, ".", color="0.75", markersize=3, label="an episode")
    left.plot(pd.Series(rewards).rolling(40).mean(), color="C3", label="mean of 40")
    left.set(title="Training", xlabel="Episode", ylabel="Mean reward of a step")
    for (name, rows), marker in zip(results.groupby("policy", sort=False), "s^oX", strict=True):
        right.plot(rows.mean_power_w, 100 * rows.late_share, marker, alpha=0.6, label=str(name))
    right.set(title="20 new networks", xlabel="Power of a cell (W)", ylabel="Late packets (%)")
    right.set_xlim(left=0)
    for axes in (left, right):
        axes.legend()
        axes.grid(alpha=0.3)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path("results"))
    parser.add_argument("--seed", type=int, default=1000, help="of the training; above 20")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    warnings.filterwarnings("ignore", "Each cell's allocator optimises alone")
    torch.set_num_threads(1)

    model, rewards = train(arguments.seed)
    model.save(arguments.folder / "policy.zip")
    results = evaluate(model)
    results.to_csv(arguments.folder / "policies.csv", index=False)
    plot(rewards, results).savefig(arguments.folder / "policies.png", dpi=100)
    print(results.drop(columns="run").groupby("policy", sort=False).mean().round(4))


if __name__ == "__main__":
    main()
