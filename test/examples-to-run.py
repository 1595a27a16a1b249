# SPDX-License-Identifier: GPL-2.0-only
"""What ns-3's test.py runs: the command, whether to run it, and whether to under Valgrind."""

# test.py does not import this file. It evaluates the list's text, up to the first line with a
# closing square bracket, in a function whose argument file_path names this file.
cpp_examples = [
    *(
        (f"mmimo-test --run_test={suite}", "True", "False")
        for suite in sorted(
            {
                suite
                for source in __import__("pathlib").Path(file_path).parent.rglob("*-test.cc")  # noqa: F821
                for suite in __import__("re").findall(
                    r"(?m)^BOOST_(?:AUTO|FIXTURE)_TEST_SUITE\(\s*(\w+)", source.read_text("utf-8")
                )
            }
        )
    ),
    ("mmimo-simple", "True", "True"),
    ("mmimo-custom-allocator", "True", "True"),
    ("mmimo-custom-controller", "True", "True"),
    ("mmimo-switch-off --cells=2 --hour=10ms --settle=10ms", "True", "False"),
    ("mmimo-custom-beamformer", "True", "True"),
    ("mmimo-custom-channel", "True", "True"),
    ("mmimo-custom-power", "True", "False"),
    ("mmimo-study --duration=600ms", "True", "False"),
    ("mmimo-voice", "True", "False"),
    ("mmimo-network --duration=200ms", "True", "True"),
    ("mmimo-calibrate --drops=1", "True", "False"),
    ("mmimo-paper --realizations=100", "True", "False"),
    ("mmimo-solar --day=1s", "True", "False"),
    ("mmimo-daily-load --hour=10ms", "True", "False"),
    ("mmimo-energy-delay --cells=1 --duration=50ms --warmup=0s", "True", "False"),
]

python_examples = []
