# SPDX-License-Identifier: GPL-2.0-only
"""What the releases wrote still opens, and their scripts still run."""

import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from commands import BIN, ROOT, UTILS, run

RELEASED = ROOT / "test/released"
SECOND = RELEASED / "e8ae41e"
SCRIPTS = ["simple", "voice"] + [
    f"custom-{part}" for part in ("allocator", "beamformer", "channel", "controller")
]


def checksum(*files):
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def test_the_script_and_the_files_are_never_edited():
    stored = sorted(
        file
        for file in RELEASED.rglob("*")
        if file.suffix in (".csv", ".json", ".txt") and SECOND not in file.parents
    )
    assert checksum(RELEASED / "script.cc") == (
        "fbf60cd7553702708f0962f1b1f453febb65c20b543466134f0ef4745231c169"
    )
    assert checksum(*stored) == "3878e32f8e6edec6d154ef3e36d423b93770689e6cc634ba4ce31037b23ebd07"


@pytest.mark.parametrize(
    ("folder", "pages"), [("results", ["cells", "network"]), ("sweep", ["sweep"])]
)
def test_stored_results_are_drawn(folder, pages):
    shutil.copytree(RELEASED / folder, folder)
    run(UTILS / "plot", folder)
    assert {file.stem for file in Path(folder).glob("*.png")} >= set(pages)


def test_a_new_run_has_the_released_columns_first_and_the_released_keys():
    flags = "--cells=3 --users=2 --traffic=tcp --duration=20ms --link=nr --fading=statistical"
    run(BIN / "mmimo-network", *flags.split())
    for name in ("allocations.csv", "layout.csv", "uplink.csv", "users.csv"):
        columns = list(pd.read_csv(RELEASED / "results" / name))
        assert list(pd.read_csv(Path("results", name)))[: len(columns)] == columns
    old = json.loads((RELEASED / "results/summary.json").read_text())
    new = json.loads(Path("results/summary.json").read_text())
    assert old.keys() <= new.keys()
    assert old["users"][0].keys() <= new["users"][0].keys()
    assert old["settings"].items() <= new["settings"].items()
    assert (new["format"], new["program"]) == (old["format"], old["program"])


def test_a_sweep_goes_on_in_a_stored_folder_and_keeps_its_runs():
    shutil.copytree(RELEASED / "sweep", "sweep")
    command = [UTILS / "sweep", BIN / "mmimo-network", "--output=sweep"]
    command += ["--vary", "gridPowerDbm", "48", "52", "--runs", "2"]
    command += ["--", "--duration=50ms", "--fading=statistical"]
    run(*command)
    for name in ("table.csv", "runs.csv"):
        old, new = pd.read_csv(RELEASED / "sweep" / name), pd.read_csv(Path("sweep", name))
        assert set(old) <= set(new)
        assert new.iloc[:, :2].equals(old.iloc[:, :2])
    for file in (RELEASED / "sweep/runs").iterdir():
        assert Path("sweep/runs", file.name).read_bytes() == file.read_bytes()
    assert "of which 4 are done" in run(*command).stderr


def test_the_second_releases_scripts_and_files_are_never_edited():
    """Before you change one of these examples, copy it to test/released and build it from there."""
    scripts = [ROOT / f"examples/mmimo-{name}.cc" for name in SCRIPTS]
    scripts += [ROOT / "bindings/examples/benchmark.py", ROOT / "test/released/train.py"]
    assert checksum(*scripts) == "d4b1689000b7db4305dcd716d803576df9e5ecd34c3f1bcdf97a004bfd9f2067"
    stored = sorted(file for file in SECOND.rglob("*") if file.is_file())
    assert checksum(*stored) == "fa01af671e6751d5fd3897f030bc5c0c3fc8e55945724d9c326f4ab9a18a955b"


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_released_example_runs(name):
    assert run(BIN / f"mmimo-{name}").stdout


def test_the_second_releases_results_are_drawn():
    shutil.copytree(SECOND / "results", "results")
    run(UTILS / "plot", "results")
    assert {file.stem for file in Path("results").glob("*.png")} >= {"cells", "network"}


def test_a_new_run_has_the_second_releases_columns_first_and_its_keys():
    old = json.loads((SECOND / "results/summary.json").read_text())
    names = ("scenario", "cells", "users", "duration", "fading", "traffic", "map")
    run(BIN / "mmimo-network", *(f"--{name}={old['settings'][name]}" for name in names))
    for file in (SECOND / "results").glob("*.csv"):
        columns = list(pd.read_csv(file))
        assert list(pd.read_csv(Path("results", file.name)))[: len(columns)] == columns
    new = json.loads(Path("results/summary.json").read_text())
    assert old.keys() <= new.keys()
    assert old["users"][0].keys() <= new["users"][0].keys()
    assert old["settings"].keys() <= new["settings"].keys()
