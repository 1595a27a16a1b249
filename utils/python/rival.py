# SPDX-License-Identifier: GPL-2.0-only
"""Tunes nap, a fixed array that sleeps when idle, and compares a policy with it on other runs.

Give the same command again to resume. Example:

  utils/rival --runs 5 -- --scenario=umi --fading=statistical --subcarriers=8 --traffic=ftp \\
      --fileBytes=20000 --rate=300kbps --duration=5s --warmup=2500ms
"""

import argparse
import itertools
import json
import math
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import compare
import plot
import sweep

# Each step of the search goes one place along these, or 3 dB down.
ARRAY_SHARES = (1, 3 / 4, 1 / 2, 3 / 8, 1 / 4, 3 / 16, 1 / 8, 1 / 16, 1 / 32, 1 / 64)
SLEEP_AFTER_MS = (math.inf, 40, 10, 5, 2.5, 0)
TRAFFIC_FLAGS = ("traffic", "rate", "fileBytes", "packetSize", "direction", "delayTarget")


class Nap(NamedTuple):
    """Steps from the most punctual one: all antennas, all their power, and only micro sleep."""

    antennas: int = 0
    power: int = 0
    sleep: int = 0
    deep: int = 0


class Outcome(NamedTuple):
    watts: float
    late: float


def describe(nap: Nap, settings: dict[str, Any]) -> list[str]:
    """Its flags, for the station whose settings a summary gives."""
    count = round(settings["maxAntennas"] * ARRAY_SHARES[nap.antennas])
    count = max(count, settings["minAntennas"])
    flags = ["--allocator=fixed", f"--antennas={count}"]
    if nap.power > 0:
        each_w = settings.get("ns3::mmimo::PowerModel::MaxTxPowerPerAntennaW") or math.inf
        most_dbm = min(settings["maxTxPowerDbm"], 30 + 10 * math.log10(count * each_w))
        flags.append(f"--txPowerDbm={most_dbm - 3 * nap.power:.1f}")
    states = [s for s in ("Light", "Deep") if settings.get(f"ns3::mmimo::PowerModel::{s}Sleep")]
    if nap.sleep == 0 or not states:
        return [*flags, "--sleep=micro"]
    state = states[min(nap.deep, len(states) - 1)].lower()
    return [*flags, f"--sleep={state}", f"--sleepAfter={SLEEP_AFTER_MS[nap.sleep] * 1000:.0f}us"]


def name_of(flags: list[str]) -> str:
    return " ".join(flag.removeprefix("--") for flag in flags[1:])


def rank(outcome: Outcome, bar: float) -> tuple[float, float]:
    """Lower is better: first by how far it is later than the bar, then by its watts."""
    return max(0.0, outcome.late - bar), outcome.watts


def tune(measure: Callable[[list[Nap]], list[Outcome]], bar: float) -> dict[Nap, Outcome]:
    """Pattern search for the cheapest nap within a late share. Gives all that it has tried."""
    tried: dict[Nap, Outcome] = {}

    def pick(naps: Iterable[Nap]) -> Nap:
        limits = (len(ARRAY_SHARES), math.inf, len(SLEEP_AFTER_MS), 2)
        valid = [n for n in naps if all(0 <= i < end for i, end in zip(n, limits, strict=True))]
        new = [nap for nap in valid if nap not in tried]
        tried.update(zip(new, measure(new), strict=True))
        return min(tried, key=lambda nap: rank(tried[nap], bar))

    # Steps along one axis come first, and then those that trade one axis for another.
    steps = list(itertools.product((-1, 0, 1), repeat=4))
    single = [step for step in steps if sum(map(abs, step)) == 1]
    traded = [step for step in steps if sorted(step[:3]) == [-1, 0, 1] and step[3] == 0]
    best = pick([Nap(), Nap(sleep=len(SLEEP_AFTER_MS) - 1), Nap(2, 1, len(SLEEP_AFTER_MS) - 2)])
    while True:
        start = best
        for pattern in (single, traded):
            if best == start:
                best = pick(Nap(*map(sum, zip(start, step, strict=True))) for step in pattern)
        if best == start:
            return tried


def find_front(tried: dict[Nap, Outcome]) -> list[Nap]:
    """Those that no other beats in both watts and lateness, from the cheapest."""
    front: list[Nap] = []
    for nap in sorted(tried, key=lambda nap: tried[nap]):
        if not front or tried[nap].late < tried[front[-1]].late:
            front.append(nap)
    return front


def run_once(options: argparse.Namespace, flags: list[list[str]]) -> list[dict[str, Any]]:
    """The summaries on the run number after those of the comparison."""
    points: dict[tuple[str, ...], list[str]] = {tuple(own): own for own in flags}
    runs = sweep.plan(options, points, [options.runs + 1])
    sweep.complete(runs, options)
    if any(run.stored is None for run in runs):
        raise ValueError("A run of the tuning failed")
    summaries = {run.values: run.stored["summary"] for run in runs if run.stored}
    return [summaries[tuple(own)] for own in flags]


