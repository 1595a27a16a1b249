# SPDX-License-Identifier: GPL-2.0-only
"""Runs a program for every combination of flag values and run number, and merges the summaries.

Give the same command again to resume. Example:

  utils/sweep --vary gridPowerDbm 46 50 54 --vary allocator dual fixed --runs 20 -- --users=4
"""

import argparse
import contextlib
import csv
import hashlib
import io
import itertools
import json
import logging
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import cloudpickle
from distributed import Client, LocalCluster, as_completed

from intervals import mean_and_interval
from spreadsheet import protect

FORMAT = 1
MOST_RUNS = 1_000_000
Results = dict[str, float | None]
# What to keep of a run's folder, given its summary. It runs on the worker.
Extract = Callable[[Path, dict[str, Any]], dict[str, Any]]


@dataclass
class Run:
    values: tuple[str, ...]
    number: int
    flags: list[str]
    file: Path
    stored: dict[str, Any] | None = None
    error: str = ""

    @property
    def results(self) -> Results | None:
        return None if self.stored is None else results_of(self.stored["summary"])


def make_parser(command: str, usage: str, description: str | None) -> argparse.ArgumentParser:
    """With the options of every command that stores its runs."""
    parser = argparse.ArgumentParser(
        prog=f"utils/{command}",
        usage=f"%(prog)s [PROGRAM] {usage} [-- flags for every run]",
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    output = Path(f"results-{command}")
    add = parser.add_argument
    add("program", type=Path, help="an example (default mmimo-network), or the path of a program")
    add("--runs", type=int, default=10, help="run numbers at each point, from 1 (default 10)")
    add("--output", type=Path, default=output, help=f"default {output}")
    add("--jobs", type=int, default=os.cpu_count(), help="local runs at once (default: the cores)")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead of the local cores")
    return parser


def split_words() -> tuple[list[str], list[str]]:
    """The command's own arguments, and the flags for every run."""
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    return words[:split], words[split + 1 :]


def names_of(flags: list[str]) -> list[str]:
    return [flag.split("=")[0].lstrip("-") for flag in flags]


def check(options: argparse.Namespace, names: list[str], points: int) -> None:
    for name in names:
        if name in ("output", "RngRun"):
            raise ValueError(f"The sweep sets --{name} itself. See its --output and --runs.")
        if names.count(name) > 1:
            raise ValueError(f"--{name} is given twice")
    if options.runs < 1 or options.jobs < 1 or options.runs * points > MOST_RUNS:
        raise ValueError(f"--runs and --jobs must be 1 or more, and all runs {MOST_RUNS} at most")
    if not (options.program.is_file() and os.access(options.program, os.X_OK)):
        raise ValueError(f"{options.program} is not a program")


def parse_options() -> argparse.Namespace:
    parser = make_parser("sweep", "[options]", __doc__)
    parser.add_argument("--vary", nargs="+", action="append", default=[], metavar=("FLAG", "VALUE"))
    words, flags = split_words()
    options = parser.parse_args(words, argparse.Namespace(flags=flags))

    names = names_of(options.flags) + [name for name, *_ in options.vary]
    for name, *values in options.vary:
        if not values or len(set(values)) < len(values):
            raise ValueError(f"--vary {name} needs values, each given once and set apart by spaces")
    check(options, names, math.prod(len(values) for _, *values in options.vary))
    if options.program.name == "mmimo-network" and "traces" not in names:
        options.flags.append("--traces=false")
    options.program = options.program.absolute()
    options.vary = {name: values for name, *values in options.vary}
    return options


def digest(*files: str) -> str:
    """Tells apart the contents of those of the names that are files."""
    total = hashlib.sha256()
    for file in files:
        with contextlib.suppress(OSError):
            total.update(Path(file).read_bytes() if Path(file).is_file() else b"")
    return total.hexdigest()


def plan(
    options: argparse.Namespace,
    points: dict[tuple[str, ...], list[str]],
    numbers: list[int] | None = None,
) -> list[Run]:
    """Lists the runs, given each point's own flags. Their numbers are by default those of --runs.

    A stored run counts only for the same code, flags and input files.
    """
    (options.output / "runs").mkdir(parents=True, exist_ok=True)
    libraries: list[str] = []
    with contextlib.suppress(FileNotFoundError):
        linked = subprocess.run(["ldd", options.program], capture_output=True, text=True).stdout
        libraries = re.findall(r"(?:massive-mimo|libns3)\S* => (.+) \(", linked)
    code = digest(options.program, *libraries)
    runs = []
    for values, own in points.items():
        flags = options.flags + own
        inputs = digest(*(flag.partition("=")[2] for flag in sorted(flags)))
        point = hashlib.sha256(json.dumps([code, inputs, sorted(flags)]).encode()).hexdigest()
        for number in numbers or range(1, options.runs + 1):
            file = options.output / "runs" / f"{point[:20]}-{number}.json"
            runs.append(Run(values, number, [*flags, f"--RngRun={number}"], file, load(file)))
    return runs


def results_of(summary: dict[str, Any]) -> Results:
    """The numbers at the top of a summary, but for those that label it."""
    return {
        name: value
        for name, value in summary.items()
        if name not in ("format", "run", "seed") and (value is None or type(value) in (int, float))
    }


def load(file: Path) -> dict[str, Any] | None:
    try:
        stored = json.loads(file.read_text())
    except (FileNotFoundError, ValueError):
        return None
    if stored.get("format") != FORMAT:
        raise ValueError(f"{file} is not of format {FORMAT}. Choose another --output.")
    return dict(stored)


def save(file: Path, text: str) -> None:
    """An interruption leaves the old file or the new one, never a part."""
    part = file.with_suffix(f".{os.getpid()}.part")
    try:
        part.write_text(text)
        part.replace(file)
    finally:
        part.unlink(missing_ok=True)


def save_table(file: Path, rows: list[list[Any]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(protect, row) for row in rows)
    save(file, text.getvalue())


def execute(command: list[str], folder: str, extract: Extract | None) -> dict[str, Any] | str:
    """Gives what to store of one run, or why there is nothing. This is all that a worker does."""
    with tempfile.TemporaryDirectory() as output:
        done = subprocess.run(
            [*command, f"--output={output}"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            errors="replace",
        )
        if done.returncode:
            ending = "status" if done.returncode > 0 else "signal"
            # ns-3 follows its complaint about a flag with the whole help text.
            message = re.split(r"(?m)^.*\[General Arguments\]$", done.stderr)[0]
            return f"{ending} {abs(done.returncode)}: {message.strip()[-500:]}"
        try:
            summary = dict(json.loads(Path(output, "summary.json").read_text()))
        except (OSError, TypeError, ValueError):
            return "it wrote no valid summary.json"
        return {"summary": summary} | (extract(Path(output), summary) if extract else {})


@contextlib.contextmanager
def connect(options: argparse.Namespace) -> Iterator[Client]:
    with contextlib.ExitStack() as stack:
        # Each run is a process of its own already, so threads are enough to wait for them.
        cluster = options.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=1,
                threads_per_worker=options.jobs,
                processes=False,
                protocol="tcp://",
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        client = stack.enter_context(Client(cluster, timeout=10))
        if not client.nthreads():
            print(f"Waiting for a worker to join {options.scheduler}", file=sys.stderr)
        yield client


def complete(runs: list[Run], options: argparse.Namespace, extract: Extract | None = None) -> None:
    """Runs those that are not stored yet."""
    total = len(runs)
    runs = [run for run in runs if run.stored is None]
    print(f"{total} runs, of which {total - len(runs)} are done", file=sys.stderr)
    if not runs:
        return
    # A cluster's workers cannot import these modules, so their code goes along. Dask sends it
    # only with a function that has no name to import, hence the lambda.
    for function in (execute, extract or execute):
        cloudpickle.register_pickle_by_value(sys.modules[function.__module__])
    folder = str(Path.cwd())
    with connect(options) as client:
        commands = [[str(options.program), *run.flags] for run in runs]
        futures = client.map(lambda words: execute(words, folder, extract), commands, pure=False)
        run_of = dict(zip(futures, runs, strict=True))
        for count, future in enumerate(as_completed(futures), 1):
            run = run_of[future]
            if future.status == "cancelled":
                raise OSError("The scheduler went away. Give the same command again to resume.")
            outcome = repr(future.exception()) if future.status == "error" else future.result()
            # Or the loss of its worker would have it run again.
            future.release()
            if isinstance(outcome, str):
                run.error = outcome
                print(f"Failed: {' '.join(run.flags)}: {outcome}", file=sys.stderr)
            else:
                run.stored = {"format": FORMAT, "flags": run.flags, **outcome}
                save(run.file, json.dumps(run.stored))
            if sys.stderr.isatty():
                print(f"{count} of {len(runs)} runs", end="\r", file=sys.stderr)
            elif count * 10 // len(runs) > (count - 1) * 10 // len(runs):
                print(f"{count} of {len(runs)} runs", file=sys.stderr)


def merge(runs: list[Run], options: argparse.Namespace) -> None:
    names = list(dict.fromkeys(name for run in runs for name in run.results or {}))
    each: list[list[Any]] = [[*options.vary, "run", *names, "error"]]
    columns = [name + suffix for name in names for suffix in ("", "_ci95")]
    table: list[list[Any]] = [[*options.vary, "runs", *columns]]
    for run in runs:
        each.append([*run.values, run.number, *map((run.results or {}).get, names), run.error])
    for values, group in itertools.groupby(runs, lambda run: run.values):
        finished = [run.results for run in group if run.results is not None]
        table.append([*values, len(finished)])
        for name in names:
            numbers = [number for one in finished if (number := one.get(name)) is not None]
            table[-1] += mean_and_interval(numbers)
    save_table(options.output / "runs.csv", each)
    save_table(options.output / "table.csv", table)
    about = {"format": FORMAT, "program": options.program.name}
    about |= {key: getattr(options, key) for key in ("flags", "vary", "runs")}
    save(options.output / "sweep.json", json.dumps(about, indent=2) + "\n")


def main() -> int:
    options = parse_options()
    points = {
        values: [f"--{name}={value}" for name, value in zip(options.vary, values, strict=True)]
        for values in itertools.product(*options.vary.values())
    }
    runs = plan(options, points)
    complete(runs, options)
    merge(runs, options)
    failed = sum(run.results is None for run in runs)
    print(f"{len(runs) - failed} runs in {options.output / 'table.csv'}; {failed} failed")
    return 1 if failed else 0


def exit_with(command: Callable[[], int]) -> NoReturn:
    try:
        sys.exit(command())
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        print("\nInterrupted. Give the same command again to resume.", file=sys.stderr)
        sys.exit(130)


if __name__ == "__main__":
    exit_with(main)
