# SPDX-License-Identifier: GPL-2.0-only
"""The Gymnasium environment. What it observes and how it acts is in bindings/src/episode.cc."""

import json
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._flags import Value, encode, to_text
from ._rewards import NAMED, Info, Reward, choose, default_reward
from ._simulator import Lease, check, is_in_episode
from ._worker import Worker

Observation = NDArray[np.float32]

BAR_PIXELS = (32, 16)  # height and width


class EnergySavingEnv(gymnasium.Env[Observation, ArrayLike]):
    """A policy switches the cells of mmimo-network on and off, and caps their antennas and power.

    An observation has the ``features`` of each cell in turn, from 0 to 1. An action has three
    numbers for each cell in turn, from -1 to 1: on if at least 0; from its fewest antennas to its
    most; and from 30 dB below its most radiated power up to that. All ones leave it as it is.

    Args:
        step_time: The seconds between two actions, rounded up to whole intervals.
        reward: "default", "lagrangian", or a function that makes a step's reward from its info.
        render_mode: With "rgb_array", ``render`` draws the last observation.
        flags: Those of mmimo-network. ``reset`` simulates the ``warmup``, and an episode is
            truncated at the ``duration``.
    """

    features: tuple[str, ...] = tuple(_core.feature_names())
    metadata = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012, as Gymnasium's
    _takes_controller = False

    def __init__(
        self,
        *,
        step_time: float = 0.1,
        reward: str | Reward = default_reward,
        render_mode: str | None = None,
        **flags: Value,
    ) -> None:
        self._lease: Lease | Worker | None = None
        self._observation: Observation | None = None
        if isinstance(step_time, bool) or not isinstance(step_time, int | float | np.number):
            raise ValueError(f"step_time is {step_time!r}, but must be a number of seconds")
        self._reward = choose(reward)
        if render_mode not in (None, "rgb_array"):
            raise ValueError(f"render_mode is {render_mode!r}, but must be None or 'rgb_array'")
        self.render_mode = render_mode
        if flags.pop("RngRun", None) is not None:
            raise ValueError("RngRun is chosen for each episode: call reset(seed=RngRun)")
        self._flags = encode(flags)
        self._step_time = float(to_text("step_time", step_time))
        self.cells, traffic, controller = check(self._flags, self._step_time)
        if controller != "none" and not self._takes_controller:
            raise ValueError(
                f"--controller is {controller}, but your policy is the controller. Compare them "
                "with massive_mimo.evaluate"
            )
        if traffic == "full" and getattr(self._reward, "func", self._reward) in NAMED.values():
            raise ValueError(
                "--traffic=full has no packets that could be late, so this reward would be highest "
                'with nothing sent. Give a reward, as of info["cells"]["served_bps"]'
            )
        self.observation_space = gymnasium.spaces.Box(0, 1, (self.cells * len(self.features),))
        self.action_space = gymnasium.spaces.Box(-1, 1, (self.cells * _core.ACTIONS,))

    def reset(
        self, *, seed: int | None = None, options: Info | None = None
    ) -> tuple[Observation, Info]:
        """Begins an episode, whose RngRun is the seed, or else is drawn from the last seed.

        If another environment has this process's simulator, this one simulates in a process of its
        own from now until ``close``, with the same results.

        Raises:
            SimulatorBusyError: while another thread is in ``run``.
        """
        if options:
            raise ValueError(f"reset takes no options, but got {', '.join(map(str, options))}")
        if seed is not None:
            if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**64:
                raise ValueError(
                    f"seed is {seed!r}, but must be a whole number from 0 to 2**64 - 1"
                )
            seed = int(seed)
        super().reset(seed=seed)
        run = int(self.np_random.integers(2**32)) if seed is None else seed
        flags = self._flags + encode({"RngRun": run})
        if not (isinstance(self._lease, Worker) and self._lease.is_alive):
            self.close()
            self._lease = Worker() if is_in_episode() else Lease(flags, self._step_time)
        if isinstance(self._lease, Worker):
            self._lease.begin(flags, self._step_time)
        observation, info, _ = self._advance(self._lease)
        return observation, info | {"run": run}

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, Info]:
        """Raises ValueError for an action outside the space, and the episode can go on."""
        if self._lease is None or not self._lease.is_open:
            raise gymnasium.error.ResetNeeded("No episode is going on. Call reset first.")
        try:
            values = np.asarray(action, dtype=np.float64, order="C")
        except (TypeError, ValueError):
            raise ValueError(f"The action is {action!r}, but must be an array of numbers") from None
        if values.shape != self.action_space.shape:
            raise ValueError(
                f"The action has the shape {values.shape}, but must have {self.action_space.shape}"
            )
        self._lease.act(values)
        observation, info, last = self._advance(self._lease)
        return observation, float(self._reward(info)), False, last, info

    def render(self) -> Any:
        """A row of bars for each cell, with its ``features`` from left to right."""
        if self.render_mode is None:
            return None
        if self._observation is None:
            raise gymnasium.error.ResetNeeded("There is nothing to draw. Call reset first.")
        heights = self._observation.reshape(self.cells, 1, -1, 1) * BAR_PIXELS[0]
        rows, columns = np.indices(BAR_PIXELS)[:, np.newaxis, :, np.newaxis, :]
        filled = (BAR_PIXELS[0] - rows - 0.5 < heights) & (columns > 1)
        picture = filled.reshape(self.cells * BAR_PIXELS[0], -1, 1)
        return np.where(picture, (31, 119, 180), (255, 255, 255)).astype(np.uint8)

    def close(self) -> None:
        """Ends the episode, which frees the simulator. ``reset`` begins another."""
        if self._lease is not None:
            self._lease.close()
            self._lease = None

    def _advance(self, lease: Lease | Worker) -> tuple[Observation, Info, bool]:
        lease.advance()
        observation, cells, info, last = lease.observe()
        self._observation = observation.copy()
        info["cells"] = dict(zip(self.features, cells, strict=True))
        if last:
            # Of one type, since a vector environment gathers each key into an array.
            summary = json.loads(lease.summary(), parse_int=float)
            info["summary"] = {key: x for key, x in summary.items() if isinstance(x, float)}
            lease.end()
        return observation, info, last
