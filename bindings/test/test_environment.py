# SPDX-License-Identifier: GPL-2.0-only
"""The environment keeps Gymnasium's rules, and simulates what run() does."""

import functools
import os
import signal
import threading
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from networks import CELLS, NETWORKS, play, run_script

from massive_mimo import SettingWarning, SimulatorBusyError, default_reward, run

SHORT = CELLS | {"duration": 0.3}


@pytest.mark.parametrize("flags", [{}, SHORT])
def test_gymnasium_finds_no_fault(make, flags):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", SettingWarning)
        check_env(make(**flags))


@pytest.mark.parametrize("name", NETWORKS)
def test_all_ones_give_the_numbers_of_a_run(make, name):
    flags = NETWORKS[name] | {"traces": False}
    # A view reads the gains of moving users, so it comes when they measure them anyway.
    steps = play(make(**flags, step_time=0.12), seed=5)
    expected = run(**flags | {"handover": "cells" in flags or None}, RngRun=5).summary
    summary = steps[-1][2]["summary"]
    summary.pop("no_coverage_share")  # under a controller, CoverageDbm counts too
    assert len(summary) > 15
    assert summary == {key: expected[key] for key in summary}
    assert sum(info["energy_j"] for _, _, info in steps) == pytest.approx(expected["energy_j"])
    assert steps[-1][2]["time_s"] == 0.25


@pytest.mark.parametrize("name", NETWORKS)
def test_any_action_is_legal_and_a_seed_repeats(make, name):
    env = make(**NETWORKS[name], step_time=0.02)
    env.action_space.seed(1)
    actions = [env.action_space.sample() for _ in range(13)]
    actions[3], actions[4] = env.action_space.low, env.action_space.high
    actions[0] = np.tile([1, -1, -1], env.cells)
    first, second = (play(env, iter(actions).__next__) for _ in range(2))
    assert data_equivalence(first, second, exact=True)


def test_an_action_sets_its_own_cell_from_the_first_interval(make):
    flags = {"traffic": "full", "allocator": "fixed", "minAntennas": 4, "maxAntennas": 64}
    flags |= {"maxTxPowerDbm": 40, "gridPowerDbm": 60, "ns3::mmimo::PowerModel::StandbyPowerW": 3}
    env = make(**flags, cells=3, users=2, subcarriers=4, fading="none", reward=lambda _: 7)
    env.reset(seed=1)
    observation, reward, _, _, info = env.step([1, 0, 1, 0, 1, -1 / 3, -0.1, 1, 1])
    cells = info["cells"]
    assert reward == 7
    assert list(cells["on"]) == [1, 1, 0]
    assert list(cells["antennas"]) == [34, 64, 0]
    assert cells["users"][2] == 0
    assert cells["tx_power_w"] == pytest.approx([10, 0.1, 0])
    # Static power, antennas, and amplifiers at an efficiency of 0.4 for 0.8 of the time.
    assert cells["power_w"] == pytest.approx([10 + 34 + 20, 10 + 64 + 0.2, 3])
    scaled = dict(zip(env.features, observation.reshape(3, -1).T, strict=True))
    assert scaled["power_w"] == pytest.approx(cells["power_w"] / (10 + 64 + 25))
    assert list(scaled["queued_bits"]) == [1, 1, 0]
    assert info["power_share"] == pytest.approx(141.2 / 297)


def test_the_battery_is_seen_to_drain(make):
    steps = play(make(batteryJ=100, duration=0.3))
    used_j = np.cumsum([info["energy_j"] for _, _, info in steps])
    assert [observation[-1] for observation, _, _ in steps] == pytest.approx(1 - used_j / 100, 1e-3)


@pytest.mark.parametrize("direction", ["down", "up"])
@pytest.mark.parametrize("traffic", ["udp", "ftp", "tcp", "ping"])
def test_to_switch_everything_off_loses_in_every_step(make, traffic, direction):
    flags = {"traffic": traffic, "direction": direction, "distance": 100, "fading": "none"}
    flags |= {"rate": "1Mbps"} if traffic in ("udp", "ftp") else {}
    flags |= {"fileBytes": 5000} if traffic == "ftp" else {}
    steps = play(make(**flags, duration=1, step_time=0.2), lambda: -np.ones(3))
    assert [info["late_share"] for _, _, info in steps] == [1] * 5
    assert all(reward <= -4 for _, reward, _ in steps)


def test_dropped_packets_are_late(make):
    env = make(rate="1Mbps", **{"ns3::mmimo::BaseStationNetDevice::QueuePackets": 5})
    late = [info["packets_late"] for _, _, info in play(env, lambda: -np.ones(3))]
    assert late[1:] == [10 + 5] * 19  # those of each step, and those that are stuck


def test_resets_without_a_seed_follow_from_the_last_one(make):
    env = make(**SHORT, warmup=0.05)
    first, second = ([env.reset(seed=3), env.reset(), env.reset()] for _ in range(2))
    assert data_equivalence(first, second, exact=True)
    assert len({observation.tobytes() for observation, _ in first}) == 3
    assert data_equivalence(env.reset(seed=first[2][1]["run"]), first[2], exact=True)


