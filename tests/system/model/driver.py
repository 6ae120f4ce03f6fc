"""Runs seeds against several daemons at once, and gathers the faults."""

import concurrent.futures
import multiprocessing
import os
import tempfile
import textwrap
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .daemon import Daemon, Stalled
from .features import FEATURES
from .probes import Probe
from .scenario import Scenario, Stage
from .verdicts import RULES, Fault, Sent, best_valid, judge

# A wrong result counts once it has stayed the same for so many looks. They outlast a hold-down.
LOOKS_FOR_A_FAULT = 6
MOST_LOOKS = 60


@dataclass
class Finding:
    seed: int
    rule: int | None  # None if the daemon has stalled
    text: str


@dataclass
class Results:
    findings: list[Finding] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)

    def add(self, other: "Results") -> None:
        self.findings += other.findings
        self.counts += other.counts


@dataclass(frozen=True)
class Run:
    program: Path
    features: Collection[str] = tuple(FEATURES)

    def command(self, seeds: Sequence[int]) -> str:
        only = ("" if set(self.features) == set(FEATURES)
                else f" --features '{','.join(self.features)}'")
        return (f"PYTHONPATH=scripts:tests/system /usr/bin/python3 -m model {self.program}{only}"
                f" --daemons 1 --describe --seeds {','.join(map(str, seeds))}")


def run_seeds(run: Run, seeds: Sequence[int], daemons: int) -> Results:
    """A process for each CPU, and in it a thread for each daemon, which mostly waits."""
    shares = list(enumerate(seeds[n::daemons] for n in range(min(daemons, len(seeds)))))
    processes = min(len(os.sched_getaffinity(0)), len(shares))
    with multiprocessing.get_context("fork").Pool(processes) as pool:
        parts = pool.starmap(run_shares, [(run, shares[n::processes]) for n in range(processes)])
    results = merged(parts)
    results.findings.sort(key=lambda finding: finding.seed)
    return results


def merged(parts: Collection[Results]) -> Results:
    whole = Results()
    for part in parts:
        whole.add(part)
    return whole


def run_shares(run: Run, shares: list[tuple[int, Sequence[int]]]) -> Results:
    with concurrent.futures.ThreadPoolExecutor(len(shares)) as threads:
        return merged(list(threads.map(lambda share: run_share(run, *share), shares)))


def run_share(run: Run, number: int, seeds: Sequence[int]) -> Results:
    """On one daemon, or on a new one after each stall."""
    results, waiting = Results(), list(reversed(seeds))
    while waiting:
        with tempfile.TemporaryDirectory(prefix="srhead-") as folder:
            with Daemon(run.program, Path(folder, "model"), number) as daemon:
                run_until_stalled(run, daemon, waiting, results)
    return results


def run_until_stalled(run: Run, daemon: Daemon, waiting: list[int], results: Results) -> None:
    recent: list[int] = []
    while waiting:
        recent = [*recent[-1:], waiting.pop()]
        try:
            results.add(run_seed(run, daemon, recent))
        except (Stalled, OSError) as error:
            results.findings.append(Finding(recent[-1], None, (
                f"seed {recent[-1]}: {error}\n{daemon.process.log[-2000:]}\n"
                f"  to run it again: {run.command(recent)}")))
            return


def run_seed(run: Run, daemon: Daemon, recent: list[int]) -> Results:
    """The last of `recent`. The daemon has had the others before, which should not matter."""
    scenario, results = Scenario(recent[-1], run.features), Results()
    results.counts.update(["seeds", *(f"seeds with {name}" for name in scenario.features)])
    daemon.load(scenario)
    for stage in scenario.stages():
        daemon.enter(stage)
        sent, faults = settle(daemon, stage)
        results.counts.update(map(kind_of, stage.probes, sent))
        for rule in sorted({fault.rule for _, fault in faults}):
            probe, fault = next(each for each in faults if each[1].rule == rule)
            results.findings.append(Finding(scenario.seed, rule, (
                f"seed {scenario.seed}, {stage.name}, breaks rule {rule}: {RULES[rule]}\n"
                + textwrap.indent(account(daemon, probe, fault), "  ")
                + f"\n  to run it again: {run.command(recent[-1:])}"
                + "".join(f"\n  its daemon had seed {seed} before" for seed in recent[:-1]))))
    return results


def settle(daemon: Daemon, stage: Stage) -> tuple[list[Sent | None], list[tuple[Probe, Fault]]]:
    """srhead may still be at work. Two looks must agree for a pass, and many for a fault."""
    sent, agreeing = daemon.forward(stage.probes), 1
    for _ in range(MOST_LOOKS):
        previous, sent = sent, daemon.forward(stage.probes)
        agreeing = agreeing + 1 if sent == previous else 1
        if agreeing == 1:
            changed = next(probe for probe, a, b in zip(stage.probes, previous, sent) if a != b)
            continue
        faults = [(probe, fault) for probe, each in zip(stage.probes, sent)
                  if (fault := judge(stage.carrier, probe, each))]
        if not faults or agreeing >= LOOKS_FOR_A_FAULT:
            return sent, faults
        daemon.doze()
    return sent, [(changed, Fault(4, "its way keeps changing"))]


def kind_of(probe: Probe, sent: Sent | None) -> str:
    if sent is None:
        return "packets dropped at srhead"
    best = best_valid(probe.ways)
    return f"packets with {best.valid}" if best else "other packets forwarded"


def account(daemon: Daemon, probe: Probe, fault: Fault) -> str:
    parts = {"its journey": fault.journey, "srhead explains": daemon.explain(probe),
             "its routes": "\n".join(f"{way.route}: {way.valid or 'may be unusable'}"
                                     for way in probe.ways)}
    return f"{probe}: {fault.what}" + "".join(
        f"\n{title}:\n{textwrap.indent(text, '  ')}" for title, text in parts.items() if text)
