# SPDX-License-Identifier: GPL-2.0-only
"""What release 1.0 wrote still opens. test/released/script.cc loads its defaults.txt."""

import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from commands import BIN, ROOT, UTILS, run

RELEASED = ROOT / "test/released"


def checksum(*files):
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def test_the_script_and_the_files_are_never_edited():
    stored = sorted(
        file for file in RELEASED.rglob("*") if file.suffix in (".csv", ".json", ".txt")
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
