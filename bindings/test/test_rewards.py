# SPDX-License-Identifier: GPL-2.0-only
"""The Lagrangian reward ranks policies as its objective does, and rules are scored as they run."""

import numpy as np
import pytest
from networks import CELLS, NETWORKS, play

from massive_mimo import BASELINES, evaluate, lagrangian_reward, run

NAP = BASELINES["nap"]
LIGHT = CELLS | {"preset": "tr38864-set1-cat1", "rate": "200kbps", "interval": "2ms"}
# Coverage ends just beyond the corners of a cell.
APART = LIGHT | {
    "siteDistance": 1000,
    "shadowingDb": 0,
    "ns3::mmimo::UserNetDevice::CoverageDbm": -90,
}


def keep(*on):
    return lambda *_: np.array([[1 if cell else -1, 1, 1] for cell in on]).ravel()


def test_the_default_is_the_released_formula_under_its_name_too(make):
    for keywords in ({}, {"reward": "default"}):
        for _, reward, info in play(make(**LIGHT, duration=0.3, **keywords), keep(0, 0, 0)):
            assert reward == -(info["power_share"] + 4 * info["late_share"])


def test_a_price_is_in_stations_for_one_user():
    info = {"power_share": 0.1, "late_users": 0.5, "uncovered_users": 2, "cells": {"on": [1] * 5}}
    assert lagrangian_reward(info) == pytest.approx(-0.6)
    assert lagrangian_reward(info, late_price=4, coverage_price=0) == pytest.approx(-0.5)


@pytest.mark.parametrize("step_time", [0.03, 0.25])
def test_the_uncovered_users_of_the_steps_give_the_summarys_share(make, step_time):
    env = make(**APART, warmup=0.1, duration=1.1, step_time=step_time)
    random = np.random.default_rng(1)
    infos = [info for _, _, info in play(env, lambda: keep(*random.integers(2, size=3))())]
    user_seconds = sum(info["uncovered_users"] * info["period_s"] for info in infos)
    assert 0 < user_seconds < 6  # some, but not all
    assert user_seconds / 6 == pytest.approx(infos[-1]["summary"]["no_coverage_share"])


@pytest.mark.parametrize("direction", ["down", "up"])
@pytest.mark.parametrize("traffic", ["udp", "tcp"])
def test_each_user_that_is_cut_off_counts_once_however_little_it_sends(make, traffic, direction):
    flags = LIGHT | {"traffic": traffic, "direction": direction}
    flags |= {"rate": None} if traffic == "tcp" else {}
    steps = play(make(**flags, duration=1, step_time=0.25), keep(0, 0, 0))
    assert [info["late_users"] for _, _, info in steps[1:]] == pytest.approx([6] * 3)


def test_with_steady_traffic_a_user_is_late_by_its_share_of_packets(make):
    """A queue of 5 keeps the delay short, and drops what the link cannot carry."""
    flags = {"ns3::mmimo::BaseStationNetDevice::QueuePackets": 5, "fading": "none"}
    infos = [info for _, _, info in play(make(**flags, rate="100Mbps", duration=0.3))]
    assert 0.2 < infos[-1]["late_share"] < 0.8
    assert infos[-1]["late_users"] == pytest.approx(infos[-1]["late_share"], abs=0.01)


def test_the_cost_of_late_files_does_not_depend_on_the_step(make):
    flags = {"traffic": "ftp", "fileBytes": 200_000, "rate": "5Mbps", "fading": "none"}
    fine, coarse = (
        np.mean([info["late_users"] for _, _, info in play(make(**flags, step_time=step_time))])
        for step_time in (0.1, 1)
    )
    assert 0 < fine < 0.5
    assert coarse == pytest.approx(fine, rel=0.01)


