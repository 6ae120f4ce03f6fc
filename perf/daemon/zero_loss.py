"""The highest rate at which no packet is lost (RFC 2544 section 26.1), with Pktgen-DPDK."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from perf.figure import Figure

from .inputs import network
from .inputs.workloads import WORKLOADS, Workload
from .loading import install
from .pktgen import Pktgen, Trial
from .rig import CPUS, Daemon, away_from, machine, require

RESOLUTION = 0.02  # of the result
LOWEST_PERCENT = 0.05


@dataclass
class Wiring:
    """Pktgen's first port leads to the daemon's first, and the daemon's second to its second."""

    srhead: tuple[str, str]
    pktgen: list[str]  # arguments for its EAL
    hugepages: str


def virtual(folder: Path) -> Wiring:
    """Virtio rings, since Pktgen stops at a port whose MTU it cannot set, such as memif."""
    edge, core = folder / "edge.sock", folder / "core.sock"
    return Wiring((f"net_vhost0,iface={edge}", f"net_vhost1,iface={core}"),
                  ["--no-pci", "--no-huge", "-m", "4096",
                   "--vdev", f"net_virtio_user0,path={edge},queue_size=512,speed=10000",
                   "--vdev", f"net_virtio_user1,path={core},queue_size=1024,speed=10000"], "off")


def physical(send: str, edge: str, core: str, receive: str) -> Wiring:
    require(send.lower() < receive.lower(), "Pktgen sends on the lower of its two PCI addresses")
    return Wiring((edge, core), ["--allow", send, "--allow", receive, "--huge-unlink"], "required")


@contextlib.contextmanager
def testbed(program: Path, pktgen: Path, workload: Workload,
            nics: Wiring | None) -> Iterator[Pktgen]:
    worker, generator = CPUS[-1], CPUS[-2]
    with machine() as node:
        wiring = nics or virtual(node.folder)
        config = workload.configure(network.headend(*wiring.srhead))
        config["dataplane"] = {"workers": [worker], "hugepages": wiring.hugepages}
        daemon = Daemon(node, program, config)
        tester = Pktgen(node, pktgen, wiring.pktgen, (CPUS[0], generator),
                        workload.write_pcap(node.folder / "profile.pcap"))
        install(daemon, workload)
        with away_from([worker]):
            yield tester


def search(passes: Callable[[float], bool]) -> float:
    """The highest percentage that passes, by halving; 0 if none does."""
    low, high, percent = 0.0, 100.0, 100.0
    while high - low > RESOLUTION * high and percent >= LOWEST_PERCENT:
        low, high = (percent, high) if passes(percent) else (low, percent)
        percent = (low + high) / 2
    return low


def zero_loss_rate(tester: Pktgen, frame_size: int, seconds: float) -> tuple[float, int]:
    """Also gives the number of trials that lost packets. Without any, Pktgen set the limit."""
    line_rate = tester.line_rate(frame_size)
    trials: list[Trial] = []

    def passes(percent: float) -> bool:
        asked = line_rate * percent / 100
        trials.append(trial := tester.trial(percent, seconds))
        return trial.received >= trial.sent and trial.rate >= (1 - RESOLUTION) * asked

    return line_rate * search(passes) / 100, sum(each.received < each.sent for each in trials)


def measure(program: Path, pktgen: Path, names: list[str], seconds: float,
            nics: Wiring | None = None) -> Iterator[Figure]:
    for name in names:
        workload = WORKLOADS[name]()
        with testbed(program, pktgen, workload, nics) as tester:
            rate, lossy = zero_loss_rate(tester, len(workload.frames[0]), seconds)
        yield Figure(f"{name}: zero-loss rate", "Mpps", [rate / 1e6])
        yield Figure(f"{name}: trials with loss", "trials", [lossy])
