# SPDX-License-Identifier: GPL-2.0-only
"""utils/compare, on mmimo-network and on a stand-in program whose results are known."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import BIN, UTILS, run
from distributed import LocalCluster

import compare
import plot
import sweep
from intervals import drifts, paired
from plots.pages import compare as page

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Run n draws 10 n + x n watts, has no UPT if n is --null, and fails if n is --fail.
PROGRAM = """#!/bin/sh
x=0
for word; do eval "${word#--}"; done
echo "$*" >>calls
[ "$RngRun" != "$fail" ] || exit 1
upt=$((RngRun + x))
[ "$RngRun" != "$null" ] || upt=null
cat >"$output/summary.json" <<END
{"mean_power_w": $(((10 + x) * RngRun)), "late_share": 0, "upt_mean_bps": $upt,
 "goodput_bps": 5, "settings": {"delayTarget": "$target"}}
END
"""
NETWORK = BIN / "mmimo-network"
SMALL = "--fading=statistical --subcarriers=4 --users=2 --rate=2Mbps --duration=200ms"


@pytest.fixture(autouse=True)
def program(own_folder):
    Path("program").write_text(PROGRAM)
    Path("program").chmod(0o755)


def calls():
    return len(Path("calls").read_text().splitlines())


def row_of(table, metric, policy):
    return table.set_index(["metric", "policy"]).loc[metric, policy]


def call(monkeypatch, command, *words):
    monkeypatch.setattr(sys, "argv", ["command", *words])
    return command.main()


def test_a_policy_differs_from_itself_by_exactly_0():
    policies = ["--policy", "a", "--allocator=load", "--policy", "b", "--allocator=load"]
    flags = [*SMALL.split(), "--traffic=ftp", "--fileBytes=5000"]
    done = run(UTILS / "compare", NETWORK, *policies, "--runs=3", "--jobs=1", "--", *flags)
    table = pd.read_csv("results-compare/compare.csv")
    assert list(table.pairs) == [3] * 8
    assert (table[["difference", "difference_ci95"]] == 0).all(axis=None)
    assert row_of(table, "mean_power_w", "b").mean_ci95 > 0
    assert "Minus a" in done.stdout
    assert Path("results-compare/compare.png").exists()


def test_differences_are_paired_and_drawn_and_resuming_runs_nothing_again(monkeypatch):
    policies = {"=old": "", "None": "--x=-1"}
    table = compare.compare("program", policies, runs=3, jobs=1)
    row = row_of(table, "mean_power_w", "None")
    # The differences are -1, -2 and -3 from a mean of 20, and t(0.975, 2) is 4.3027.
    assert (row["mean"], row.difference, row.percent) == (18, -2, -10)
    assert row.difference_ci95 == pytest.approx(4.3027 / 3**0.5, rel=1e-4)
    assert row.percent_ci95 == pytest.approx(5 * row.difference_ci95)
    assert np.isnan(row_of(table, "late_share", "None").percent)
    assert pd.read_csv("results-compare/compare.csv").policy[0] == "'=old"
    axes = page.draw(Path("results-compare")).axes[0]
    assert list(axes.lines[0].get_xdata()) == [-2]
    assert axes.get_yticklabels()[0].get_text() == "None\n(n = 3)"

    assert compare.compare("program", policies, runs=3).equals(table)
    # A sweep finds them in the same store.
    words = ["program", "--output=results-compare", "--runs=3", "--vary", "x", "-1"]
    assert call(monkeypatch, sweep, *words) == 0
    assert calls() == 6


def test_whatever_is_left_out_or_unlike_is_said(monkeypatch, capsys):
    words = ["program", "--runs=3", "--jobs=1", "--policy", "a", "--null=1"]
    words += ["--policy", "b", "--x=2 --fail=2 --target=5"]
    monkeypatch.setattr(plot, "draw", lambda folder: 0)
    assert call(monkeypatch, compare, *words) == 1
    said = capsys.readouterr().err
    for text in (
        "a: upt_mean_bps is null in RngRun 1",
        "b: RngRun 2 failed",
        "b: one run alone gives no interval for upt_mean_bps.",
        "a: the steady state was not checked",
        "different values of --delayTarget",
    ):
        assert text in said
    row = row_of(pd.read_csv("results-compare/compare.csv"), "upt_mean_bps", "b")
    assert (row.runs, row.pairs, row.difference) == (2, 1, 2)
    assert row.percent == pytest.approx(100 * 2 / 3)
    assert np.isnan(row.difference_ci95)


def test_the_warning_fires_on_a_transient_alone_on_a_cluster_too():
    Path("step.csv").write_text("time_s,power_w\n0,100\n0.15,60\n")
    Path("early.csv").write_text("time_s,power_w\n0,100\n0.05,60\n")
    policies = {"steady": "", "settled": "--supply=early.csv", "transient": "--supply=step.csv"}
    flags = f"{SMALL} --traffic=full --warmup=100ms"
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with LocalCluster(
        0, processes=False, scheduler_kwargs={"dashboard": False}, **loopback
    ) as head:
        # This worker cannot import utils/python.
        command = [Path(sys.executable).with_name("dask"), "worker", head.scheduler_address]
        command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
        with subprocess.Popen([*command, "--nthreads=1", "--no-nanny"]) as worker:
            try:
                with pytest.warns(UserWarning, match="transient: not in a steady state"):
                    table = compare.compare(
                        NETWORK, policies, flags, runs=3, scheduler=head.scheduler_address
                    )
            finally:
                worker.kill()
    assert sum("steady state" in text for text in table.attrs["warnings"]) == 1


@pytest.mark.parametrize(
    ("slope", "step", "warns"),
    [(1, 4.9, False), (1, 5, True), (0, 49, False), (0, 50, True), (30, 49, False), (30, 50, True)],
)
def test_a_drift_warns_once_its_bias_exceeds_the_narrowest_interval(slope, step, warns):
    """The baseline's 10, 20 and 30 W give +- 24.84, and a difference of n W in run n +- 2.484."""
    watts = {n: 10.0 * n for n in (1, 2, 3)}
    policies = {"a": watts, "b": {n: w + slope * n for n, w in watts.items()}}
    rows = [{"metric": "mean_power_w", "policy": p} | paired(policies[p], watts) for p in policies]
    runs = [
        sweep.Run(("a",), n, [], Path(), {"halves_w": [w - step / 2, w + step / 2]})
        for n, w in watts.items()
    ]
    assert any(compare.find_drift(runs, 2, compare.find_precision("a", rows))) == warns