def outcome_of(summary: dict[str, Any]) -> Outcome:
    if summary.get("late_share") is None:
        raise ValueError("The runs have no late_share. Give --traffic that has packets.")
    return Outcome(summary["mean_power_w"], summary["late_share"])


def main() -> int:
    parser = sweep.make_parser("rival", "[options]", __doc__)
    parser.add_argument("--policy", default="--allocator=load", help='as --policy="FLAGS"')
    parser.add_argument("--late-share", type=float, default=0.01, help="allowed (default 0.01)")
    words, common = sweep.split_words()
    options = parser.parse_args(words)
    options.program = options.program.absolute()
    own = compare.split_policies({"policy": options.policy, "nap": "--allocator=fixed"}, common)
    names = sweep.names_of(common)
    for name in {"antennas", "txPowerDbm", "sleep", "sleepAfter"}.intersection(names):
        raise ValueError(f"--{name} is what the tuning chooses. It may be a flag of the --policy.")
    sweep.check(options, names, 1)

    untraced = [flag for flag, name in zip(common, names, strict=True) if name != "traces"]
    options.flags = [*untraced, "--traces=false"]
    [first] = run_once(options, [own["policy"]])
    settings = first["settings"]
    bar = max(options.late_share, outcome_of(first).late)

    def measure(naps: list[Nap]) -> list[Outcome]:
        return list(map(outcome_of, run_once(options, [describe(nap, settings) for nap in naps])))

    tried = tune(measure, bar)
    front = find_front(tried)
    at = front.index(min(front, key=lambda nap: rank(tried[nap], bar)))
    naps = [describe(nap, settings) for nap in front]
    options.flags = [f for f in options.flags if sweep.names_of([f])[0] not in TRAFFIC_FLAGS]
    empties = run_once(options, [[*flags, "--traffic=none"] for flags in (own["policy"], naps[0])])
    empty_w = min(summary["mean_power_w"] for summary in empties)

    def run(policies: dict[str, str]) -> Any:
        shared = {name: vars(options)[name] for name in ("runs", "output", "jobs", "scheduler")}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=UserWarning)
            return compare.compare(options.program, policies, shlex.join(common), **shared)

    def judge(chosen: list[list[str]]) -> tuple[Outcome, list[Outcome]]:
        """The policy and some naps on the fresh runs."""
        policies.update({name_of(flags): " ".join(flags) for flags in chosen})
        means = run(policies).pivot(index="policy", columns="metric", values="mean")
        for name in policies:
            fresh[name] = Outcome(*means.loc[name, ["mean_power_w", "late_share"]])
        return fresh.pop("policy"), [fresh[name_of(flags)] for flags in chosen]

    # There the search goes on along the front until it brackets the new bar. If the front ends
    # first, the tuning run was too easy, and the tuning is repeated on the fresh runs themselves.
    policies = {"policy": options.policy}
    fresh: dict[str, Outcome] = {}
    low = high = at
    while True:
        policy, outcomes = judge([*naps[low : high + 1], naps[-1]])
        bar = max(options.late_share, policy.late)
        within = [outcome.late <= bar for outcome in outcomes]
        if within[0] and low > 0:
            low -= 1
        elif not any(within[:-1]) and high < len(naps) - 1:
            high += 1
        else:
            break
    if not any(within) and naps[-1] != describe(Nap(), settings):
        tried |= tune(lambda some: judge([describe(nap, settings) for nap in some])[1], bar)
    rival = min(fresh, key=lambda name: rank(fresh[name], bar))
    table = run({rival: policies[rival], "policy": options.policy})

    verdict = {
        "format": sweep.FORMAT,
        "naps_tried": len(tried),
        "empty_w": empty_w,
        "policy": policy._asdict(),
        "rival": {"flags": policies[rival], **fresh[rival]._asdict()},
        "naps": {name: outcome._asdict() for name, outcome in fresh.items()},
    }
    sweep.save(options.output / "rival.json", json.dumps(verdict, indent=2) + "\n")
    print(compare.show(table))
    punctual = "cheapest that is as punctual" if fresh[rival].late <= bar else "most punctual"
    print(f"Of {len(tried)} naps, the rival is the {punctual}: {policies[rival]}")
    print(
        f"Above an empty cell's {empty_w:.1f} W, it draws {fresh[rival].watts - empty_w:.1f} W, "
        f"and the policy {policy.watts - empty_w:.1f} W"
    )
    status = plot.draw(options.output)
    sys.stdout.flush()
    if fresh[rival].late > bar:
        print("Warning: no nap is as punctual as the policy, or within the share", file=sys.stderr)
    for note in table.attrs["warnings"]:
        print(f"Warning: {note}", file=sys.stderr)
    return 1 if table.attrs["failed"] else status


if __name__ == "__main__":
    sweep.exit_with(main)
