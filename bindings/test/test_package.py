# SPDX-License-Identifier: GPL-2.0-only
"""What pip installed."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path

import massive_mimo

FOLDER = Path(massive_mimo.__file__).parent
MANUAL = Path(__file__).parents[2] / "doc/python.rst"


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


def test_the_manuals_examples_run(capsys):
    blocks = re.findall(r"code-block:: python\n((?:\n|   .*\n)+)", MANUAL.read_text())
    assert len(blocks) >= 5
    names = {}
    exec("".join(map(textwrap.dedent, blocks)), names)
    names["envs"].close()
    assert re.search(r"# (\[.*)", blocks[1])[1] in capsys.readouterr().out
    names["env"].reset(seed=1)
    assert names["env"].step([1, 1, 1])[1] > 1e5
    names["env"].close()
