# SPDX-License-Identifier: GPL-2.0-only
"""Every test runs in a folder of its own. utils/test builds the programs first."""

import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
