"""Checks that each layer of the C++ includes only from itself and from the layers before it."""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

# A file belongs to the longest entry that its path starts with. Entries on one line are one layer.
LAYERS = """
fastpath/tables/
fastpath/pipeline/
fastpath/pipeline/scalar/
fastpath/pipeline/vector/
fastpath/pipeline/pipeline.cpp
fastpath/punt/
fastpath/capture/
fastpath/ports/
control/base/
control/fib/plan/
control/fib/compiler/
control/routing/policy/
control/routing/topology/
control/routing/rib/
control/routing/config.hpp control/routing/edit.hpp control/routing/report.hpp
control/routing/next_hop/
control/routing/protection/
control/routing/steering/
control/routing/
control/protocols/bgp/
control/protocols/kernel/
control/protocols/bfd/
control/management/config/
control/management/store/
control/management/rest/
control/management/metrics/
control/cli/
control/management/features/
control/management/
control/cli/main.cpp
control/daemon/
"""
RANKS = {entry: rank for rank, line in enumerate(LAYERS.splitlines()) for entry in line.split()}
INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)
TYPE = re.compile(r"^(?:class|struct|enum class|using) (?:alignas\(\w+\) )?(\w+)(?: [:{=]| final)",
                  re.MULTILINE)


def layer_of(path: str) -> str | None:
    entries = [entry for entry in RANKS if path.startswith(entry)]
    return max(entries, key=len) if entries else None


def misplaced_includes(file: Path) -> Iterator[str]:
    layer = layer_of(str(file))
    if layer is None:
        yield f"{file}: scripts/lib/layers.py lists no layer for it"
        return
    for included in INCLUDE.findall(file.read_text()):
        other = layer_of(included)
        if other is None or RANKS[other] > RANKS[layer]:
            yield f"{file}: {layer} may not include {included}"


def repeated_types(files: list[Path]) -> Iterator[str]:
    """A search for a type's name should find one definition."""
    homes = defaultdict(list)
    for file in files:
        for name in set(TYPE.findall(file.read_text())):
            homes[name].append(str(file))
    for name, places in homes.items():
        if len(places) > 1:
            yield f"the type name {name} stands in each of {', '.join(places)}"


def main() -> int:
    files = sorted([*Path("control").rglob("*.?pp"), *Path("fastpath").rglob("*.?pp")])
    found = [*(finding for file in files for finding in misplaced_includes(file)),
             *repeated_types(files)]
    print("".join(f"{finding}\n" for finding in found), end="")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
