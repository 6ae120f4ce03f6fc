"""Runs clang-tidy on a build's unity files, so that each heavy header is parsed once for many."""

import argparse
import json
import os
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

INCLUDE = re.compile(r'^#include ?[<"](.+\.cpp)[>"]', re.MULTILINE)
FINDING = re.compile(r"^(?=\S+:\d+:\d+: (?:warning|error): )", re.MULTILINE)


def translation_units(build: Path) -> dict[Path, set[Path]]:
    """Each file that the compiler is given, with the source files that it stands for."""
    units = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        unit = (build / entry["file"]).resolve()
        units[unit] = {unit, *((build / name).resolve()
                               for name in INCLUDE.findall(unit.read_text()))}
    return units


def findings_in(unit: Path, build: Path) -> list[str]:
    started = time.monotonic()
    done = subprocess.run(
        ["clang-tidy-19", "--quiet", "-p", build, "--config-file=.clang-tidy",
         "--extra-arg=-Wno-error", "--extra-arg=-Wno-unknown-warning-option", unit],
        capture_output=True, text=True)
    print(f"{time.monotonic() - started:5.0f} s  {unit.name}", flush=True)
    if done.returncode == 0:
        return []
    return [finding for finding in FINDING.split(done.stdout) if finding] or [done.stderr]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("sources", nargs="+", type=Path, help="the .cpp files to check")
    arguments = parser.parse_args()
    wanted = {source.resolve() for source in arguments.sources}
    units = {unit: sources for unit, sources in translation_units(arguments.build).items()
             if sources & wanted}

    findings = {f"{source}: no target of the build compiles this file\n"
                for source in wanted.difference(*units.values())}
    # The largest go first, so that none is left to run alone at the end.
    order = sorted(units, key=lambda unit: -sum(source.stat().st_size for source in units[unit]))
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        findings.update(*pool.map(lambda unit: findings_in(unit, arguments.build), order))
    print("".join(sorted(findings)), end="")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
