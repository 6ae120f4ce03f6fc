"""Which list each flow takes, read from the labels of the packets that the daemon sends."""

import collections
import fcntl
import operator
import os
import random
import select
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from lab.node import Node
from perf.figure import Figure

from .inputs import network, workloads
from .inputs.controller import announce, segment_list
from .loading import await_weights, install
from .rig import PATIENCE, Daemon, machine, require

FLOWS = 1 << 18  # chance alone then moves a share by 0.1 points at most, as a standard deviation
LIST_COUNTS = (1, 2, 4, 7, 16, 32, 63)
RECORD_HEADER, ETHERNET_HEADER, PIPE_SIZE = 16, 14, 1 << 20


def open_pipe(node: Node, name: str) -> BinaryIO:
    """Opened for both directions, so that neither end waits for the other to come."""
    os.mkfifo(node.folder / name)
    pipe = node.cleanup.enter_context(open(node.folder / name, "r+b", buffering=0))
    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_SIZE)
    return pipe


class Splitter:
    """A daemon whose ports are pipes of captured packets, and which has one policy."""

    def __init__(self, node: Node, program: Path) -> None:
        self._in, self._out = open_pipe(node, "in.pcap"), open_pipe(node, "out.pcap")
        self._in.write(workloads.PCAP_HEADER)
        workload = workloads.WORKLOADS["mpls-push"]()
        config = network.headend(f"net_pcap0,rx_pcap={self._in.name}",
                                 f"net_pcap1,tx_pcap={self._out.name}")
        self._daemon = Daemon(node, program, workload.configure(config))
        self._session = install(self._daemon, workload)
        self._packets = workloads.pcap_records(
            workloads.frames(workloads.IPV4, workloads.ipv4, FLOWS))
        self._record = len(self._packets) // FLOWS + workload.growth
        self._unread_header = len(workloads.PCAP_HEADER)

    def split(self, weights: list[int]) -> bytes:
        """For each flow, the number of its list, which is the middle byte of the second label."""
        lists = [segment_list([16002, 0x10000 + (n << 4), 16004], weight)
                 for n, weight in enumerate(weights)]
        self._session.send(announce(workloads.COLOR, workloads.ENDPOINT, *lists))
        await_weights(self._daemon, workloads.COLOR, weights)
        threading.Thread(target=self._in.write, args=[self._packets], daemon=True).start()
        self._read(self._unread_header)
        self._unread_header = 0
        return self._read(FLOWS * self._record)[RECORD_HEADER + ETHERNET_HEADER + 5::self._record]

    def _read(self, size: int) -> bytes:
        parts = []
        while size > 0:
            require(select.select([self._out], [], [], PATIENCE)[0], "packets were lost")
            parts.append(self._out.read(min(size, PIPE_SIZE)))
            size -= len(parts[-1])
        return b"".join(parts)


def shares(weights: list[int]) -> list[float]:
    return [weight / sum(weights) for weight in weights]


def histories(chance: random.Random) -> Iterator[list[list[int]]]:
    """Equal, random and lopsided weights. Each time a list is added, then a weight changed."""
    for count in LIST_COUNTS:
        for weights in ([1] * (count + 1), chance.choices(range(1, 101), k=count + 1),
                        [100_000] + [1] * count):
            yield [weights[:-1], weights, [*weights[:-1], weights[-1] + chance.randint(1, 100)]]


def needless_movement(weights: list[list[int]], splits: list[bytes]) -> float:
    """The flows that must move are those that the shrinking lists give up."""
    must = sum(max(old - new, 0) for old, new in zip(*map(shares, weights)))
    return sum(map(operator.ne, *splits)) / FLOWS - must


def measure(program: Path, _rounds: int) -> Iterator[Figure]:
    """The outcome is the same every time, so the figures are the worst cases of one round."""
    errors, movements, starved = [], [], 0
    with machine() as node:
        splitter = Splitter(node, program)
        for history in histories(random.Random(1)):
            splits = [splitter.split(weights) for weights in history]
            for weights, split in zip(history, splits):
                counts = collections.Counter(split)
                starved += sum(counts[n] == 0 for n in range(len(weights)))
                errors += [abs(counts[n] / FLOWS - due) for n, due in enumerate(shares(weights))]
            movements += [needless_movement(history[n:n + 2], splits[n:n + 2]) for n in range(2)]
    yield Figure("Up to 64 lists: worst error of a share", "points", [100 * max(errors)],
                 at_most=0.5)
    yield Figure("Up to 64 lists: lists without a flow", "lists", [starved], at_most=0)
    yield Figure("New list or weight: most flows moved without need", "points",
                 [100 * max(movements)], at_most=1)
