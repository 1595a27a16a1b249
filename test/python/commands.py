# SPDX-License-Identifier: GPL-2.0-only
"""Runs the commands and programs as a user does."""

import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
UTILS = ROOT / "utils"
BIN = Path(os.environ.get("MMIMO_BUILD_DIR", ROOT / "build")) / "bin"


def run(*command, status=0, **options):
    result = subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=300, **options
    )
    assert result.returncode == status, result.stdout + result.stderr
    return result


def assert_refused(command, *words, **options):
    """The command ends with status 1 and a message that holds each of the words."""
    message = run(*command, status=1, **options).stderr
    assert "Traceback" not in message
    for word in words:
        assert word in message


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the wait timed out"
        time.sleep(0.05)
