# SPDX-License-Identifier: GPL-2.0-only
"""Keeps a spreadsheet from running the text in a table as a formula."""

import re

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# Apostrophes in front are passed over, so that restore can tell which one was added.
FORMULA = re.compile(r"['\s]*[=+@-]")


def protect(value: object) -> object:
    """Puts an apostrophe before text that starts as a formula does. Numbers stay as they are."""
    risky = isinstance(value, str) and FORMULA.match(value) and not NUMBER.fullmatch(value)
    return f"'{value}" if risky else value


def restore(value: object) -> object:
    """Undoes protect."""
    added = isinstance(value, str) and value.startswith("'") and FORMULA.match(value)
    return str(value)[1:] if added else value
