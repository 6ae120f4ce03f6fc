"""Adds up JUnit reports, and prints the totals on one line."""

import argparse
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def outcome(case: ElementTree.Element) -> str:
    tags = {child.tag for child in case}
    if tags & {"failure", "error"}:
        return "failed"
    return "skipped" if "skipped" in tags else "passed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", nargs="+", type=Path)
    parser.add_argument("--passed", type=int, default=0, help="checks that wrote no report")
    parser.add_argument("--failed", type=int, default=0, help="checks that wrote no report")
    arguments = parser.parse_args()

    totals = Counter(passed=arguments.passed, failed=arguments.failed)
    for report in arguments.reports:
        if report.exists():
            totals.update(outcome(case) for case in ElementTree.parse(report).iter("testcase"))
        else:
            print(f"{report} was not written")
            totals["failed"] += 1
    skipped = f", {totals['skipped']} skipped" if totals["skipped"] else ""
    print(f"{totals['passed']} passed, {totals['failed']} failed{skipped}")
    return 1 if totals["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