@pytest.mark.parametrize("traffic", ["none", "ftp", "udp"])
def test_to_strand_users_scores_worse_than_all_on(traffic):
    policies = {"all on": BASELINES["all on"], "one off": keep(1, 1, 0), "off": keep(0, 0, 0)}
    flags = APART | NAP | {"traffic": traffic, "duration": 1, "seeds": [1, 2, 3]}
    rows = evaluate(policies, reward="lagrangian", **flags).set_index(["policy", "run"])
    assert (rows.no_coverage_share["all on"] == 0).all()
    assert (rows.no_coverage_share["one off"] > 0.15).all()
    assert (rows.energy_j["one off"] < rows.energy_j["all on"]).all()
    assert (rows.reward["off"] < rows.reward["one off"]).all()
    assert (rows.reward["one off"] < rows.reward["all on"]).all()


def test_to_save_energy_at_no_loss_scores_better_by_the_share_saved():
    policies = {"all on": BASELINES["all on"], "nap": NAP, "one cell": keep(1, 0, 0)}
    flags = LIGHT | NAP | {"siteDistance": 200, "delayTarget": "100ms", "duration": 1}
    rows = evaluate(policies, reward="lagrangian", seeds=[1], **flags)
    assert not rows.late_share.any() and not rows.no_coverage_share.any()
    assert (rows.mean_power_w.diff()[1:] < -10).all()
    peak_w = 330 + 64 * 8.44 + 316 / 0.390  # the preset's, to three digits
    assert list(rows.reward) == pytest.approx(list(-rows.mean_power_w / peak_w), rel=1e-3)


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_has_the_numbers_of_its_run(name):
    flags = LIGHT | {"duration": 8, "warmup": 0.5}
    (row,) = evaluate({name: BASELINES[name]}, seeds=[4], step_time=0.5, **flags).to_dict("records")
    flags |= {"ns3::mmimo::Controller::Period": 0.5} if name == "switchOff" else {}
    summary = run(**flags, **BASELINES[name], handover=True, traces=False, RngRun=4).summary
    for key in ("run", "energy_j", "late_share", "off_share", "goodput_bps", "handovers"):
        assert row[key] == summary[key]
    assert (row["off_share"] > 0) == (name == "switchOff")


def test_the_attributes_of_a_rules_controller_take_effect():
    quick = BASELINES["switchOff"] | {"ns3::mmimo::SwitchOffController::Memory": 1}
    rows = evaluate({"slow": BASELINES["switchOff"], "quick": quick}, seeds=[4], **LIGHT)
    assert rows.off_share[0] < rows.off_share[1]


def test_one_call_scores_all_baselines_by_any_reward_beside_an_episode(make):
    make().reset()
    rows = evaluate(seeds=[7], reward=lambda info: info["time_s"], duration=0.3, **LIGHT)
    assert list(rows.policy) == list(BASELINES)
    assert list(rows.reward) == pytest.approx([0.2] * 4)
    assert list(rows.reward_sd) == pytest.approx([(0.02 / 3) ** 0.5] * 4)


@pytest.mark.parametrize(
    "flag", [{"sleep": "micro"}, {"sleepAfter": "50ms"}, {"txPowerDbm": 50}, {"microDtx": False}]
)
def test_each_keyword_of_a_nap_takes_effect(make, flag):
    """Each of these costs energy. That run() gives the same numbers is tested for all NETWORKS."""
    plain, dearer = (
        play(make(**NETWORKS["nap"] | change))[-1][2]["summary"] for change in ({}, flag)
    )
    assert dearer["energy_j"] > plain["energy_j"]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"preset": "paper"}, "'nap'.*LightSleep"),
        ({"seeds": 3}, "seeds"),
        ({"seeds": []}, "seeds"),
        ({"seeds": [None]}, "seeds"),
        ({"policies": ["nap"]}, "policies"),
        ({"policies": {"mine": "nap"}}, "'mine'.*function"),
        ({"policies": {"mine": keep(1)}}, "'mine'.*shape"),
        ({"policies": {"mine": keep(1, 1, 1)}, "controller": "switchOff"}, "controller"),
    ],
)
def test_a_mistake_is_named_and_frees_the_simulator(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        evaluate(**LIGHT | {"duration": 0.1} | keywords)
    assert run(duration=0.01, traces=False).summary["energy_j"] > 0
