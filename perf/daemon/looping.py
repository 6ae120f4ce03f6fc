"""The daemon and testpmd between a looping capture and a port that discards."""

import contextlib
import os
import signal
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from lab.process import Process

from .inputs import network
from .inputs.workloads import FLOWS, Workload
from .loading import install
from .rig import CPUS, PATIENCE, Daemon, machine, rate, require
from .telemetry import Telemetry

BURST = 64  # the daemon's
SINK = "net_null0,no-rx=1"


def source(capture: Path, queues: int) -> str:
    return "net_pcap0," + f"rx_pcap={capture}," * queues + "infinite_rx=1"


class Looper:
    """It is stopped between its turns, so that several can share the same CPUs."""

    def __init__(self, process: Process, sent: Callable[[], int]) -> None:
        self._pid, self.sent = process.pid, sent
        deadline = time.monotonic() + PATIENCE
        while rate(sent, 0.02) == 0:
            require(time.monotonic() < deadline, f"nothing is forwarded:\n{process.log}")
        os.kill(self._pid, signal.SIGSTOP)

    @contextlib.contextmanager
    def turn(self) -> Iterator[None]:
        os.kill(self._pid, signal.SIGCONT)
        time.sleep(0.02)  # to warm the caches
        yield
        os.kill(self._pid, signal.SIGSTOP)

    def rate(self, seconds: float) -> float:
        with self.turn():
            return rate(self.sent, seconds)


class LoopingDaemon(Looper):
    def __init__(self, daemon: Daemon, workload: Workload) -> None:
        self.daemon, self.session = daemon, install(daemon, workload)
        super().__init__(daemon.process, lambda: daemon.get("/v1/ports/core")["tx_packets"])
        with self.turn():
            self._drops_at_start = daemon.drops()

    def lost(self) -> int:
        """Since forwarding began: those dropped, or else those received and never sent."""
        with self.turn():
            received = self.daemon.get("/v1/ports/edge")["rx_packets"]
            sent, drops = self.sent(), self.daemon.drops()
        return max(drops, received - sent - BURST * len(CPUS)) - self._drops_at_start


@contextlib.contextmanager
def srhead(program: Path, workload: Workload, workers: list[int]) -> Iterator[LoopingDaemon]:
    with machine() as node:
        capture = workload.write_pcap(node.folder / "in.pcap")
        config = workload.configure(network.headend(source(capture, len(workers)), SINK))
        config["dataplane"] |= {"workers": workers, "idle": False}
        if len(workload.frames) > FLOWS:
            config["dataplane"]["rx_descriptors"] = 32768  # the pool must hold the capture
        yield LoopingDaemon(Daemon(node, program, config), workload)


@contextlib.contextmanager
def testpmd(workload: Workload, workers: list[int]) -> Iterator[Looper]:
    with machine() as node:
        capture, count = workload.write_pcap(node.folder / "in.pcap"), len(workers)
        lcores = ",".join(f"{lcore}@{cpu}" for lcore, cpu in enumerate([CPUS[0], *workers]))
        process = node.spawn("testpmd", [
            "dpdk-testpmd", "--lcores", lcores, "--no-pci", "--no-huge", "-m", "1024",
            "--vdev", source(capture, count), "--vdev", SINK, "--",
            "--forward-mode=io", f"--burst={BURST}", f"--nb-cores={count}", f"--rxq={count}",
            f"--txq={count}", f"--total-num-mbufs={count * len(workload.frames) + 8192}",
            "--mp-alloc=anon", "--no-iova-contig", "--no-flush-rx", "--no-mlockall",
            "--stats-period=3600"], RUNTIME_DIRECTORY=str(node.folder))
        telemetry = Telemetry(node, process)
        yield Looper(process, lambda: telemetry.counter(1, "opackets"))
