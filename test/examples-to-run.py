# SPDX-License-Identifier: GPL-2.0-only
"""What ns-3's test.py runs: the command, whether to run it, and whether to under Valgrind."""

cpp_examples = [
    ("mmimo-test", "True", "False"),
    ("mmimo-simple", "True", "True"),
    ("mmimo-custom-allocator", "True", "True"),
    ("mmimo-network --duration=200ms", "True", "True"),
    ("mmimo-paper --realizations=100", "True", "False"),
    ("mmimo-solar --day=1s", "True", "False"),
    ("mmimo-daily-load --hour=10ms", "True", "False"),
]

python_examples = []
