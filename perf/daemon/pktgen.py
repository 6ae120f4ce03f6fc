"""Drives Pktgen-DPDK, which replays a capture on its first port and counts on its second."""

import os
import termios
import time
from dataclasses import dataclass
from pathlib import Path

from lab.node import Node

from .rig import PATIENCE, rate, require
from .telemetry import Telemetry

LOOK_SECONDS = 0.05
FRAMING = 24  # the octets of CRC, preamble and gap around a frame


@dataclass
class Trial:
    sent: int
    received: int
    rate: float  # at which they were in fact sent


class Pktgen:
    def __init__(self, node: Node, program: Path, devices: list[str], cpus: tuple[int, int],
                 capture: Path) -> None:
        """`devices` are arguments for its EAL. `cpus` are for its console and for the packets."""
        self._console, terminal = os.openpty()
        for descriptor in (self._console, terminal):
            node.cleanup.callback(os.close, descriptor)
        termios.tcsetwinsize(terminal, (50, 132))
        # It starts only if its input is a terminal.
        self._process = node.spawn("pktgen", [
            "sh", "-c", 'exec "$@" < "$0"', os.ttyname(terminal), program,
            "--lcores", f"0@{cpus[0]},1@{cpus[1]}", *devices,
            "--", "-P", "-m", "1.[0-1]", "-s", f"0:{capture}"], RUNTIME_DIRECTORY=str(node.folder))
        self._telemetry = Telemetry(node, self._process)
        self._deadline = time.monotonic() + PATIENCE
        while "Pktgen:/>" not in self._process.log:
            self._wait("a prompt")
        self._type("disable screen")
        if cpus[0] == cpus[1]:
            self._put_console_behind_packets()

    def _put_console_behind_packets(self) -> None:
        """Its console and its timer spin, and would take two thirds of a shared CPU."""
        for thread in Path(f"/proc/{self._process.pid}/task").iterdir():
            if (thread / "comm").read_text() == "pktgen\n":
                os.setpriority(os.PRIO_PROCESS, int(thread.name), 19)

    def _type(self, *commands: str) -> None:
        os.write(self._console, "".join(f"{command}\r" for command in commands).encode())

    def _wait(self, what: str) -> None:
        if not self._process.running or time.monotonic() > self._deadline:
            require(False, f"waited in vain for {what} from Pktgen:\n{self._process.log[-2000:]}")
        time.sleep(LOOK_SECONDS)

    def _counts(self) -> tuple[int, int]:
        return self._telemetry.counter(0, "opackets"), self._telemetry.counter(1, "ipackets")

    def line_rate(self, frame_size: int) -> float:
        """In packets a second."""
        self._deadline = time.monotonic() + PATIENCE
        while not all(self._telemetry.link_mbps(port) for port in (0, 1)):
            self._wait("both links")
        return self._telemetry.link_mbps(0) * 1e6 / 8 / (frame_size + FRAMING)

    def trial(self, percent: float, seconds: float) -> Trial:
        """Sends at a percentage of the line rate."""
        self._deadline = time.monotonic() + seconds + PATIENCE
        sent, received = self._counts()
        self._type(f"set 0 rate {percent:.3f}", "start 0")
        while self._counts()[0] == sent:
            self._wait("the first packet")
        achieved = rate(lambda: self._counts()[0], seconds)
        self._type("stop 0")
        # RFC 2544 section 23 waits two seconds for stragglers, after a trial of 60.
        while rate(lambda: sum(self._counts()), min(seconds / 3, 2)) > 0:
            self._wait("the last packet")
        return Trial(self._counts()[0] - sent, self._counts()[1] - received, achieved)