def test_the_halves_are_those_of_the_measured_time_for_one_station():
    rows = [f"{at / 2},{cell},{at + cell}\n" for at in range(6) for cell in (0, 2)]
    Path("allocations.csv").write_text("time_s,cell,energy_j\n" + "".join(rows))
    # The last four intervals of 0.5 s hold 6, 8, 10 and 12 J.
    summary = {"energy_j": 36, "mean_power_w": 9}
    assert compare.read_halves(Path(), summary) == {"halves_w": [7, 11]}
    assert compare.read_halves(Path(), {"energy_j": 40, "mean_power_w": 10}) == {"halves_w": None}


def assert_binomial(hits, chance):
    """Within 3.3 standard deviations of the binomial count, as 999 seeds of 1000 are."""
    assert abs(sum(hits) - len(hits) * chance) <= 3.3 * (len(hits) * chance * (1 - chance)) ** 0.5


def test_intervals_cover_the_true_difference_95_times_in_100():
    random = np.random.default_rng(1)
    hits = []
    for _ in range(2000):
        drop = random.normal(300, 50, 4)
        a, b = (dict(enumerate((drop + random.normal(mean, 2, 4)).tolist())) for mean in (-7, 0))
        row = paired(a, b)
        hits.append(abs(row["difference"] + 7) <= row["difference_ci95"])
    assert_binomial(hits, 0.95)


def test_steady_policies_raise_a_false_alarm_in_5_comparisons_of_100():
    draws = np.random.default_rng(2).normal(100, 3, (1000, 3, 2, 5)).tolist()
    alarms = [any(drifts(*halves, tests=3) for halves in policies) for policies in draws]
    assert_binomial(alarms, 1 - (1 - 0.05 / 3) ** 3)
    assert not drifts([0.3] * 5, [0.1 + 0.2] * 5, tests=1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "two policies or more"),
        (["--policy", "a", "--x=1"], "Two policies are named a"),
        (["--policy", "b", "--RngRun=2"], "Policy b sets --RngRun"),
        (["--policy", "b", "--x=1 --RngSeed=2"], "Policy b sets --RngSeed"),
        (["--policy", "b", "--output=here"], "Policy b sets --output"),
        (["--policy", "b", "--x=1", "--", "--x=2"], "--x, which is a common flag"),
        (["--policy", "b", "--x=1 --x=2"], "--x is given twice"),
        (["--policy", "b", "--x 1"], "--name=value"),
        (["--policy", "b", "--x='1"], "policy b: No closing quotation"),
        (["--policy", "b", "", "--runs=0"], "--runs"),
    ],
)
def test_a_bad_command_is_refused(monkeypatch, words, cause):
    with pytest.raises(ValueError, match=cause):
        call(monkeypatch, compare, "program", "--policy", "a", "", *words)
    assert not Path("results-compare").exists()