def test_mistakes_and_other_environments_leave_an_episode_as_it_was(make):
    # TCP's sockets and FqCoDel's queues take ns-3's defaults while the episode goes on.
    env = make(**NETWORKS["tcp"] | {"queueDisc": "fqcodel", "preset": "earth-macro"})

    def meddle():
        for action in [np.ones(4), np.ones((1, 3)), [1, np.nan, 1], [-1, -1, 1.5], "on", None]:
            with pytest.raises(ValueError, match="action"):
                env.step(action)
        with pytest.raises(ValueError, match="seed"):
            env.reset(seed=-1)
        other = make(**NETWORKS["scenario"], RngSeed=4)
        other.close()
        with pytest.raises(SimulatorBusyError, match="another environment"):
            run()
        with pytest.raises(ValueError, match="--users"):
            make(preset="earth-rrh", users=-1)
        return np.ones(3)

    assert data_equivalence(play(env, meddle), play(env), exact=True)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.ones(3))


@pytest.mark.parametrize(
    "flags",
    [
        {"output": "results"},
        {"traces": True},
        {"pcap": True},
        {"map": True},
        {"controller": "switchOff"},
        {"RngRun": 2},
        {"traffic": "full"},
        {"traffic": "full", "reward": functools.partial(default_reward, late_weight=9)},
        {"traffic": "full", "reward": "lagrangian"},
        {"ns3::mmimo::Controller::Period": 1},
        {"step_time": 0},
        {"step_time": "1s"},
        {"reward": 1},
        {"reward": "energy"},
        {"render_mode": "ansi"},
    ],
)
@pytest.mark.filterwarnings("ignore:.*possible render_modes")
def test_what_cannot_take_effect_is_refused_by_name(make, flags):
    with pytest.raises(ValueError, match=next(iter(flags))):
        make(**flags)


def test_training_from_the_id_goes_on_beside_an_evaluation(make):
    """The calls of Stable-Baselines3's PPO("MlpPolicy", id) with an EvalCallback."""
    flags = SHORT | {"step_time": 0.1}
    alone, expected = play(make(**flags), seed=1), play(make(**flags), seed=2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", SettingWarning)
        training = gymnasium.make("massive_mimo/EnergySaving-v0", render_mode="rgb_array", **flags)
    evaluation = make(**flags)

    def evaluate():
        assert data_equivalence(play(evaluation, seed=2), expected, exact=True)
        evaluation.reset()  # as its vector environment does after each episode
        with pytest.raises(ValueError, match="action"):
            evaluation.step(np.full(3 * evaluation.cells, 2))
        evaluation.step(np.ones(3 * evaluation.cells))
        return np.ones(3 * evaluation.cells)

    with training:
        for _ in range(2):
            assert data_equivalence(play(training, evaluate, seed=1), alone, exact=True)


def test_a_second_environment_warns_fails_and_is_interrupted_like_the_first(make):
    first = make()
    first.reset()
    with pytest.warns(SettingWarning, match="--antennas") as caught:
        make(antennas=20).reset()
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="MaxAntennas"):
        make(minAntennas=9, maxAntennas=8).reset()
    endless = make(duration="1000h", step_time=1e6)
    endless.reset()
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        endless.step(np.ones(3))
    with pytest.raises(gymnasium.error.ResetNeeded):
        endless.step(np.ones(3))
    assert first.step(np.ones(3))[4]["time_s"] == 0.1


def test_the_picture_has_a_bar_for_each_feature_of_each_cell(make):
    env = make(**SHORT, render_mode="rgb_array")
    env.reset(seed=1)
    observation = env.step(np.ones(3 * env.cells))[0].reshape(env.cells, -1)
    picture = env.render()
    assert (picture.dtype, picture.shape) == (np.uint8, (32 * env.cells, 16 * len(env.features), 3))
    heights = (picture[:, 8::16, 0] < 255).reshape(env.cells, 32, -1).sum(axis=1)
    assert heights == pytest.approx(32 * observation, abs=0.5)


def test_a_dropped_environment_frees_the_simulator(make):
    env = gymnasium.make("massive_mimo/EnergySaving-v0")
    env.reset()
    env.unwrapped.cycle = env
    del env
    assert make().reset()[1]["time_s"] == 0


def test_ctrl_c_ends_the_episode(make):
    env = make(duration="1000h", step_time=1e6)
    env.reset()
    threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        env.step(np.ones(3))
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(np.ones(3))
    assert env.reset()[1]["time_s"] == 0


def test_vector_environments_equal_single_ones_even_if_the_parent_has_an_episode():
    printed = run_script(
        """
        import gymnasium
        import numpy as np

        def make():
            flags = {"users": 4, "streams": 4, "precoder": "zf", "subcarriers": 32, "threads": 2}
            name = "massive_mimo:massive_mimo/EnergySaving-v0"
            return gymnasium.make(name, duration=0.01, step_time=0.005, **flags)

        if __name__ == "__main__":
            env = make()
            expected = []
            for seed in (8, 9):
                env.reset(seed=seed)
                expected.append(env.step(np.ones(3))[0])
            for context in ("fork", "spawn"):
                envs = gymnasium.vector.AsyncVectorEnv([make] * 2, context=context)
                envs.reset(seed=8)
                steps = [envs.step(np.ones((2, 3))) for _ in range(4)]
                envs.close()
                assert np.array_equal(steps[0][0], expected)
                print(context, [bool(step[3].all()) for step in steps])
            print(env.step(np.ones(3))[3])
        """
    )
    ends = [False, True, False, False]
    assert printed == f"fork {ends}\nspawn {ends}\nTrue\n"
