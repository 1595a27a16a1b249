# SPDX-License-Identifier: GPL-2.0-only
"""What ns-3's test.py makes of test/examples-to-run.py."""

from commands import ROOT


def listed():
    """Reads the list as test.py does, from ns-3.37 to 3.48."""
    file = ROOT / "test/examples-to-run.py"
    text = "".join(line.split("#")[0] + "\n" for line in file.read_text().splitlines())
    start = text.index("=", text.index("cpp_examples")) + 1
    expression = text[start : text.index("\n", text.index("]"))]
    return [command for command, _, _ in eval(expression.strip(), {}, {"file_path": str(file)})]


def test_each_suite_is_listed_once_and_holds_all_of_its_cases():
    suites = set()
    for source in (ROOT / "test").rglob("*-test.cc"):
        inside = []
        for line in source.read_text().splitlines():
            macro, _, arguments = line.partition("(")
            if macro.endswith("_TEST_SUITE"):
                assert not inside, f"test.py cannot name a nested suite of {source}"
                inside.append(arguments.replace(")", ",").split(",")[0])
            elif macro.endswith("_TEST_SUITE_END"):
                suites.add(inside.pop())
            elif macro.endswith("_TEST_CASE"):
                assert inside, f"test.py would miss a case of {source} that is in no suite"
    assert {"Tables", "Supplies"} <= suites
    assert [command for command in listed() if command.startswith("mmimo-test")] == [
        f"mmimo-test --run_test={suite}" for suite in sorted(suites)
    ]
