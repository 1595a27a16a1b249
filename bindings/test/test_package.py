# SPDX-License-Identifier: GPL-2.0-only
"""What pip installed."""

import subprocess
import sys
from pathlib import Path

import massive_mimo

FOLDER = Path(massive_mimo.__file__).parent


def test_it_uses_its_own_copy_of_the_library():
    mapped = {line.split()[-1] for line in Path("/proc/self/maps").read_text().splitlines()}
    ours = [Path(file) for file in mapped if "libmassive-mimo" in file]
    assert ours == [FOLDER.resolve() / "libmassive-mimo.so"]


def test_the_stub_is_what_nanobind_writes():
    """After a change: python -m nanobind.stubgen -m massive_mimo._core -O bindings/massive_mimo"""
    command = [sys.executable, "-m", "nanobind.stubgen", "-m", "massive_mimo._core", "-O", "."]
    subprocess.run(command, check=True, capture_output=True)
    assert Path("_core.pyi").read_text() == (FOLDER / "_core.pyi").read_text()
    assert (FOLDER / "py.typed").exists()
