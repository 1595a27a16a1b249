# SPDX-License-Identifier: GPL-2.0-only
"""utils/run and the set-up behind it."""

import os
from pathlib import Path

import pytest
from commands import ROOT, UTILS, assert_refused, run


@pytest.mark.parametrize("name", ["mmimo-missing", "all", "../utils/run"])
def test_an_unknown_program_is_refused_with_the_choices(name):
    assert_refused([UTILS / "run", name], name, "Choose from")


def machine_without_ns3(apt_status):
    """An environment whose stand-in package tools lack ns-3, and note what they are asked."""
    tools = {
        "dpkg-query": 'case "$*" in *ns3*) exit 1 ;; *) echo installed ;; esac',
        "apt-get": f'echo "$*" >> asked; exit {apt_status}',
        "sudo": 'exec "$@"',
    }
    for name, script in tools.items():
        Path(name).write_text(f"#!/bin/sh\n{script}\n")
        Path(name).chmod(0o755)
    return os.environ | {"PATH": f"{Path.cwd()}:{os.environ['PATH']}", "ns3_DIR": ""}


def test_only_missing_packages_are_installed_and_they_are_named():
    result = run(UTILS / "run", "--duration=10ms", env=machine_without_ns3(0))
    assert result.stderr == "Installing libns3-dev ns3\n"
    assert Path("asked").read_text().endswith("--no-install-recommends libns3-dev ns3\n")
    assert Path("results/summary.json").exists()


def test_a_failed_installation_says_what_to_run():
    assert_refused([UTILS / "run"], "apt-get install libns3-dev ns3", env=machine_without_ns3(100))


@pytest.mark.parametrize(("package", "advice"), [("ns3", "ns3_DIR"), ("Eigen3", "libeigen3-dev")])
def test_cmake_says_how_to_get_a_missing_dependency(package, advice):
    hide = f"-DCMAKE_DISABLE_FIND_PACKAGE_{package}=ON"
    assert_refused(["cmake", "-G", "Ninja", "-S", ROOT, "-B", "build", hide], advice)
