"""The forwarding cost in TSC ticks per packet, alone and beside VPP."""

import json
import os
import statistics
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from perf.figure import Figure, Options
from perf.forwarding import vpp

TARGET = "perf/forwarding/forwarding_bench"
SPEEDUPS = {"mpls-push": 2.5, "mpls-bsid": 2.5, "srv6-ipv4": 4, "srv6-ipv6": 4, "srv6-bsid": 4,
            "srv6-scale": 6}
SAMPLES, SECONDS = 5, 0.3  # a run of either program is the median of these samples
CPUS = sorted(os.sched_getaffinity(0))


def bench(build: Path, *arguments: str) -> Any:
    output = subprocess.run([build / TARGET, *arguments], check=True, stdout=subprocess.PIPE).stdout
    return json.loads(output) if output else None


def ticks(build: Path, workload: str, *arguments: str, workers: int = 1) -> float:
    cpus = ",".join(map(str, CPUS[-workers:]))
    return statistics.median(bench(build, workload, f"--cpus={cpus}", f"--samples={SAMPLES}",
                                   f"--seconds={SECONDS}", *arguments)["ticks"])


def vpp_ticks(build: Path, binaries: Path, workload: str) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        pcap = Path(scratch, "in.pcap")
        bench(build, workload, f"--pcap={pcap}")
        with vpp.running(binaries, Path(scratch), CPUS[0], CPUS[-1]) as peer:
            peer.load(workload, pcap)
            return statistics.median(peer.ticks(SECONDS) for _ in range(SAMPLES))


def ratios(over: list[float], under: list[float]) -> list[float]:
    return [a / b for a, b in zip(over, under)]


def headline(options: Options) -> list[Figure]:
    """The programs take turns, so that a ratio compares neighbouring moments."""
    ours: dict[str, list[float]] = defaultdict(list)
    theirs: dict[str, list[float]] = defaultdict(list)
    for _ in range(options.runs):
        for workload in SPEEDUPS:
            if workload == "srv6-ipv4":
                ours["per-flow"].append(ticks(options.build, "per-flow"))
            ours[workload].append(ticks(options.build, workload))
            if options.vpp:
                theirs[workload].append(vpp_ticks(options.build, options.vpp, workload))
    return [
        *(Figure(name, "ticks", ours[name]) for name in [*SPEEDUPS, "per-flow"]),
        Figure("per-flow over srv6-ipv4", "times", ratios(ours["per-flow"], ours["srv6-ipv4"]),
               at_most=1.25),
        *(Figure(f"{name}, VPP", "ticks", samples) for name, samples in theirs.items()),
        *(Figure(f"{name}, faster than VPP", "times", ratios(samples, ours[name]),
                 at_least=SPEEDUPS[name]) for name, samples in theirs.items()),
    ]


def harder(options: Options) -> list[Figure]:
    names = [name for name in bench(options.build, "--list")["workloads"]
             if name not in [*SPEEDUPS, "per-flow"]]
    return [Figure(name, "ticks", [ticks(options.build, name) for _ in range(options.runs)])
            for name in names]


def variants(options: Options) -> list[Figure]:
    return [Figure(f"{name}, {variant}", "ticks",
                   [ticks(options.build, name, f"--variant={variant}")
                    for _ in range(options.runs)])
            for name in ("mpls-push", "srv6-ipv6")
            for variant in bench(options.build, "--list")["variants"]]


def two_workers(options: Options) -> list[Figure]:
    return [Figure(f"{name}, two workers over one", "times the packets",
                   [2 * ticks(options.build, name) / ticks(options.build, name, workers=2)
                    for _ in range(options.runs)])
            for name in ("srv6-ipv4", "srv6-scale")]
