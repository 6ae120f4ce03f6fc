"""Runs the actors against one daemon, and judges what comes of it."""

import itertools
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from lab.lab import Lab
from lab.router import Router
from lab.wait import PATIENCE, attempts

from perf.daemon.rig import require

from . import memory, network, operators, peers
from .actor import Actor
from .packets import Packets
from .report import Report

SAMPLES, PRINTED = 90, 30
# A trie node that was split off stays for as long as a lasting route is under it.
SPLIT_NODES_KIB = 32


def soak(program: Path, seconds: float) -> Report:
    with Lab() as lab:
        router = network.make_router(lab)
        router.program = program
        router.start()
        try:
            report = exercise(router, seconds)
        except (AssertionError, RuntimeError, OSError) as error:
            raise RuntimeError(f"{error}\nThe log ends:\n{router.process.log[-3000:]}") from error
        report.checks["the daemon stops cleanly"] = router.process.stop() == 0
        return report


def exercise(router: Router, seconds: float) -> Report:
    steady = router.connect(network.STEADY_PEER)
    router.apply(steady, *network.steady_updates())
    numbers = itertools.count(16)
    packets = Packets(router)
    before, held_before = memory.sample(router, 0), held(router)
    actors = [packets, peers.Churn(router, numbers, steady), peers.Flap(router, numbers),
              *(kind(router, numbers) for kind in (operators.Reload, operators.Write,
                                                   operators.Read, operators.Stream))]
    report = Report()
    report.series = watch(router, actors, seconds)
    for actor in actors:
        actor.undo()
        report.figures = dict(Counter(report.figures) + actor.done)
    judge_packets(router, packets, report)
    judge_memory(report)

    def claims_at_rest() -> dict[str, bool]:
        after, now = memory.sample(router, seconds), held(router)
        return {
            f"with the churn removed, policies and prefixes are {now}; they were {held_before}":
                now == held_before,
            f"and table memory is {after.table_kib} KiB; it was {before.table_kib}":
                after.table_kib <= before.table_kib + SPLIT_NODES_KIB,
            f"and {after.mbufs} mbufs are in use; {before.mbufs} were": after.mbufs <= before.mbufs,
            f"and {after.descriptors} descriptors are open; {before.descriptors} were":
                after.descriptors <= before.descriptors}

    report.checks |= settled(claims_at_rest)
    report.checks["the steady peer keeps its session"] = not steady.closed
    return report


def held(router: Router) -> tuple[int, int]:
    status = router.api.get("/v1/status")
    return status["policies"]["total"], status["prefixes"]


def watch(router: Router, actors: Sequence[Actor], seconds: float) -> list[memory.Sample]:
    """Lets the actors act, and prints the daemon's memory meanwhile."""
    series: list[memory.Sample] = []
    start = time.monotonic()
    for actor in actors:
        actor.start(deadline=start + seconds + 3 * PATIENCE)
    print(memory.Sample.heading())
    try:
        while len(series) < SAMPLES and not any(actor.failure for actor in actors):
            time.sleep(max(start + seconds * (len(series) + 1) / SAMPLES - time.monotonic(), 0))
            series.append(memory.sample(router, time.monotonic() - start))
            if len(series) % (SAMPLES // PRINTED) == 0:
                print(series[-1], flush=True)
    finally:
        for actor in reversed(actors):  # the stream first, since it waits for the others' events
            actor.stop()
    failures = "".join(actor.failure for actor in actors)
    require(not failures, failures)
    return series


def settled(claims: Callable[[], dict[str, bool]]) -> dict[str, bool]:
    """Waits for what is under way, and gives the claims as they then stand."""
    for _ in attempts(PATIENCE):
        if all((latest := claims()).values()):
            break
    return latest


def judge_packets(router: Router, packets: Packets, report: Report) -> None:
    def claims() -> dict[str, bool]:
        while packets.collect():
            pass
        ports, drops = router.api.get("/v1/ports")["ports"], sum(router.drops().values())
        taken, given = (sum(port[name] for port in ports) for name in ("rx_packets", "tx_packets"))
        sent, forwarded = packets.done["packets sent"], packets.done["packets forwarded"]
        return {f"{sent:,} packets in = {forwarded:,} out + {drops:,} named drops":
                sent == forwarded + drops,
                f"the ports count {taken:,} frames in and {given:,} out, as do their neighbours":
                (taken, given) == (sent, forwarded + packets.own_frames)}

    report.checks |= {
        f"{packets.lost} packets of unaffected or updated policies are lost": packets.lost == 0,
        f"{packets.wrong} are wrong, late, doubled or on another list": packets.wrong == 0,
        **settled(claims)}
    report.figures["frames of the router's own, such as ICMP"] = packets.own_frames
    report.figures |= {f"dropped as {reason}": count for reason, count in router.drops().items()}


def judge_memory(report: Report) -> None:
    for name, allowed in memory.ALLOWED_GROWTH.items():
        middle, last = memory.medians(report.series, name)
        report.checks[f"{name} is flat: from {middle:,} to {last:,}, and it may rise by "
                      f"{allowed:,}"] = last - middle <= allowed
