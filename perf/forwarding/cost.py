"""The forwarding cost in TSC ticks per packet, alone and beside VPP."""

import json
import os
import statistics
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from perf.figure import Figure, Options
from perf.forwarding import vpp

TARGET = "perf/forwarding/forwarding_bench"
SPEEDUPS = {"mpls-push": 2.5, "mpls-bsid": 2.5, "srv6-ipv4": 4, "srv6-ipv6": 4, "srv6-bsid": 4,
            "srv6-scale": 6}
SAMPLES, SECONDS = 5, 0.3  # a run of srhead alone is the median of these samples
TURNS, TURN_SECONDS = 15, 0.1
Player = Callable[[], float]  # takes a turn, and gives its ticks per packet
CPUS = sorted(os.sched_getaffinity(0))


def bench(build: Path, *arguments: str) -> Any:
    output = subprocess.run([build / TARGET, *arguments], check=True, stdout=subprocess.PIPE).stdout
    return json.loads(output) if output else None


def ticks(build: Path, workload: str, *arguments: str, workers: int = 1) -> float:
    cpus = ",".join(map(str, CPUS[-workers:]))
    return statistics.median(bench(build, workload, f"--cpus={cpus}", f"--samples={SAMPLES}",
                                   f"--seconds={SECONDS}", *arguments)["ticks"])


@contextmanager
def srhead_player(build: Path, workload: str) -> Iterator[Player]:
    with subprocess.Popen([build / TARGET, workload, f"--cpus={CPUS[-1]}", "--turns",
                           f"--seconds={TURN_SECONDS}"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        def take_turn() -> float:
            assert process.stdin and process.stdout
            process.stdin.write(b"\n")
            if not (line := process.stdout.readline()):
                raise RuntimeError(f"the benchmark of {workload} failed")
            return float(line)

        take_turn()  # waits until its tables are built
        yield take_turn
        process.communicate()


@contextmanager
def vpp_player(build: Path, binaries: Path, workload: str) -> Iterator[Player]:
    with tempfile.TemporaryDirectory() as scratch:
        pcap = Path(scratch, "in.pcap")
        bench(build, workload, f"--pcap={pcap}")
        with vpp.running(binaries, Path(scratch), CPUS[0], CPUS[-1]) as peer:
            peer.load(workload, pcap)
            peer.pause()
            yield lambda: peer.take_turn(TURN_SECONDS)


def run_in_turns(options: Options, workload: str) -> dict[str, float]:
    """The medians by figure. A machine's speed can halve within seconds, so the turns are short."""
    with ExitStack() as stack:
        players = {name: stack.enter_context(srhead_player(options.build, name))
                   for name in (["per-flow"] if workload == "srv6-ipv4" else []) + [workload]}
        if options.vpp:
            players[f"{workload}, VPP"] = stack.enter_context(
                vpp_player(options.build, options.vpp, workload))
        rounds = [{name: play() for name, play in players.items()} for _ in range(TURNS)]
    medians = {name: statistics.median(each[name] for each in rounds) for name in players}
    for name, ratio in (("per-flow", "per-flow over srv6-ipv4"),
                        (f"{workload}, VPP", f"{workload}, faster than VPP")):
        if name in players:
            medians[ratio] = statistics.median(each[name] / each[workload] for each in rounds)
    return medians


def headline(options: Options) -> list[Figure]:
    samples: dict[str, list[float]] = defaultdict(list)
    for workload in options.runs * list(SPEEDUPS):
        for name, median in run_in_turns(options, workload).items():
            samples[name].append(median)

    def figure(name: str, unit: str, **target: float) -> Figure:
        return Figure(name, unit, samples[name], **target)

    beside_vpp = SPEEDUPS if options.vpp else {}
    return [*(figure(name, "ticks") for name in [*SPEEDUPS, "per-flow"]),
            figure("per-flow over srv6-ipv4", "times", at_most=1.25),
            *(figure(f"{name}, VPP", "ticks") for name in beside_vpp),
            *(figure(f"{name}, faster than VPP", "times", at_least=speedup)
              for name, speedup in beside_vpp.items())]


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
