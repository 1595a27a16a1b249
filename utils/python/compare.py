# SPDX-License-Identifier: GPL-2.0-only
"""Runs policies on the same run numbers, and gives each one's paired difference from the first.

Give the same command again to resume. Example:

  utils/compare --policy fixed "--allocator=fixed --antennas=32" --policy load "--allocator=load" \\
      --runs 10 -- --users=4 --traffic=ftp --rate=1Mbps --duration=3s --warmup=1s
"""

import argparse
import csv
import json
import math
import os
import shlex
import statistics
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import plot
import sweep
from intervals import ALPHA, drifts, paired
from plots.pages.sweep import RESULTS

METRICS = ("mean_power_w", "late_share", "upt_mean_bps", "goodput_bps")
# Settings that change what a metric means.
YARDSTICKS = ("delayTarget", "duration", "warmup", "cells")
Groups = dict[str, list[sweep.Run]]


def read_halves(folder: Path, summary: dict[str, Any]) -> dict[str, Any]:
    """A station's mean power in each half of the measured time, or None if the trace lacks it."""
    joules: dict[float, float] = defaultdict(float)
    cells = set()
    try:
        with (folder / "allocations.csv").open() as file:
            for row in csv.DictReader(file):
                joules[float(row["time_s"])] += float(row["energy_j"])
                cells.add(row["cell"])
        interval = (max(joules) - min(joules)) / (len(joules) - 1)
        watts = [joules[time] / interval / len(cells) for time in sorted(joules)]
        # The summary gives the measured time in this way even if a script has no --warmup.
        count = round(summary["energy_j"] / summary["mean_power_w"] / len(cells) / interval)
        watts = watts[-count:]
        halves = [statistics.fmean(watts[: count // 2]), statistics.fmean(watts[count // 2 :])]
    except (OSError, KeyError, TypeError, ValueError, ZeroDivisionError):
        return {"halves_w": None}
    agrees = math.isclose(statistics.fmean(watts), summary["mean_power_w"], rel_tol=1e-6)
    return {"halves_w": halves if agrees else None}


def split_policies(policies: Mapping[str, str], common: list[str]) -> dict[str, list[str]]:
    if len(policies) < 2 or not all(name.strip() for name in policies):
        raise ValueError("Give two policies or more, each with a name. The first is the baseline.")
    own = {}
    for policy, text in policies.items():
        try:
            own[policy] = shlex.split(text)
        except ValueError as error:
            raise ValueError(f"The flags of policy {policy}: {error}") from None
        for flag, name in zip(own[policy], sweep.names_of(own[policy]), strict=True):
            if not flag.startswith("-"):
                raise ValueError(f'Policy {policy} has "{flag}". Write each flag as --name=value.')
            if name in ("RngRun", "RngSeed", "output"):
                raise ValueError(f"Policy {policy} sets --{name}, which no policy may choose")
            if name in sweep.names_of(common):
                raise ValueError(f"Policy {policy} sets --{name}, which is a common flag too")
    return own


def values_of(runs: list[sweep.Run], metric: str) -> dict[int, float]:
    values = {run.number: (run.results or {}).get(metric) for run in runs}
    return {n: value for n, value in values.items() if value is not None and math.isfinite(value)}


def name_runs(numbers: list[int], runs: list[sweep.Run]) -> str:
    return "every run" if len(numbers) == len(runs) else f"RngRun {', '.join(map(str, numbers))}"


def find_gaps(runs: list[sweep.Run]) -> Iterator[str]:
    """What one policy's figures leave out."""
    if failed := [run.number for run in runs if run.stored is None]:
        yield f"{name_runs(failed, runs)} failed. The means and pairs leave that out."
    for metric in METRICS:
        values = values_of(runs, metric)
        if null := [run.number for run in runs if run.stored and run.number not in values]:
            bias = " Its mean and pairs leave that out, which can bias them." if values else ""
            yield f"{metric} is null in {name_runs(null, runs)}.{bias}"


def find_precision(policy: str, rows: list[dict[str, Any]]) -> float:
    """The narrowest interval in watts that a policy's power enters, of those that are not 0."""
    power = {row["policy"]: row for row in rows if row["metric"] == "mean_power_w"}
    paired_in = power.values() if policy == rows[0]["policy"] else [power[policy]]
    intervals = [power[policy]["mean_ci95"], *(row["difference_ci95"] for row in paired_in)]
    return float(min(filter(None, intervals), default=0))


def find_drift(runs: list[sweep.Run], policies: int, precision_w: float) -> Iterator[str]:
    halves = {run.number: run.stored.get("halves_w") for run in runs if run.stored}
    if lacking := [number for number, pair in halves.items() if pair is None]:
        yield (
            f"the steady state was not checked: in {name_runs(lacking, runs)}, allocations.csv "
            "is off, missing, or does not give the summary's mean_power_w."
        )
    elif len(halves) < 2:
        yield "the steady state was not checked, which takes two runs."
    else:
        first, second = zip(*halves.values(), strict=True)
        if drifts(first, second, policies, precision_w):
            before, step = statistics.mean(first), statistics.mean(second) - statistics.mean(first)
            yield (
                f"not in a steady state: a station draws {before:.4g} W in the first half of the "
                f"measured time, and {step:+.3g} W on that in the second (paired t test, "
                f"p < {ALPHA / policies:.2g}). Lengthen --warmup and --duration."
            )


def find_warnings(groups: Groups, rows: list[dict[str, Any]], common: list[str]) -> Iterator[str]:
    for policy, runs in groups.items():
        drift = find_drift(runs, len(groups), find_precision(policy, rows))
        for text in (*find_gaps(runs), *drift):
            yield f"{policy}: {text}"
        if alone := [row["metric"] for row in rows if (row["policy"], row["pairs"]) == (policy, 1)]:
            yield f"{policy}: one run alone gives no interval for {', '.join(alone)}."
    summaries = [run.stored["summary"] for runs in groups.values() for run in runs if run.stored]
    # A policy can overrule a common flag under another name, such as its attribute's.
    for name in dict.fromkeys([*YARDSTICKS, *sweep.names_of(common)]):
        if len({summary.get("settings", {}).get(name) for summary in summaries}) > 1:
            yield f"The policies ran with different values of --{name}, so they are not alike."


def compare(
    program: str | os.PathLike[str],
    policies: Mapping[str, str],
    flags: str = "",
    *,
    runs: int = 10,
    output: str | os.PathLike[str] = "results-compare",
    jobs: int = os.cpu_count() or 1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Runs the program at that path with the common flags and each policy's, and gives compare.csv.

    The first policy is the baseline. Whatever qualifies the table comes as a UserWarning and is in
    its attrs["warnings"], and attrs["failed"] counts the failed runs. Bad input raises ValueError.
    """
    common = shlex.split(flags)
    own = split_policies(policies, common)
    options = argparse.Namespace(program=Path(program).absolute(), output=Path(output))
    vars(options).update(flags=common, runs=runs, jobs=jobs, scheduler=scheduler)
    for words in own.values():
        names = sweep.names_of(common + words)
        sweep.check(options, names, len(own))
        # A standard scenario would compute a map along with the traces.
        traced = "--traces=false" not in common + words
        if options.program.name == "mmimo-network" and traced and "map" not in names:
            words.append("--map=false")

    planned = sweep.plan(options, {(policy,): words for policy, words in own.items()})
    for run in planned:
        # A sweep stored this one, and did not read its trace.
        if run.stored and "halves_w" not in run.stored and "--traces=false" not in run.flags:
            run.stored = None
    sweep.complete(planned, options, read_halves)

    groups = {policy: [run for run in planned if run.values == (policy,)] for policy in own}
    baseline = next(iter(groups.values()))
    rows: list[dict[str, Any]] = [
        {"metric": metric, "policy": policy}
        | paired(values_of(group, metric), values_of(baseline, metric))
        for metric in METRICS
        for policy, group in groups.items()
    ]
    notes = list(find_warnings(groups, rows, common))
    cells = [list(row.values()) for row in rows]
    sweep.save_table(options.output / "compare.csv", [list(rows[0]), *cells])
    about = {"format": sweep.FORMAT, "program": options.program.name, "flags": common}
    about |= {"policies": own, "runs": runs, "warnings": notes}
    sweep.save(options.output / "compare.json", json.dumps(about, indent=2) + "\n")

    for note in notes:
        warnings.warn(note, stacklevel=2)
    table = pd.DataFrame(rows)
    table = table.astype(
        dict.fromkeys(table.columns.drop(["metric", "policy", "runs", "pairs"]), float)
    )
    table.attrs = {"warnings": notes, "failed": sum(run.stored is None for run in planned)}
    return table


def show(table: pd.DataFrame) -> str:
    def cell(row: Mapping[Any, Any], column: str, unit: float, sign: str) -> str:
        value, interval = row[column] / unit, row[f"{column}_ci95"] / unit
        spread = "" if math.isnan(interval) else f" +- {interval:#.3g}"
        return "none" if math.isnan(value) else f"{value:{sign}#.5g}{spread}"

    baseline = table["policy"][0]
    lines = [["", "Mean", f"Minus {baseline}", f"In % of {baseline}", "Pairs"]]
    for row in table.to_dict("records"):
        label, unit = RESULTS[row["metric"]]
        versus = [cell(row, "difference", unit, "+"), cell(row, "percent", 1, "+"), row["pairs"]]
        if row["policy"] == baseline:
            lines.append([label, "", "", "", ""])
            versus = ["", "", ""]
        lines.append([f"  {row['policy']}", cell(row, "mean", unit, ""), *map(str, versus)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def main() -> int:
    parser = sweep.make_parser("compare", '--policy NAME "FLAGS" ... [options]', __doc__)
    parser.add_argument("--policy", nargs=2, action="append", default=[], metavar=("NAME", "FLAGS"))
    words, flags = sweep.split_words()
    # A space in front keeps argparse from taking a policy's lone flag for an option.
    for at in range(2, len(words)):
        if words[at - 2] == "--policy" and words[at] != "--policy":
            words[at] = f" {words[at]}"
    options = vars(parser.parse_args(words))
    policies: dict[str, str] = {}
    for name, text in options.pop("policy"):
        if name in policies:
            raise ValueError(f"Two policies are named {name}")
        policies[name] = text

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=UserWarning, module=__name__)
        table = compare(policies=policies, flags=shlex.join(flags), **options)
    print(show(table))
    print(f"With 95 % confidence intervals, in {options['output'] / 'compare.csv'}")
    status = plot.draw(options["output"])
    sys.stdout.flush()
    for note in table.attrs["warnings"]:
        print(f"Warning: {note}", file=sys.stderr)
    return 1 if table.attrs["failed"] else status


if __name__ == "__main__":
    sweep.exit_with(main)
