# SPDX-License-Identifier: GPL-2.0-only
"""Who has ns-3's one simulator, among this process's runs, environments and threads."""

import atexit
import gc
import os
import sys
import threading
import time
import warnings
import weakref
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._flags import Encoded


class SimulatorBusyError(RuntimeError):
    """Another run or episode has the simulator, of which ns-3 has one in a process."""


class SettingWarning(UserWarning):
    """A setting has no effect, or not the expected one. The program prints these as notes."""


# Held during every call into ns-3, none of which is long, as those that simulate release the GIL.
_turn = threading.RLock()
# Closes the simulation that has the simulator, and tells whether that is an episode.
_holder: "tuple[weakref.finalize[Any, Any], bool] | None" = None


def warn(notes: Iterable[str]) -> None:
    """Blames the first caller outside this package and Gymnasium."""
    for note in notes:
        level = 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__name__", "").startswith((__package__, "gymnasium")):
            frame, level = frame.f_back, level + 1
        warnings.warn(note, SettingWarning, stacklevel=level)


def _close(simulation: _core.Simulation) -> None:
    global _holder
    with _turn:
        try:
            simulation.close()
        finally:
            _holder = None


def _leave_parents_episode() -> None:
    """A run stays, since to close it would write to its files twice."""
    _turn.release()
    if _holder and _holder[1]:
        _holder[0]()


def check(flags: Encoded, step_time: float | None) -> tuple[int, str, str]:
    """Refuses bad flags, and gives the cells, traffic and controller. It needs no simulator."""
    with _turn, closing(_core.Simulation(flags, step_time)) as simulation:
        return simulation.cells(), simulation.traffic(), simulation.controller()


def publish(draft: Path, results: Path) -> None:
    """Puts a run's files in the place of an earlier run's."""
    with _turn:
        notes = _core.publish(os.fsencode(draft), os.fsencode(results))
    warn(notes)


def is_in_episode() -> bool:
    """Whether an environment that is still in use has the simulator."""
    if _holder:
        gc.collect()  # one that was dropped may be part of a cycle
    return bool(_holder and _holder[1])


class Lease:
    """A simulation that has the simulator, until it is closed or collected."""

    def __init__(self, flags: Encoded, step_time: float | None) -> None:
        global _holder
        in_episode = is_in_episode()
        with _turn:
            if _holder:
                raise SimulatorBusyError(
                    "ns-3 has one simulator in a process, and "
                    + (
                        "another environment is in the middle of an episode. Close that one first"
                        if in_episode
                        else "a run() is using it. Wait for that to end"
                    )
                    + ", or give each its own process."
                )
            self._simulation = _core.Simulation(flags, step_time)
            self._finalizer = weakref.finalize(self, _close, self._simulation)
            _holder = (self._finalizer, step_time is not None)

    @property
    def is_open(self) -> bool:
        return self._finalizer.alive

    def close(self) -> None:
        self._finalizer()

    end = close  # a Worker outlasts its episode

    def advance(self) -> None:
        """Simulates to the next decision or the end. An error or Ctrl-C closes the simulation."""
        try:
            while True:
                with _turn:
                    reached = self._simulation.advance()
                    notes = self._simulation.take_notes()
                warn(notes)
                if reached:
                    return
                time.sleep(0.0005)  # locks are not fair, and another thread may wait for its turn
        except BaseException:
            self.close()
            raise

    def act(self, action: NDArray[np.float64]) -> None:
        with _turn:
            self._simulation.act(action)

    def observe(self) -> tuple[NDArray[np.float32], NDArray[np.float64], dict[str, Any], bool]:
        """The observation, the features by cell, the totals, and whether this is the end."""
        with _turn:
            return self._simulation.observe()

    def summary(self) -> str:
        with _turn:
            return self._simulation.summary()


os.register_at_fork(
    before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_leave_parents_episode
)
# Python ends a daemon thread by force, which aborts the process if that thread is inside ns-3.
atexit.register(_turn.acquire)
