# SPDX-License-Identifier: GPL-2.0-only
"""Measures a step's cost against the program's, and memory over resets: benchmark.py PROGRAM"""

import argparse
import os
import resource
import subprocess
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np

import massive_mimo

NAME = "massive_mimo/EnergySaving-v0"
CELLS = {"cells": 7, "users": 4, "fading": "statistical", "subcarriers": 8, "rate": "500kbps"}
NETWORKS: dict[str, dict[str, Any]] = {
    "defaults": {"duration": 100},
    "no traffic": {"traffic": "none", "fading": "none", "duration": 1500},
    "7 cells": CELLS
    | {"preset": "earth-macro", "allocator": "load", "handover": True, "duration": 60},
}
EPISODES: dict[str, dict[str, Any]] = {
    "defaults": {},
    "3 cells, TCP, battery": CELLS
    | {"cells": 3, "users": 1, "rate": None, "traffic": "tcp", "batteryJ": 10},
}


def start_program(program: Path, folder: str, flags: dict[str, Any]) -> "subprocess.Popen[bytes]":
    words = [f"--{name}={value}" for name, value in flags.items()]
    command = [str(program), f"--output={folder}", "--traces=false", *words]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def wait_for_cpu_s(process: "subprocess.Popen[bytes]") -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    if process.wait() != 0:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def race(program: Path, flags: dict[str, Any]) -> tuple[float, float]:
    """The CPU seconds of the program less its start, and of the steps with Gymnasium's wrappers.

    They run at once on one core, so whatever else slows the machine slows both.
    """
    env = gymnasium.make(NAME, **flags)
    action = np.ones_like(env.action_space.sample())
    env.reset(seed=1)
    with tempfile.TemporaryDirectory() as folder:
        start_s = wait_for_cpu_s(start_program(program, folder, flags | {"duration": "1ms"}))
        process = start_program(program, folder, flags)
        start = time.process_time()
        while not env.step(action)[3]:
            pass
        steps_s = time.process_time() - start
        return wait_for_cpu_s(process) - start_s, steps_s


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="such as build/bin/mmimo-network")
    parser.add_argument("--repeats", type=int, default=2, help="of each timed run")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", massive_mimo.SettingWarning)

    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    print("Milliseconds for 0.1 s: program, step")
    for name, flags in NETWORKS.items():
        pairs = [race(arguments.program, flags) for _ in range(arguments.repeats)]
        program, step = np.sum(pairs, axis=0) * 100 / flags["duration"] / arguments.repeats
        print(f"  {name:22} {program:7.3f} {step:7.3f} {100 * (step / program - 1):+5.1f} %")

    print("Resident MB after 10, 100, 500 and 1000 resets, each with a step")
    for name, flags in EPISODES.items():
        env = gymnasium.make(NAME, step_time=0.03, **flags)
        action = np.ones_like(env.action_space.sample())
        sizes = []
        start = time.process_time()
        for count in range(1, 1001):
            env.reset(seed=count)
            env.step(action)
            if count in (10, 100, 500, 1000):
                sizes.append(f"{resident_mb():7.2f}")
        print(f"  {name:22}", *sizes, f" {time.process_time() - start:.1f} ms each")
        env.close()


if __name__ == "__main__":
    main()
