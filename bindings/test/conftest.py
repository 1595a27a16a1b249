# SPDX-License-Identifier: GPL-2.0-only
"""The tests of the installed package. utils/test package installs it, and builds the program."""

import signal

import gymnasium
import pytest

import massive_mimo  # noqa: F401


def pytest_configure(config):
    # A job that a shell starts in the background ignores Ctrl-C, and its tests would never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    config.addinivalue_line("filterwarnings", "ignore::massive_mimo.SettingWarning")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def make():
    """Makes environments without Gymnasium's wrappers, and closes them after the test."""
    made = []

    def make(**flags):
        made.append(gymnasium.make("massive_mimo/EnergySaving-v0", **flags).unwrapped)
        return made[-1]

    yield make
    for env in made:
        env.close()
