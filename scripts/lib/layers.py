"""Checks that each folder includes only from those above it in docs/architecture.md."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

FOLDER = r"(?:control|fastpath)/\w+"
INCLUDE = re.compile(r'^#include "([^/"]+(?:/[^/"]+)?)/[^"]+"', re.MULTILINE)


def findings(order: list[str]) -> Iterator[str]:
    for file in sorted([*Path("control").rglob("*.?pp"), *Path("fastpath").rglob("*.?pp")]):
        folder = "/".join(file.parts[:2])
        if folder not in order:
            yield f"{file}: docs/architecture.md does not list {folder}"
            continue
        for included in set(INCLUDE.findall(file.read_text())):
            if included not in order[:order.index(folder) + 1]:
                yield f"{file}: {folder} may not include from {included}"


def main() -> int:
    rows = re.findall(r"^\| (`.*?) \|", Path("docs/architecture.md").read_text(), re.MULTILINE)
    found = list(findings(re.findall(FOLDER, " ".join(rows))))
    print("".join(f"{finding}\n" for finding in found), end="")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
