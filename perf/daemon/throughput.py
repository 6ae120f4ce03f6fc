"""What the whole daemon forwards: beside testpmd, on two workers, and while policies change."""

import random
import statistics
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from perf.figure import Figure

from . import looping
from .inputs.workloads import COLOR, WORKLOADS, srv6_policy
from .loading import await_weights
from .rig import CPUS, away_from, rate, require

TURN_SECONDS, CHANGES_PER_SECOND = 0.1, 1000
PAIRS = 11  # of turns with and without changes, in each round
ONE, TWO = CPUS[-1:], CPUS[-2:]
LINE_RATES = {25: 37.2e6, 100: 148.8e6}  # Gbit/s, and packets a second of 64 bytes
NIC_DRIVER_TICKS = 60  # assumed, to receive and send a packet
ESTIMATED = ("mpls-push", "srv6-ipv4", "srv6-scale")

PipelineCost = Callable[[str], tuple[list[float], float]]  # a workload's ticks, and the TSC's hertz


def take_turns(loopers: list[looping.Looper], turns: int) -> list[list[float]]:
    """The rates of each."""
    rounds = [[looper.rate(TURN_SECONDS) for looper in loopers] for _ in range(turns)]
    return [list(rates) for rates in zip(*rounds)]


def estimate_cores(name: str, ticks: list[float], hertz: float) -> Iterator[Figure]:
    for speed, packets in LINE_RATES.items():
        yield Figure(f"{name}: estimate for {speed} Gbit/s", "cores",
                     [packets * (each + NIC_DRIVER_TICKS) / hertz for each in ticks])


def measure(program: Path, rounds: int, pipeline: PipelineCost) -> Iterator[Figure]:
    estimates: list[Figure] = []
    for name, make in WORKLOADS.items():
        workload = make()
        with (looping.srhead(program, workload, ONE) as daemon,
              looping.testpmd(workload, ONE) as testpmd, away_from(ONE)):
            ours, ceiling = take_turns([daemon, testpmd], 2 * rounds)
            require(daemon.lost() == 0, f"{name}: packets were lost")
        alone, hertz = pipeline(name)
        beyond = [hertz * (1 / a - 1 / b) for a, b in zip(ours, ceiling)]
        yield Figure(f"{name}: srhead", "Mpps", [each / 1e6 for each in ours])
        yield Figure(f"{name}: testpmd", "Mpps", [each / 1e6 for each in ceiling])
        yield Figure(f"{name}: difference", "ticks", beyond)
        yield Figure(f"{name}: forwarding cost", "ticks", alone)
        if name in ESTIMATED:
            estimates += estimate_cores(name, beyond, hertz)
    yield from estimates


def measure_workers(program: Path, rounds: int) -> Iterator[Figure]:
    workload = WORKLOADS["srv6-ipv4"]()
    with (looping.srhead(program, workload, ONE) as one,
          looping.srhead(program, workload, TWO) as two,
          looping.testpmd(workload, ONE) as testpmd_one,
          looping.testpmd(workload, TWO) as testpmd_two):
        rates = take_turns([one, two, testpmd_one, testpmd_two], 3 * rounds)
    for name, (single, double) in (("srhead", rates[:2]), ("testpmd", rates[2:])):
        yield Figure(f"srv6-ipv4: {name}, two workers against one", "times",
                     [b / a for a, b in zip(single, double)])


def rate_under_changes(daemon: looping.LoopingDaemon, updates: list[bytes]) -> float:
    """Each UPDATE is sent by itself at its own time, so that the daemon cannot batch them."""
    first, start = daemon.sent(), time.perf_counter()
    for number, update in enumerate(updates, 1):
        daemon.session.send(update)
        time.sleep(max(0, start + number / CHANGES_PER_SECOND - time.perf_counter()))
    return (daemon.sent() - first) / (time.perf_counter() - start)


def slowdown(daemon: looping.LoopingDaemon, policies: int, lists: int,
             chance: random.Random) -> float:
    """In percent. A change gives a policy that carries traffic new weights and one new list."""
    changes = [(chance.randrange(policies), chance.choices(range(1, 10), k=lists))
               for _ in range(round(TURN_SECONDS * CHANGES_PER_SECOND))]
    updates = [srv6_policy(*change, version=1 + n) for n, change in enumerate(changes)]
    with daemon.turn():
        calm = rate(daemon.sent, TURN_SECONDS)
        changing = rate_under_changes(daemon, updates)
        last, weights = changes[-1]
        await_weights(daemon.daemon, COLOR + last, weights)
    return 100 * (1 - changing / calm)


def measure_changes(program: Path, rounds: int) -> Iterator[Figure]:
    chance = random.Random(1)
    for name, lists in (("srv6-ipv4", 2), ("srv6-scale", 4)):
        workload = WORKLOADS[name]()
        with looping.srhead(program, workload, ONE) as daemon, away_from(ONE):
            slowdowns = [statistics.median(slowdown(daemon, len(workload.policies), lists, chance)
                                           for _ in range(PAIRS)) for _ in range(rounds)]
            lost = daemon.lost()
        yield Figure(f"1,000 changes a second, {name}: slowdown", "%", slowdowns, at_most=5)
        yield Figure(f"1,000 changes a second, {name}: lost", "packets", [lost], at_most=0)
