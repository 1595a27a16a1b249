# SPDX-License-Identifier: GPL-2.0-only
"""Python values as the texts of a command line. Which flags there are is known in C++ alone."""

import datetime
import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = (
    "bool | int | float | str | os.PathLike[str] | np.bool_ | np.number[Any]"
    " | datetime.timedelta | datetime.date | None"
)
Encoded: TypeAlias = list[tuple[bytes, bytes | None]]


def to_text(name: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's')}s"
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, int | np.integer):
        return str(int(value))
    if isinstance(value, float | np.floating):
        # As it prints, so that a float32 of 0.1 is 0.1.
        number = float(str(value))
        return str(int(number)) if number.is_integer() and abs(number) < 2**64 else str(number)
    if isinstance(value, datetime.date):
        return str(value)
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    raise ValueError(f"--{name} is {value!r}, but must be a number, a bool, a text or a path")


def encode(flags: Mapping[str, object]) -> Encoded:
    """A value of None leaves its flag as it is."""
    encoded: Encoded = []
    for name, value in flags.items():
        text = None if value is None else to_text(name, value)
        if "\0" in name + (text or ""):
            raise ValueError(f"--{name} is {value!r}, but must hold no null character")
        encoded.append((os.fsencode(name), None if text is None else os.fsencode(text)))
    return encoded
