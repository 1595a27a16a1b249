# SPDX-License-Identifier: GPL-2.0-only
"""utils/run."""

import pytest
from commands import UTILS, assert_refused


@pytest.mark.parametrize("name", ["mmimo-missing", "all", "../utils/run"])
def test_an_unknown_program_is_refused_with_the_choices(name):
    assert_refused([UTILS / "run", name], name, "Choose from")
