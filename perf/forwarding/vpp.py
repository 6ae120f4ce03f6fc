"""Runs an installed VPP on the benchmark's frames. It has only packet-generator interfaces."""

import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from ipaddress import IPv4Address
from pathlib import Path

STARTUP = """
unix {{ nodaemon runtime-dir {folder} cli-listen {folder}/cli.sock }}
cpu {{ main-core {main} corelist-workers {worker} }}
memory {{ main-heap-size 2G main-heap-page-size default-hugepage }}
statseg {{ socket-name {folder}/stats.sock size 1G }}
plugins {{ plugin default {{ disable }} }}
"""
BINDING_SID = "fc00:0:1::b1"
CHECKED_FRAMES = 256


def interface(name: str, *addresses: str) -> list[str]:
    return [f"create packet-generator interface {name}", f"set interface state {name} up",
            f"set interface mpls {name} enable",
            *(f"set interface ip address {name} {address}" for address in addresses)]


def router(mac: str) -> list[str]:
    """As base_config() in network.cpp. Frames arrive on pg0, and leave on pg1."""
    neighbors = ("203.0.113.2", "203.0.113.3", "2001:db8:c1::2")
    return ["mpls table add 0",
            *interface("pg0", "198.51.100.1/24", "2001:db8:e::1/64"),
            *interface("pg1", "203.0.113.1/25", "2001:db8:c1::1/64"),
            f"set interface mac address pg0 {mac}",
            *(f"set ip neighbor pg1 {address} 02:00:00:00:02:02" for address in neighbors),
            "ip route add fc00:0:2::/48 via 2001:db8:c1::2 pg1",
            "set sr encaps source addr fc00:0:1::1"]


def label_route(entry: str) -> list[str]:
    # VPP would merge two paths over the same neighbour.
    return [f"{entry} via 203.0.113.2 pg1 weight 3 out-labels 16002 17000 16004",
            f"{entry} via 203.0.113.3 pg1 weight 1 out-labels 16003 17001 16004"]


def sid_policy(binding: str, lists: int, policy: int = 0) -> Iterator[str]:
    for i in range(lists):
        path = f"next fc00:0:2::1 next fc00:0:5::{policy:x}:{i} next fc00:0:4::d"
        yield (f"sr policy mod bsid {binding} add sl {path} weight 1" if i
               else f"sr policy add bsid {binding} {path} weight 3 encap")


def steering(workload: str) -> Iterator[str]:
    if workload == "mpls-push":
        yield from label_route("ip route add 198.19.0.0/16")
    elif workload == "mpls-bsid":
        yield from label_route("mpls local-label add 15001 eos")
    elif workload == "srv6-scale":
        for policy in range(10_000):
            yield from sid_policy(f"fc00:0:1:b::{policy:x}", 4, policy)
        for route in range(100_000):
            subnet = IPv4Address("10.0.0.0") + 256 * route
            yield f"sr steer l3 {subnet}/24 via bsid fc00:0:1:b::{route % 10_000:x}"
    else:
        yield from sid_policy(BINDING_SID, 2)
        for prefix in ("198.18.0.0/16", "2001:db8:600::/48"):
            yield f"sr steer l3 {prefix} via bsid {BINDING_SID}"


def frames_in(pcap: Path) -> Iterator[bytes]:
    with pcap.open("rb") as file:
        file.seek(24)
        while record := file.read(16):
            yield file.read(int.from_bytes(record[8:12], "little"))


def has_three_segments(frame: bytes) -> bool:
    if frame[12:14] == b"\x88\x47":
        return [frame[at] & 1 for at in (16, 20, 24)] == [0, 0, 1]
    return frame[12:14] == b"\x86\xdd" and frame[20] == 43 and frame[55:59] == bytes([6, 4, 2, 2])


class Vpp:
    def __init__(self, binaries: Path, folder: Path, process: subprocess.Popen[bytes]) -> None:
        self.binaries, self.folder, self.process = binaries, folder, process

    def ask(self, command: str) -> str:
        return subprocess.run([self.binaries / "vppctl", "-s", self.folder / "cli.sock", command],
                              capture_output=True, text=True, timeout=300).stdout

    def load(self, workload: str, pcap: Path) -> None:
        """Checks that VPP does the same work as srhead, and leaves it forwarding."""
        sent, script = self.folder / "out.pcap", self.folder / "setup"
        script.write_text("".join(line + "\n" for line in [
            *router(next(frames_in(pcap))[:6].hex(":")), *steering(workload),
            "packet-generator new { name load node ethernet-input interface pg0 source pg0 "
            f"worker 0 limit 0 pcap {pcap} }}"]))
        self.ask(f"exec {script}")
        self.ask(f"packet-generator capture pg1 pcap {sent}")
        self.send(CHECKED_FRAMES)
        time.sleep(0.5)
        self.ask(f"packet-generator capture pg1 pcap {sent} disable")
        if not sent.exists() or sum(map(has_three_segments, frames_in(sent))) != CHECKED_FRAMES:
            raise RuntimeError(f"VPP did not push three segments on the frames of {workload}")
        self.send(10**10)

    def send(self, packets: int) -> None:
        self.ask(f"packet-generator configure load limit {packets}")
        self.ask("packet-generator enable")

    def pause(self) -> None:
        """Its worker never sleeps, and would keep the CPU from others."""
        self.process.send_signal(signal.SIGSTOP)

    def take_turn(self, seconds: float) -> float:
        """Warms the caches first, for as long as srhead does."""
        self.process.send_signal(signal.SIGCONT)
        time.sleep(seconds / 4)
        ticks = self.ticks(seconds)
        self.pause()
        return ticks

    def ticks(self, seconds: float) -> float:
        """Per packet, in all nodes of the worker but those that stand for the drivers."""
        self.ask("clear runtime")
        time.sleep(seconds)
        total = packets = 0.0
        for line in self.ask("show runtime").partition("Thread 1")[2].splitlines():
            node, state, _, vectors, _, clocks = (line.split() + 6 * [""])[:6]
            if node == "pg1-tx":
                packets = float(vectors)
            elif state in ("active", "polling") and node != "pg-input":
                total += float(vectors) * float(clocks)
        return total / packets


@contextmanager
def running(binaries: Path, folder: Path, main: int, worker: int) -> Iterator[Vpp]:
    startup = folder / "startup.conf"
    startup.write_text(STARTUP.format(folder=folder, main=main, worker=worker))
    with subprocess.Popen([binaries / "vpp", "-c", startup], stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as process:
        peer = Vpp(binaries, folder, process)
        try:
            deadline = time.monotonic() + 60
            while not peer.ask("show version"):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError("VPP did not start. It needs root, two CPUs and 3 GiB of "
                                       "hugepages: sysctl vm.nr_hugepages=1536")
                time.sleep(0.1)
            yield peer
        finally:
            process.terminate()
            process.send_signal(signal.SIGCONT)
