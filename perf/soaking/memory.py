"""What the daemon holds, and whether that is flat."""

import os
import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, fields

from lab.router import Router

from perf.daemon.rig import require


@dataclass
class Sample:
    seconds: int
    rss_kib: int
    table_kib: int
    mbufs: int
    descriptors: int

    @staticmethod
    def heading() -> str:
        return "".join(f"{each.name:>13}" for each in fields(Sample))

    def __str__(self) -> str:
        return "".join(f"{value:>13,}" for value in vars(self).values())


# How far a median may rise. RSS moves in transparent hugepages, so it may take two. The others
# vary with what is under way: a burst of packets, a few REST connections, one step of churn.
ALLOWED_GROWTH = {"rss_kib": 4096, "table_kib": 128, "mbufs": 64, "descriptors": 4}


def number_in(text: str, pattern: str) -> int:
    found = re.findall(pattern, text, re.MULTILINE)
    require(found, f"nothing matches {pattern}")
    return int(found[0])


def sample(router: Router, seconds: float) -> Sample:
    metrics = router.api.get("/metrics")
    return Sample(round(seconds), router.process.memory() // 1024,
                  number_in(metrics, r"^srhead_table_bytes\S* (\d+)") // 1024,
                  number_in(metrics, r"^srhead_mbufs_in_use\S* (\d+)"),
                  len(os.listdir(f"/proc/{router.process.pid}/fd")))


def medians(series: Sequence[Sample], name: str) -> tuple[int, int]:
    """Of the middle third and of the last. The first third is the warm-up."""
    values, third = [getattr(each, name) for each in series], len(series) // 3
    return (statistics.median_low(values[third:2 * third]),
            statistics.median_low(values[2 * third:]))
