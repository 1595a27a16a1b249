# SPDX-License-Identifier: GPL-2.0-only
"""utils/rival: its search against enumeration, and a small study."""

import itertools
import json
from pathlib import Path

import pytest
from commands import BIN, UTILS, assert_refused, run

import rival
from rival import Nap, Outcome

NETWORK = BIN / "mmimo-network"
STUDY = [
    *("--preset=tr38864-set1-cat1", "--microDtx", "--fading=statistical", "--subcarriers=4"),
    *("--users=2", "--distance=200", "--traffic=ftp", "--fileBytes=5000", "--rate=200kbps"),
    *("--duration=1s", "--warmup=200ms", "--traces=false"),
]


def judge(nap):
    """Each step saves less than the one before, and makes more packets late."""
    steps = nap.antennas, nap.power, nap.sleep
    return Outcome(sum(10 / (1 + step) for step in steps), sum(1e-3 * step**2 for step in steps))


@pytest.mark.parametrize("bar", [0, 0.0035, 0.0125, 0.0305])
def test_the_search_finds_the_cheapest_nap_that_enumeration_does(bar):
    tried = rival.tune(lambda naps: list(map(judge, naps)), bar)
    everything = [judge(Nap(*steps)) for steps in itertools.product(range(6), repeat=3)]
    cheapest = min(outcome.watts for outcome in everything if outcome.late <= bar)
    assert min(o.watts for o in tried.values() if o.late <= bar) == pytest.approx(cheapest)
    assert len(tried) < len(everything) / 3


def test_load_is_within_its_share_on_less_energy_than_the_tuned_nap():
    run(UTILS / "rival", NETWORK, "--runs=2", "--", *STUDY)
    verdict = json.loads(Path("results-rival/rival.json").read_text())
    assert verdict["empty_w"] == pytest.approx(6)  # deep sleep, which this traffic cannot bear
    assert "--sleep=light" in verdict["rival"]["flags"]
    assert max(verdict["policy"]["late"], verdict["rival"]["late"]) <= 0.01
    assert verdict["empty_w"] < verdict["policy"]["watts"] < verdict["rival"]["watts"]

    # The tuning never sees the runs of the comparison.
    stored = [json.loads(file.read_text()) for file in Path("results-rival/runs").iterdir()]
    compared = {tuple(sorted(run["flags"][:-1])) for run in stored if run["summary"]["run"] <= 2}
    assert len(compared) == len(verdict["naps"]) + 1


def test_a_flag_that_the_tuning_chooses_is_refused():
    assert_refused([UTILS / "rival", NETWORK, "--", "--antennas=8"], "--antennas", "tuning")
