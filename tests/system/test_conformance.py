"""docs/reference/conformance.md names only tests that exist."""

import re

from lab.router import ROOT


def defined_in(pattern, definition):
    return [name for file in (ROOT / "tests").rglob(pattern)
            for name in re.findall(definition, file.read_text(), re.MULTILINE)]


def test_every_test_in_the_conformance_table_exists():
    defined = {*defined_in("test_*.py", r"^def (test_\w+)"),
               *map(".".join, defined_in("*_test.cpp", r"^TEST(?:_[FP])?\(\s*(\w+),\s*(\w+)\)"))}
    lines = (ROOT / "docs/reference/conformance.md").read_text().splitlines()
    rows = [line.split("|") for line in lines if re.match(r"\| \d", line)]
    assert rows
    for _, section, _, tests, *_ in rows:
        named = set(re.findall(r"`([^`]+)`", tests))
        assert named, f"section{section}names no test"
        assert named - defined == set()
