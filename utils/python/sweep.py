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
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster, as_completed
from scipy.special import stdtrit

from spreadsheet import protect

FORMAT = 1
MOST_RUNS = 1_000_000
Results = dict[str, float | None]


@dataclass
class Run:
    values: tuple[str, ...]
    number: int
    flags: list[str]
    file: Path
    results: Results | None = None
    error: str = ""


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="utils/sweep",
        usage="%(prog)s [PROGRAM] [options] [-- flags for every run]",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("program", type=Path, help="an example (default mmimo-network), or the path of a program")
    add("--vary", nargs="+", action="append", default=[], metavar=("FLAG", "VALUE"))
    add("--runs", type=int, default=10, help="run numbers at each point, from 1 (default 10)")
    add("--output", type=Path, default=Path("results-sweep"), help="default results-sweep")
    add("--jobs", type=int, default=os.cpu_count(), help="local runs at once (default: the cores)")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster instead of the local cores")
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    options = parser.parse_args(words[:split])
    options.flags = words[split + 1 :]

    names = [flag.split("=")[0].lstrip("-") for flag in options.flags]
    names += [name for name, *_ in options.vary]
    size = options.runs
    for name, *values in options.vary:
        if not values or len(set(values)) < len(values):
            raise ValueError(f"--vary {name} needs values, each given once and set apart by spaces")
        size *= len(values)
    for name in names:
        if name in ("output", "RngRun"):
            raise ValueError(f"The sweep sets --{name} itself. See its --output and --runs.")
        if names.count(name) > 1:
            raise ValueError(f"--{name} is given twice")
    if options.runs < 1 or options.jobs < 1 or size > MOST_RUNS:
        raise ValueError(f"--runs and --jobs must be 1 or more, and all runs {MOST_RUNS} at most")
    if not (options.program.is_file() and os.access(options.program, os.X_OK)):
        raise ValueError(f"{options.program} is not a program")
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


def plan(options: argparse.Namespace) -> list[Run]:
    """Lists the runs. A stored one counts only for the same code, flags and input files."""
    libraries: list[str] = []
    with contextlib.suppress(FileNotFoundError):
        linked = subprocess.run(["ldd", options.program], capture_output=True, text=True).stdout
        libraries = re.findall(r"(?:massive-mimo|libns3)\S* => (.+) \(", linked)
    code = digest(options.program, *libraries)
    runs = []
    for values in itertools.product(*options.vary.values()):
        varied = [f"--{name}={value}" for name, value in zip(options.vary, values, strict=True)]
        flags = options.flags + varied
        inputs = digest(*(flag.partition("=")[2] for flag in sorted(flags)))
        point = hashlib.sha256(json.dumps([code, inputs, sorted(flags)]).encode()).hexdigest()
        for number in range(1, options.runs + 1):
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


def load(file: Path) -> Results | None:
    try:
        stored = json.loads(file.read_text())
    except (FileNotFoundError, ValueError):
        return None
    if stored.get("format") != FORMAT:
        raise ValueError(f"{file} is not of format {FORMAT}. Choose another --output.")
    return results_of(stored["summary"])


def save(file: Path, text: str) -> None:
    """An interruption leaves the old file or the new one, never a part."""
    part = file.with_suffix(f".{os.getpid()}.part")
    try:
        part.write_text(text)
        part.replace(file)
    finally:
        part.unlink(missing_ok=True)


def execute(command: list[str], folder: str) -> dict[str, Any] | str:
    """Gives the summary of one run, or why there is none. This is all that a worker does."""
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
            return f"{ending} {abs(done.returncode)}: {done.stderr.strip()[-500:]}"
        try:
            return dict(json.loads(Path(output, "summary.json").read_text()))
        except (OSError, TypeError, ValueError):
            return "it wrote no valid summary.json"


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


def complete(runs: list[Run], options: argparse.Namespace) -> None:
    with connect(options) as client:
        commands = [[str(options.program), *run.flags] for run in runs]
        futures = client.map(execute, commands, folder=str(Path.cwd()), pure=False)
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
                stored = {"format": FORMAT, "flags": run.flags, "summary": outcome}
                save(run.file, json.dumps(stored))
                run.results = results_of(outcome)
            if sys.stderr.isatty():
                print(f"{count} of {len(runs)} runs", end="\r", file=sys.stderr)
            elif count * 10 // len(runs) > (count - 1) * 10 // len(runs):
                print(f"{count} of {len(runs)} runs", file=sys.stderr)


def mean_and_interval(values: list[float]) -> tuple[float | None, float | None]:
    """The mean, and half the width of its 95 % confidence interval by Student's t."""
    count = len(values)
    if count < 2:
        return (values[0] if values else None), None
    interval = stdtrit(count - 1, 0.975) * statistics.stdev(values) / count**0.5
    return statistics.mean(values), float(interval)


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
    for name, rows in (("runs.csv", each), ("table.csv", table)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(protect, row) for row in rows)
        save(options.output / name, text.getvalue())
    about = {"format": FORMAT, "program": options.program.name}
    about |= {key: getattr(options, key) for key in ("flags", "vary", "runs")}
    save(options.output / "sweep.json", json.dumps(about, indent=2) + "\n")


def main() -> int:
    options = parse_options()
    (options.output / "runs").mkdir(parents=True, exist_ok=True)
    runs = plan(options)
    pending = [run for run in runs if run.results is None]
    print(f"{len(runs)} runs, of which {len(runs) - len(pending)} are done", file=sys.stderr)
    if pending:
        complete(pending, options)
    merge(runs, options)
    failed = sum(run.results is None for run in runs)
    print(f"{len(runs) - failed} runs in {options.output / 'table.csv'}; {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        print("\nInterrupted. Give the same command again to resume.", file=sys.stderr)
        sys.exit(130)
